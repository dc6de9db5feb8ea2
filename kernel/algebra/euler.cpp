#include "algebra/euler.hpp"

#include <algorithm>
#include <charconv>
#include <limits>

#include "support/small_vector.hpp"

namespace rqm {
namespace {

std::ptrdiff_t digits_of(double number) {
  std::array<char, 32> text{};
  return std::to_chars(text.data(), &text.back(), number).ptr - text.data();
}

}  // namespace

Euler euler_angles(const Quaternion& q, Axis outer, Axis inner) {
  const double across = q[inner];
  const double third = (inner == next_axis(outer) ? 1 : -1) * q[third_axis(outer, inner)];
  const double kept = std::sqrt((q[0] * q[0]) + (q[outer] * q[outer]));
  const double turned = std::sqrt((across * across) + (third * third));
  if (turned < TOLERANCE / 2) {
    return {0, 0, 2 * std::atan2(q[outer], q[0])};
  }
  const double half_difference = std::atan2(third, across);
  if (kept < TOLERANCE / 2) {
    return {0, PI, 2 * half_difference};
  }
  const double half_sum = std::atan2(q[outer], q[0]);
  return {half_sum - half_difference, 2 * std::atan2(turned, kept), half_sum + half_difference};
}

double tidy(double angle) {
  constexpr double ROUNDING = 5e-16;
  angle = wrap(angle);
  if (const double eighths = std::rint(angle * 8 / PI) * PI / 8;
      std::abs(eighths - angle) < ROUNDING) {
    return eighths + 0.0;
  }
  const double decimal = std::rint(angle * 1e10) / 1e10;
  return std::abs(decimal - angle) < ROUNDING ? decimal : angle;
}

double recover_angle(double cosine, double sine) {
  constexpr double FAR = std::numeric_limits<double>::infinity();
  const double angle = 2 * std::atan2(sine, cosine);
  SmallVector<double, 3> exact;
  for (const double near : {angle, std::nextafter(angle, FAR), std::nextafter(angle, -FAR)}) {
    if (std::sin(near / 2) == sine && std::cos(near / 2) == cosine) {
      exact.push_back(near);
    }
  }
  return exact.empty() ? angle : std::ranges::min(exact, {}, digits_of);
}

}  // namespace rqm
