// Pauli operators as packed bits, and Clifford operators as tableaux of them.
#pragma once

#include <cstddef>
#include <vector>

#include "algebra/clifford.hpp"
#include "support/bits.hpp"

namespace rqm {

using WireBits = Bits<4>;
inline constexpr std::size_t TABLEAU_WIRES = 4 * WORD_BITS;

// i^power X^x Z^z, with one bit of x and of z for each wire.
struct Pauli {
  WireBits x;
  WireBits z;
  int power = 0;

  static Pauli on(std::size_t wire, Axis axis) {
    const WireBits bit = WireBits::only(wire);
    return {axis == Z ? WireBits{} : bit, axis == X ? WireBits{} : bit, axis == Y ? 1 : 0};
  }
  [[nodiscard]] Pauli times_i(int times) const { return {x, z, (power + times) & 3}; }
  bool operator==(const Pauli&) const = default;
};

inline Pauli operator*(const Pauli& a, const Pauli& b) {
  return {a.x ^ b.x, a.z ^ b.z, (a.power + b.power + (2 * (a.z & b.x).parity())) & 3};
}

// A Clifford C, up to phase, as its inverse tableau: a row is C† P C, for P the X or the Z of a
// wire. A gate G turns C into G C.
struct Tableau {
  std::vector<Pauli> x;
  std::vector<Pauli> z;

  explicit Tableau(std::size_t wires) {
    x.reserve(wires);
    z.reserve(wires);
    for (std::size_t wire = 0; wire < wires; ++wire) {
      x.push_back(Pauli::on(wire, X));
      z.push_back(Pauli::on(wire, Z));
    }
  }

  [[nodiscard]] Pauli row(std::size_t wire, Axis axis) const {
    if (axis == Y) {
      return (x[wire] * z[wire]).times_i(1);
    }
    return axis == X ? x[wire] : z[wire];
  }

  void clifford(std::size_t wire, Action action) {
    const auto source_of = [&](Axis image) {
      Axis axis = X;
      while (std::abs(action.of(axis)) != image) {
        ++axis;
      }
      return row(wire, axis).times_i(action.of(axis) < 0 ? 2 : 0);
    };
    const Pauli new_x = source_of(X);
    z[wire] = source_of(Z);
    x[wire] = new_x;
  }

  void cx(std::size_t control, std::size_t target) {
    x[control] = x[control] * x[target];
    z[target] = z[control] * z[target];
  }
};

}  // namespace rqm
