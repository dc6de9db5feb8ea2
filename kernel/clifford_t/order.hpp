// Clifford+T operators as quaternions with exact components.
//
// The *order*, in the sense of quaternion algebras, is the ring that 1, (1 + i)/√2, (1 + j)/√2 and
// (1 + i + j + k)/2 span over Z[√2]. Its elements of norm 1 are the Cliffords. The element
// 1 + (1 + k)/√2, of norm 2 + √2, is a multiple of T.
//
// The norm thus counts T gates. Let N(t) = 2^(t/2) for even t, and 2^((t - 1)/2) (2 + √2) for odd
// t. The elements of norm N(t) are the operators with t T gates, or with fewer by an even number.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "algebra/double_double.hpp"
#include "clifford_t/t_word.hpp"

namespace rqm::clifford_t {

// An integer modulo 2^64. Sums and products may wrap on their way to a result that is small.
using Integer = std::uint64_t;
inline double value_of(Integer n) { return static_cast<double>(static_cast<std::int64_t>(n)); }
inline Integer halved(Integer n) { return static_cast<Integer>(static_cast<std::int64_t>(n) >> 1); }
// Converts a double that is a whole number, modulo 2^64.
inline Integer wrapped(double whole) {
  const auto size = static_cast<Integer>(
      std::abs(whole) < 0x1p63 ? std::abs(whole) : std::fmod(std::abs(whole), 0x1p64));
  return whole < 0 ? 0 - size : size;
}

// a + b√2. Its *conjugate* is a - b√2.
struct Surd {
  Integer a = 0;
  Integer b = 0;

  [[nodiscard]] DoubleDouble value() const {
    return DoubleDouble{value_of(a)} + (ROOT_TWO * DoubleDouble{value_of(b)});
  }
  [[nodiscard]] Surd conjugate() const { return {a, 0 - b}; }
  // Divides by √2. The number must be a multiple of it.
  [[nodiscard]] Surd over_root_two() const { return {b, halved(a)}; }

  friend Surd operator+(Surd x, Surd y) { return {x.a + y.a, x.b + y.b}; }
  friend Surd operator-(Surd x, Surd y) { return {x.a - y.a, x.b - y.b}; }
  friend Surd operator*(Surd x, Surd y) {
    return {(x.a * y.a) + (2 * x.b * y.b), (x.a * y.b) + (x.b * y.a)};
  }
  bool operator==(const Surd&) const = default;
};

// The units 1 + √2 and √2 - 1, whose product is 1.
inline constexpr Surd SILVER{1, 1};
inline constexpr Surd SILVER_INVERSE{~Integer{0}, 1};

// An element of the order, as twice its components.
using Element = std::array<Surd, 4>;

// N(t), or its conjugate.
DoubleDouble norm_at(int t_count, bool conjugate);
// 4 N(t), which is what `squares` gives for an element of that norm.
Surd squares_at(int t_count);
Surd squares(const Element& x);

// The remainder of x on division by the T rotation about this axis, as four bits that are linear in
// x. They are zero if that rotation is a left factor of x.
unsigned remainder(const Element& x, Axis axis);
// The quotient of that division. If x has the norm N(t), the quotient has N(t - 1).
Element quotient(const Element& x, Axis axis, int t_count);

// Exact synthesis: the word of an element, if it is in the order and has the norm N(t).
std::optional<TWord> word_of(Element x, int t_count);

}  // namespace rqm::clifford_t
