// Single-qubit Cliffords, and the factoring of a gate into Cliffords and X, Y or Z rotations.
#pragma once

#include <cstdint>

#include "algebra/quaternion.hpp"
#include "support/flat_map.hpp"
#include "support/small_vector.hpp"

namespace rqm {

// The action of a Clifford by conjugation: the signed axes to which it takes X, Y and Z. For a gate
// that is no Clifford, all three are 0 and the action converts to false.
struct Action {
  std::array<std::int8_t, 3> images{};

  constexpr Action() = default;
  constexpr Action(Axis x, Axis y, Axis z)
      : images{static_cast<std::int8_t>(x), static_cast<std::int8_t>(y),
               static_cast<std::int8_t>(z)} {}
  [[nodiscard]] Axis of(Axis axis) const { return images[axis - 1]; }
  explicit operator bool() const { return images[0] != 0; }
};

Action action_of(const Quaternion& q);

// A Clifford that takes X and Z to these signed axes.
Quaternion clifford_taking(Axis x_to, Axis z_to);

// The half turn that swaps two axes, such as H for X and Z. For one axis, the identity.
inline Quaternion exchange(Axis a, Axis b) {
  if (a == b) {
    return IDENTITY;
  }
  Quaternion q{};
  q[a] = q[b] = SQRT_HALF;
  return q;
}

// Whether no entry of q's 3×3 rotation matrix is near zero. Such a gate factors into three
// rotations, none of them Clifford, and commutes with no Pauli.
bool is_generic(const Quaternion& q);

// A factor of a gate: a rotation about an axis or, with axis 0, a fixed Clifford. `action` is set
// for every piece that is a Clifford, including rotations by multiples of π/2.
struct Piece {
  Quaternion q{};
  double angle = 0;
  Axis axis = 0;
  Action action;
};
using Pieces = SmallVector<Piece, 4>;

// Factors q, sign included, with as few non-Clifford pieces as possible. They are in the order in
// which they apply. Where there is a choice, the first is a rotation about `entering` and the last
// about `leaving`, so that they can merge with the neighbouring gates.
Pieces pieces_of(const Quaternion& q, Axis entering, Axis leaving);

// Caches the pieces of recent gates, since most circuits have few distinct ones.
class PieceCache {
 public:
  // The reference is valid until the next call.
  const Pieces& operator()(const Quaternion& q, Axis entering = Z, Axis leaving = Z);

 private:
  FlatMap<Bits<5>, std::uint32_t> places_;
  std::vector<Pieces> known_;
};

}  // namespace rqm
