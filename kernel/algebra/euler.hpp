// Euler angles of a unit quaternion. All come from atan2, so small angles keep their digits.
#pragma once

#include "algebra/quaternion.hpp"

namespace rqm {

// q = R_outer(last) R_inner(middle) R_outer(first), sign included. `middle` is in [0, π]. If it is
// 0 or π, only the sum or difference of the outer angles matters, and `first` is set to 0.
struct Euler {
  double first = 0;
  double middle = 0;
  double last = 0;
};

Euler euler_angles(const Quaternion& q, Axis outer, Axis inner);

// Wraps into (-π, π], and snaps to a multiple of π/8 or a short decimal within rounding error.
double tidy(double angle);

// The angle θ with this cos(θ/2) and sin(θ/2). If neighbouring doubles reproduce both exactly, the
// one with the fewest digits is chosen. So a rotation that was not fused comes back from its
// quaternion with the angle that the user wrote.
double recover_angle(double cosine, double sine);

}  // namespace rqm
