// What each kind of entangling move does to the work that a plan has left.
//
// That work is a table of *columns*: one for each rotation, and one for each wire's X and Z under
// the final Clifford. A column has a *code* on each wire: an X bit and a Z bit for each of its one
// or two Paulis. Its cost estimates, in half gates, what it takes to bring it onto a single wire.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "algebra/quaternion.hpp"

namespace rqm::moves {

// A move's kind is its Pauli on the first wire and on the second: XX, XY, XZ, YX and so on.
inline constexpr unsigned KINDS = 9;
inline constexpr unsigned CODES = 16;
constexpr Axis axis_of(unsigned kind, unsigned side) {
  return X + static_cast<Axis>(side == 0 ? kind / 3 : kind % 3);
}

inline constexpr std::array<unsigned, 4> CODE_OF_AXIS{0, 1, 3, 2};
inline constexpr std::array<Axis, 4> AXIS_OF_CODE{0, X, Z, Y};

constexpr bool anticommute(unsigned a, unsigned b) { return a != 0 && b != 0 && a != b; }

// What it takes to clear a wire that has this code.
constexpr int cost(unsigned code) {
  if (anticommute(code & 3U, code >> 2U)) {
    return 3;
  }
  return code == 0 ? 0 : 2;
}

// What to add for the code on the wire where a pair has to end.
constexpr int home_cost(unsigned code) { return std::array{3, 0, -1, -3}[cost(code)]; }

// The codes on the two wires after a move.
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

// For one pair of codes. Floats are padded for vector instructions, and hold small integers
// exactly.
struct Effects {
  std::array<float, 12> change{};
  // What is left of the change without that of each code alone. It is zero if either code is.
  std::array<float, 12> joint{};
  // By side: what to add if the column's home is the wire on that side.
  std::array<std::array<std::int8_t, KINDS>, 2> at_home{};
  // One bit for each kind that lowers the cost: if the home is the first wire, the second, or
  // neither.
  std::array<std::uint16_t, 3> gaining{};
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
      const int home =
          home_cost(after(kind, left, right)[side]) - home_cost(side == 0 ? left : right);
      result.at_home[side][kind] = static_cast<std::int8_t>(home);
      result.gaining[side] |= both + home < 0 ? 1U << kind : 0;
    }
    result.gaining[2] |= both < 0 ? 1U << kind : 0;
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

// A move's score is a *margin* for each of its wires, and a joint term for the columns that are on
// both. These are the margins of one wire, by the Pauli that the move has there.
using Margins = std::array<Score, 3>;

}  // namespace rqm::moves
