// Operations on Pauli products that the passes on T gates share.
#pragma once

#include "algebra/tableau.hpp"
#include "steps/writer.hpp"

namespace rqm::clifford_t {

inline bool anticommute(const Pauli& a, const Pauli& b) {
  return ((a.x & b.z) ^ (a.z & b.x)).parity() != 0;
}

// 1 if two Hermitian Paulis are equal, -1 if they are opposite, and else 0.
inline int sign_between(const Pauli& a, const Pauli& b) {
  return a.x == b.x && a.z == b.z ? (a.power == b.power ? 1 : -1) : 0;
}

// Writes C(P, Q) for P = `own` and each Q of `others`, as CX between changes of basis. It
// multiplies the other two Paulis of that wire by all the Q, and is its own inverse up to a sign.
inline void fan_out(Writer& writer, Factor own, std::span<const Factor> others) {
  const auto turn = [&] {
    writer.push(exchange(own.axis, Z), own.wire);
    for (const Factor& other : others) {
      writer.push(exchange(other.axis, X), other.wire);
    }
  };
  turn();
  for (const Factor& other : others) {
    writer.push(cx_step(own.wire, other.wire));
  }
  turn();
}

}  // namespace rqm::clifford_t
