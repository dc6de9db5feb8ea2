// The planner's cost function, and how each two-qubit Clifford gate C(P, Q) changes it.
//
// What remains to be synthesised is a table of *columns*. A rotation's column is its Pauli product.
// The final Clifford has a column for each wire w: the two rows of its tableau that must end as X
// and Z on w, the column's *destination*. A column's *code* on a wire is an X bit and a Z bit for
// each of its Paulis. Its cost estimates the gates that reduce it to one wire, in half gates.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>

#include "algebra/quaternion.hpp"

namespace rqm::planning {

// A gate's *kind* numbers its (P, Q), in the order XX, XY, XZ, YX, …
inline constexpr unsigned KINDS = 9;
inline constexpr unsigned CODES = 16;
constexpr Axis axis_of(unsigned kind, unsigned side) {
  return X + static_cast<Axis>(side == 0 ? kind / 3 : kind % 3);
}

inline constexpr std::array<unsigned, 4> CODE_OF_AXIS{0, 1, 3, 2};
inline constexpr std::array<Axis, 4> AXIS_OF_CODE{0, X, Z, Y};

constexpr bool anticommute(unsigned a, unsigned b) { return a != 0 && b != 0 && a != b; }

// The cost of clearing a wire that has this code. It is highest if the two Paulis anticommute.
constexpr int cost(unsigned code) {
  if (anticommute(code & 3U, code >> 2U)) {
    return 3;
  }
  return code == 0 ? 0 : 2;
}

// Added on the destination, where the total is 0 if they anticommute, 3 for code 0, and else 1.
constexpr int destination_cost(unsigned code) { return std::array{3, 0, -1, -3}[cost(code)]; }

// The codes on the two wires after conjugation by a gate.
constexpr std::array<unsigned, 2> after(unsigned kind, unsigned left, unsigned right) {
  const unsigned a = CODE_OF_AXIS[axis_of(kind, 0)];
  const unsigned b = CODE_OF_AXIS[axis_of(kind, 1)];
  std::array result{left, right};
  for (const unsigned shift : {0U, 2U}) {
    result[0] ^= anticommute((right >> shift) & 3U, b) ? a << shift : 0;
    result[1] ^= anticommute((left >> shift) & 3U, a) ? b << shift : 0;
  }
  return result;
}

// By kind, for codes a and b. The floats hold small integers, and are padded for vectorisation.
struct Effects {
  std::array<float, 12> change{};  // Δ(a, b), the change in cost.
  std::array<float, 12> joint{};   // Δ(a, b) - Δ(a, 0) - Δ(0, b).
  // The change in `destination_cost`, if the destination is the first wire, or the second.
  std::array<std::array<std::int8_t, KINDS>, 2> at_destination{};
  // The kinds that lower the cost, as bits, if the destination is the first, second or neither.
  std::array<std::uint16_t, 3> reducing{};
};

inline Effects effects_of(unsigned left, unsigned right) {
  Effects result;
  for (unsigned kind = 0; kind < KINDS; ++kind) {
    const auto change = [&](unsigned a, unsigned b) {
      return cost(after(kind, a, b)[0]) + cost(after(kind, a, b)[1]) - cost(a) - cost(b);
    };
    const int both = change(left, right);
    result.change[kind] = static_cast<float>(both);
    result.joint[kind] = static_cast<float>(both - change(left, 0) - change(0, right));
    for (const unsigned side : {0U, 1U}) {
      const int destination = destination_cost(after(kind, left, right)[side]) -
                              destination_cost(side == 0 ? left : right);
      result.at_destination[side][kind] = static_cast<std::int8_t>(destination);
      result.reducing[side] |= both + destination < 0 ? 1U << kind : 0;
    }
    result.reducing[2] |= both < 0 ? 1U << kind : 0;
  }
  return result;
}

using EffectTable = std::array<std::array<Effects, CODES>, CODES>;

inline const EffectTable& effects() {
  static const EffectTable TABLE = [] {
    EffectTable table;
    for (unsigned both = 0; both < CODES * CODES; ++both) {
      table[both / CODES][both % CODES] = effects_of(both / CODES, both % CODES);
    }
    return table;
  }();
  return TABLE;
}

// Scores are integers, so that ties are exact and the order of a sum makes no difference.
using Score = std::int64_t;
using Scores = std::array<Score, KINDS>;
// The score of half a gate at full weight.
inline constexpr Score HALF_GATE = Score{1} << 30U;
inline Score scaled(double weight) { return std::llrint(weight * HALF_GATE); }

// The columns contribute Σ weight · Δ(a, b) to a gate's score. That splits into a *wire term*
// Σ weight · Δ(a, 0) for each wire, and a *joint term* over the columns that act on both. These are
// the wire terms of one wire, by the gate's Pauli there.
using WireTerms = std::array<Score, 3>;

}  // namespace rqm::planning
