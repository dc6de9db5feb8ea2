// Unit quaternions as single-qubit gates. (w, x, y, z) is the matrix wI - i(xX + yY + zZ).
//
// The kernel's level 1 must match the Python patterns bit for bit. So `multiply`, `canonical`,
// `tidied` and `wrap` round exactly as their counterparts in algebra/quaternion.py do.
#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <numbers>

#include "support/bits.hpp"

namespace rqm {

using Quaternion = std::array<double, 4>;
using Vector = std::array<double, 3>;

// An axis is its index into a quaternion. 0 is none, and a minus sign is the opposite direction.
using Axis = int;
inline constexpr Axis X = 1;
inline constexpr Axis Y = 2;
inline constexpr Axis Z = 3;
inline constexpr std::array<Axis, 3> AXES{X, Y, Z};
constexpr Axis next_axis(Axis axis) { return axis == Z ? X : axis + 1; }
constexpr Axis third_axis(Axis a, Axis b) { return X + Y + Z - a - b; }

// The Pauli X^x Z^z, up to phase.
constexpr Axis axis_with(bool x, bool z) { return x ? (z ? Y : X) : (z ? Z : 0); }

inline constexpr double PI = std::numbers::pi;
inline constexpr double SQRT_HALF = std::numbers::sqrt2 / 2;
// Gates whose matrix entries differ by less than this are the same gate.
inline constexpr double TOLERANCE = 1e-12;
// How far the squared norm of a valid quaternion may be from 1.
inline constexpr double NORM_TOLERANCE = 1e-9;
// A component or phase below this is rounding error, and becomes exactly zero.
inline constexpr double NOISE = 1e-14;

inline constexpr Quaternion IDENTITY{1, 0, 0, 0};
inline constexpr Quaternion HADAMARD{0, SQRT_HALF, 0, SQRT_HALF};

// The unitary e^(i phase) q.
struct Phased {
  Quaternion q = IDENTITY;
  double phase = 0;
};

// The Hamilton product q·p: first p, then q.
inline Quaternion multiply(const Quaternion& q, const Quaternion& p) {
  const auto [a, b, c, d] = q;
  const auto [w, x, y, z] = p;
  return {(a * w) - (b * x) - (c * y) - (d * z), (a * x) + (b * w) + (c * z) - (d * y),
          (a * y) - (b * z) + (c * w) + (d * x), (a * z) + (b * y) - (c * x) + (d * w)};
}

inline Quaternion conjugate(const Quaternion& q) { return {q[0], -q[1], -q[2], -q[3]}; }
inline Quaternion negated(const Quaternion& q) { return {-q[0], -q[1], -q[2], -q[3]}; }

inline double squared_norm(const Quaternion& q) {
  return (q[0] * q[0]) + (q[1] * q[1]) + (q[2] * q[2]) + (q[3] * q[3]);
}

inline double squared_gap(const Quaternion& p, const Quaternion& q) {
  return squared_norm({p[0] - q[0], p[1] - q[1], p[2] - q[2], p[3] - q[3]});
}

inline bool is_unit(const Quaternion& q) { return std::abs(squared_norm(q) - 1) < NORM_TOLERANCE; }

inline Quaternion rescaled(const Quaternion& q) {
  const double norm = std::sqrt(squared_norm(q));
  return {q[0] / norm, q[1] / norm, q[2] / norm, q[3] / norm};
}

// The half turn about an axis, which is -i times its Pauli matrix.
inline Quaternion pauli(Axis axis) {
  Quaternion q{};
  q[axis] = 1;
  return q;
}

inline Quaternion rotation(Axis axis, double angle) {
  Quaternion q{std::cos(angle / 2), 0, 0, 0};
  q[axis] = std::sin(angle / 2);
  return q;
}

// The canonical form: whichever of ±q has its first non-zero component positive, with the phase, 0
// or π, that makes it equal to q.
inline Phased canonical(Quaternion q) {
  for (double& component : q) {
    component = std::abs(component) < NOISE ? 0.0 : component;
  }
  double leading = q[0];
  for (Axis axis = X; leading == 0 && axis <= Z; ++axis) {
    leading = q[axis];
  }
  if (leading < 0) {
    return {{0.0 - q[0], 0.0 - q[1], 0.0 - q[2], 0.0 - q[3]}, PI};
  }
  return {q, 0};
}

// Normalises a product to remove its rounding error, and returns its canonical form.
inline Phased tidied(const Quaternion& q) { return canonical(rescaled(q)); }

// Whether q is ±1. It tests the vector part, since w rounds to 1 for any angle below 1e-8.
inline bool is_identity(const Quaternion& q) {
  return (q[1] * q[1]) + (q[2] * q[2]) + (q[3] * q[3]) < TOLERANCE * TOLERANCE;
}

inline bool is_about(const Quaternion& q, Axis axis) {
  const double a = q[next_axis(axis)];
  const double b = q[next_axis(next_axis(axis))];
  return (a * a) + (b * b) < TOLERANCE * TOLERANCE;
}

// Z, X or Y, if q is a rotation about it, else 0.
inline Axis axis_of(const Quaternion& q) {
  for (const Axis axis : {Z, X, Y}) {
    if (is_about(q, axis)) {
      return axis;
    }
  }
  return 0;
}

inline double angle_about(const Quaternion& q, Axis axis) { return 2 * std::atan2(q[axis], q[0]); }

// Where q takes an axis of the Bloch sphere.
inline Vector image(const Quaternion& q, Axis axis) {
  const auto [w, x, y, z] = q;
  if (axis == X) {
    return {(w * w) + (x * x) - (y * y) - (z * z), 2 * ((x * y) + (w * z)),
            2 * ((x * z) - (w * y))};
  }
  if (axis == Y) {
    return {2 * ((x * y) - (w * z)), (w * w) - (x * x) + (y * y) - (z * z),
            2 * ((y * z) + (w * x))};
  }
  return {2 * ((x * z) + (w * y)), 2 * ((y * z) - (w * x)), (w * w) - (x * x) - (y * y) + (z * z)};
}

// |cos| of the angle between the image of the axis `from` and the axis `to`.
inline double overlap(const Quaternion& q, Axis from, Axis to) {
  return std::abs(image(q, from)[to - 1]);
}

// ±X, ±Y or ±Z if q takes the axis there, else 0.
inline Axis axis_image(const Quaternion& q, Axis axis) {
  const Vector v = image(q, axis);
  const auto signed_axis = [&](Axis to) { return v[to - 1] > 0 ? to : -to; };
  const bool no_x = std::abs(v[0]) < TOLERANCE;
  const bool no_y = std::abs(v[1]) < TOLERANCE;
  if (no_x && no_y) {
    return signed_axis(Z);
  }
  return std::abs(v[2]) < TOLERANCE && (no_x || no_y) ? signed_axis(no_x ? Y : X) : 0;
}

// The same phase in (-π, π].
inline double wrap(double angle) {
  if (std::abs(angle) > PI) {
    // The float 2π is not exact, so a large angle needs the argument reduction of sin and cos.
    angle = std::abs(angle) < 64 ? std::remainder(angle, 2 * PI)
                                 : std::atan2(std::sin(angle), std::cos(angle));
  }
  if (std::abs(angle) < NOISE) {
    return 0;
  }
  return std::abs(angle) > PI - NOISE ? PI : angle;
}

// The bits of a quaternion, as the key of a table.
inline Bits<4> key_of(const Quaternion& q) { return {std::bit_cast<std::array<Word, 4>>(q)}; }

}  // namespace rqm
