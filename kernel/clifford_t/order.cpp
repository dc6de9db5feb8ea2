#include "clifford_t/order.hpp"

#include <algorithm>
#include <vector>

#include "algebra/clifford.hpp"

namespace rqm::clifford_t {
namespace {

// The product (1 + (1 - e)/√2) x, where e is i, j or k. It undoes the turn about that axis.
Element turned_back(const Element& x, Axis axis) {
  const Axis second = next_axis(axis);
  const Axis third = next_axis(second);
  Element result;
  result[0] = x[0] + (x[0] + x[axis]).over_root_two();
  result[axis] = x[axis] + (x[axis] - x[0]).over_root_two();
  result[second] = x[second] + (x[second] + x[third]).over_root_two();
  result[third] = x[third] + (x[third] - x[second]).over_root_two();
  return result;
}

}  // namespace

DoubleDouble norm_at(int t_count, bool conjugate) {
  const DoubleDouble power{std::ldexp(1.0, t_count / 2)};
  return t_count % 2 == 0 ? power
                          : power * (conjugate ? Surd{2, 1}.conjugate() : Surd{2, 1}).value();
}

Surd squares_at(int t_count) {
  const int bits = (t_count / 2) + 2;
  const Surd power{bits < 64 ? Integer{1} << static_cast<unsigned>(bits) : 0, 0};
  return t_count % 2 == 0 ? power : power * Surd{2, 1};
}

Surd squares(const Element& x) {
  return (x[0] * x[0]) + (x[1] * x[1]) + (x[2] * x[2]) + (x[3] * x[3]);
}

// The coordinates of the product in the order's basis, modulo √2.
unsigned remainder(const Element& x, Axis axis) {
  const auto [w, i, j, k] = turned_back(x, axis);
  return static_cast<unsigned>((k.a & 1U) | ((w.a - i.a - j.a + k.a) & 2U) |
                               (((i.b - k.b) & 1U) << 2U) | (((j.b - k.b) & 1U) << 3U));
}

Element quotient(const Element& x, Axis axis, int t_count) {
  Element result = turned_back(x, axis);
  for (Surd& part : result) {
    part = t_count % 2 == 0 ? part.over_root_two() : part.over_root_two() * SILVER_INVERSE;
  }
  return result;
}

std::optional<TWord> word_of(Element x, int t_count) {
  if (squares(x) != squares_at(t_count)) {
    return std::nullopt;
  }
  std::vector<Axis> from_last;
  for (; t_count > 0; --t_count) {
    const auto axis = std::ranges::find(AXES, 0U, [&](Axis each) { return remainder(x, each); });
    if (axis == AXES.end()) {
      return std::nullopt;
    }
    from_last.push_back(*axis);
    x = quotient(x, *axis, t_count);
  }
  Quaternion clifford{};
  std::ranges::transform(x, clifford.begin(), [](Surd part) { return part.value().high / 2; });
  if (!is_unit(clifford) || !action_of(clifford)) {
    return std::nullopt;
  }
  TWord word;
  word.clifford(clifford);
  for (std::size_t place = from_last.size(); place-- > 0;) {
    word.turn(from_last[place]);
  }
  return word;
}

}  // namespace rqm::clifford_t
