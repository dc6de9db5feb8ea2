#include "clifford_t/t_word.hpp"

#include "algebra/clifford.hpp"

namespace rqm::clifford_t {
namespace {

// Rounds a Clifford's components to 0, 1/2, 1/√2 or 1, so that errors do not add up in a word.
Quaternion rounded(Quaternion q) {
  for (double& part : q) {
    const double size = std::abs(part);
    part =
        std::copysign(size < 0.25 ? 0 : (size < 0.6 ? 0.5 : (size < 0.85 ? SQRT_HALF : 1)), part);
  }
  return q;
}

// The signed axis that a Clifford takes to this one.
Axis source_of(const Quaternion& clifford, Axis axis) {
  return axis_image(conjugate(clifford), std::abs(axis)) * (axis < 0 ? -1 : 1);
}

Quaternion quarter_turn(Axis axis) {
  Quaternion q{SQRT_HALF};
  q[std::abs(axis)] = axis < 0 ? -SQRT_HALF : SQRT_HALF;
  return q;
}

}  // namespace

Quaternion eighth_turn(Axis axis) {
  constexpr double COSINE = 0.92387953251128675613;
  constexpr double SINE = 0.38268343236508977173;
  Quaternion q{COSINE};
  q[std::abs(axis)] = axis < 0 ? -SINE : SINE;
  return q;
}

void TWord::turn(Axis axis) {
  const Axis own = source_of(clifford_, axis);
  if (turns_.empty() || std::abs(turns_.back()) != std::abs(own)) {
    turns_.push_back(own);
    return;
  }
  if (turns_.back() == own) {
    clifford_ = rounded(multiply(clifford_, quarter_turn(own)));
  }
  turns_.pop_back();
}

void TWord::clifford(const Quaternion& q) { clifford_ = rounded(multiply(q, clifford_)); }

void TWord::append(const TWord& other) {
  for (const Axis axis : other.turns_) {
    turn(axis);
  }
  clifford(other.clifford_);
}

Quaternion TWord::product() const {
  Quaternion result = IDENTITY;
  for (const Axis axis : turns_) {
    result = multiply(eighth_turn(axis), result);
  }
  return rescaled(multiply(clifford_, result));
}

std::vector<Quaternion> TWord::syllables(Axis only) const {
  std::vector<Quaternion> result;
  // Invariant: the turns so far equal the syllables so far followed by this Clifford.
  Quaternion owed = IDENTITY;
  for (std::size_t place = 0; place < turns_.size(); ++place) {
    const Axis from = std::abs(source_of(owed, turns_[place]));
    const Quaternion onto_z =
        from == Y ? multiply(HADAMARD, quarter_turn(only < 0 ? -Z : Z)) : exchange(from, Z);
    owed = rounded(multiply(owed, conjugate(onto_z)));
    Axis axis = source_of(owed, turns_[place]);
    // T equals S T†. That form is used if the basis needs it, or if the S moves the next turn from
    // Y to X and so saves a gate.
    if (only != 0
            ? axis != only
            : place + 1 < turns_.size() && std::abs(source_of(owed, turns_[place + 1])) == Y) {
      owed = rounded(multiply(owed, quarter_turn(axis)));
      axis = -axis;
    }
    result.push_back(multiply(eighth_turn(axis), onto_z));
  }
  if (result.empty()) {
    return {clifford_};
  }
  result.back() = multiply(multiply(clifford_, owed), result.back());
  return result;
}

}  // namespace rqm::clifford_t
