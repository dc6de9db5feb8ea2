#include "synthesis/one_qubit.hpp"

#include <algorithm>

namespace rqm {
namespace {

Phased product_of(const ShortWord& word, const GateTable& gates, double* total_angle = nullptr) {
  Phased result;
  for (const Letter& letter : word) {
    const auto [q, phase] = evaluate(gates[letter.row], letter.angles).value_or(Phased{});
    result = {multiply(q, result.q), result.phase + phase};
    if (total_angle != nullptr) {
      *total_angle +=
          2 * std::atan2(std::sqrt(squared_norm({0, q[1], q[2], q[3]})), std::abs(q[0]));
    }
  }
  return result;
}

std::optional<Decomposition> checked(const ShortWord& word, const Quaternion& q,
                                     const GateTable& gates) {
  const std::optional<double> phase = missing_phase(product_of(word, gates), q);
  return phase ? std::optional(Decomposition{word, *phase}) : std::nullopt;
}

bool is_quarter_turn(const Euler& angles) { return std::abs(angles.middle - (PI / 2)) < TOLERANCE; }

// Two equal rotations in the XY plane that make q: their angle, and the heading of each.
std::array<double, 3> equal_pair(const Quaternion& q) {
  const auto [w, x, y, z] = q;
  const double planar = (x * x) + (y * y);
  const double gap = w > 0 ? (planar + (z * z)) / (1 + w) : 1 - w;
  const double cos_squared = planar / (2 * gap);
  const double sin_squared = ((gap * gap) + (z * z)) / (2 * gap);
  const double spread = std::atan2(z, cos_squared - w);
  const double heading = std::atan2(y, x);
  return {2 * std::atan2(std::sqrt(sin_squared), std::sqrt(cos_squared)), heading + (spread / 2),
          heading - (spread / 2)};
}

}  // namespace

// Keeps the best candidate word for a rotation. It multiplies each out, so a caller may try a form
// that fits only special rotations without first testing for them.
class OneQubitDecomposer::Choice {
 public:
  Choice(const OneQubitDecomposer& decomposer, const Quaternion& rotation)
      : q(rotation), decomposer_(decomposer) {}

  void consider(const ShortWord& word) {
    const auto is_there = [&](const Letter& letter) { return decomposer_.has(letter.row); };
    if ((best && word.size() > best->word.size()) || !std::ranges::all_of(word, is_there)) {
      return;
    }
    double angle = 0;
    const std::optional<double> phase =
        missing_phase(product_of(word, decomposer_.gates(), &angle), q);
    if (phase && (!best || word.size() < best->word.size() || angle < angle_ - 1e-9)) {
      best = {word, *phase};
      angle_ = angle;
    }
  }

  Quaternion q;
  std::optional<Decomposition> best;

 private:
  const OneQubitDecomposer& decomposer_;
  double angle_ = 0;
};

OneQubitDecomposer::OneQubitDecomposer(const GateTable& gates, const std::vector<RowId>& rows)
    : gates_(gates), words_(gates, rows), has_(gates.size()) {
  for (const RowId row : rows) {
    has_[gates[row].main] = true;
  }
  for (const Known gate : {Known::P, Known::RZ, Known::RY, Known::RX}) {
    if (has(gate)) {
      about_[gates[gates.id(gate)].axis()] = gates.id(gate);
    }
  }
  for (const Axis axis : AXES) {
    for (const RowId row : about_[axis] ? words_.alphabet() : FixedWord()) {
      cores_[axis].push_back({row, euler_angles(words_.product({row}).q, axis, next_axis(axis))});
    }
  }
}

bool OneQubitDecomposer::is_universal() const {
  const auto has_quarter_turn = [](const std::vector<Core>& cores) {
    return std::ranges::any_of(cores, is_quarter_turn, &Core::angles);
  };
  return takes_one_gate() || has(Known::U2) || has(Known::R) || has(Known::GPI2) ||
         std::ranges::count_if(about_, [](auto row) { return row.has_value(); }) > 1 ||
         std::ranges::any_of(cores_, has_quarter_turn);
}

std::optional<Decomposition> OneQubitDecomposer::decompose(const Quaternion& q) const {
  if (is_identity(q)) {
    return checked({}, q, gates_);
  }
  if (const std::optional<Letter> single = named(q)) {
    return checked({*single}, q, gates_);
  }
  if (takes_one_gate()) {
    const auto [first, middle, last] = euler_angles(q, Z, Y);
    if (has(Known::U)) {
      return Decomposition{{letter(Known::U, middle, last, first)}, wrap(-(first + last) / 2)};
    }
    return checked({letter(Known::ROT, first, middle, last)}, q, gates_);
  }
  Choice choice(*this, q);
  try_euler_forms(choice);
  try_forms_with_h(choice);
  for (const Axis axis : {Z, Y, X}) {
    if (about_[axis] && !(about_[X] && about_[Y] && about_[Z])) {
      try_forms_around_fixed(choice, axis);
    }
  }
  if (has(Known::R) || has(Known::GPI) || has(Known::GPI2) || has(Known::U2)) {
    try_equatorial_forms(choice);
  }
  return choice.best;
}

std::optional<Letter> OneQubitDecomposer::fixed(const Quaternion& q) const {
  for (const RowId row : words_.alphabet()) {
    const Quaternion own = gates_[row].fixed.value_or(Phased{}).q;
    if (std::abs(own[0] - std::abs(q[0])) < TOLERANCE && distance(own, q) < TOLERANCE) {
      return Letter{row};
    }
  }
  return std::nullopt;
}

// A gate without parameters, or a rotation about an axis.
std::optional<Letter> OneQubitDecomposer::named(const Quaternion& q) const {
  if (std::abs(q[0] * q[1] * q[2]) > WORD_SLACK) {  // Every such gate has a zero among these.
    return std::nullopt;
  }
  if (const std::optional<Letter> found = fixed(q)) {
    return found;
  }
  for (const Axis axis : {Z, Y, X}) {
    if (const std::optional<RowId> row = about_[axis]; row && is_about(q, axis)) {
      const double sign = q[0] < 0 ? -1 : 1;
      return Letter{*row, {recover_angle(sign * q[0], sign * q[axis])}};
    }
  }
  return std::nullopt;
}

Letter OneQubitDecomposer::letter(Known gate, double a, double b, double c) const {
  return {gates_.id(gate), {tidy(a), tidy(b), tidy(c)}};
}

// Appends a rotation about an axis that the gate set has, unless its angle is zero.
void OneQubitDecomposer::turn(ShortWord& word, Axis axis, double angle) const {
  angle = tidy(angle);
  if (std::abs(angle) >= TOLERANCE) {
    word.push_back(
        fixed(rotation(axis, angle)).value_or(Letter{about_[axis].value_or(0), {angle}}));
  }
}

void OneQubitDecomposer::try_euler_forms(Choice& choice) const {
  for (const Axis outer : {Z, Y, X}) {
    for (const Axis inner : {Z, Y, X}) {
      if (outer == inner || !about_[outer] || !about_[inner]) {
        continue;
      }
      const auto [first, middle, last] = euler_angles(choice.q, outer, inner);
      for (const double shift : {0.0, PI}) {
        ShortWord word;
        turn(word, outer, first + shift);
        turn(word, inner, shift == 0 ? middle : -middle);
        turn(word, outer, last - shift);
        choice.consider(word);
      }
    }
  }
}

void OneQubitDecomposer::try_forms_with_h(Choice& choice) const {
  if (!has(Known::H)) {
    return;
  }
  if (const std::optional<Letter> early = named(multiply(HADAMARD, choice.q))) {
    choice.consider({*early, letter(Known::H)});
  }
  if (const std::optional<Letter> late = named(multiply(choice.q, HADAMARD))) {
    choice.consider({letter(Known::H), *late});
  }
}

// Forms such as rz sx rz sx rz: a core with the right middle Euler angle, between two rotations.
void OneQubitDecomposer::try_forms_around_fixed(Choice& choice, Axis axis) const {
  const Euler wanted = euler_angles(choice.q, axis, next_axis(axis));
  const auto consider = [&](const ShortWord& core, const Euler& angles) {
    if (std::abs(angles.middle - wanted.middle) < WORD_SLACK) {
      ShortWord word;
      turn(word, axis, wanted.first - angles.first);
      word.append(core);
      turn(word, axis, wanted.last - angles.last);
      choice.consider(word);
    }
  };
  for (const Core& core : cores_[axis]) {
    consider({{core.row}}, core.angles);
  }
  for (const Core& core : cores_[axis]) {
    for (const double angle : {PI - wanted.middle, PI + wanted.middle}) {
      if (is_quarter_turn(core.angles) && (!choice.best || choice.best->word.size() > 1)) {
        ShortWord word{{core.row}};
        turn(word, axis, angle - core.angles.first - core.angles.last);
        word.push_back({core.row});
        consider(word, euler_angles(tidied(product_of(word, gates_).q).q, axis, next_axis(axis)));
      }
    }
  }
}

// Forms with gates whose axis is anywhere in the XY plane.
void OneQubitDecomposer::try_equatorial_forms(Choice& choice) const {
  using enum Known;
  const Quaternion& q = choice.q;
  const auto consider_with_z = [&](ShortWord word, double angle) {
    if (about_[Z]) {
      turn(word, Z, angle);
    }
    choice.consider(word);
  };
  const auto [first, tilt, last] = euler_angles(q, Z, X);
  const double twist = first + last;
  const double heading = std::atan2(q[2], q[1]);
  choice.consider(
      {letter(R, 2 * std::atan2(std::sqrt((q[1] * q[1]) + (q[2] * q[2])), q[0]), heading)});
  choice.consider({letter(GPI, heading)});
  consider_with_z({letter(R, tilt, -first)}, twist);
  consider_with_z({letter(GPI2, -first)}, twist);
  choice.consider({letter(GPI, 0), letter(GPI, twist / 2)});
  choice.consider({letter(GPI2, PI - first), letter(GPI, (twist / 2) - first)});
  choice.consider({letter(R, tilt - PI, -first), letter(R, PI, (twist / 2) - first)});
  for (const Quaternion& either : {q, negated(q)}) {
    const auto [angle, early, late] = equal_pair(either);
    choice.consider({letter(R, angle, early), letter(R, angle, late)});
    choice.consider({letter(GPI2, early), letter(GPI2, late)});
  }
  const Euler zyz = euler_angles(q, Z, Y);
  const Letter opening = letter(GPI2, -zyz.first);
  const Letter closing = letter(GPI2, zyz.last);
  const double centre = (zyz.last - zyz.first - zyz.middle) / 2;
  choice.consider({opening, letter(GPI, centre), closing});
  choice.consider({opening, letter(GPI2, centre), letter(GPI2, centre), closing});
  choice.consider({letter(U2, zyz.last, zyz.first)});
  choice.consider(
      {letter(U2, 0, zyz.first - (PI / 2)), letter(U2, zyz.last - (PI / 2), PI - zyz.middle)});
  consider_with_z({opening, letter(GPI2, PI - zyz.first - zyz.middle)},
                  zyz.first + zyz.last + zyz.middle);
}

}  // namespace rqm
