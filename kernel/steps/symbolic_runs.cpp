#include "steps/symbolic_runs.hpp"

#include <utility>

#include "algebra/euler.hpp"
#include "support/flat_map.hpp"

namespace rqm {
namespace {

// A symbolic rotation, with those that have merged into it, and the constant that follows it.
class Turn {
 public:
  Turn() = default;
  explicit Turn(const Step& rotation) : step(rotation), original_(&rotation) {}

  // Adds the angle of another rotation, and returns whether any symbol is left.
  bool merge(const Step& other, double sign, const Tables& tables) {
    if (merged_.empty()) {
      add(tables.terms[step.ref], step.values[1]);
      step.values[1] = 1;
    }
    step.values[0] += sign * other.values[0];
    add(tables.terms[other.ref], sign * other.values[1]);
    return symbols_ != 0;
  }

  void turn_to(Axis axis) {
    step = axis < 0 ? reversed_rotation(step) : step;
    step.axis = static_cast<std::uint8_t>(std::abs(axis));
  }

  Step finish(Tables& tables) {
    if (!merged_.empty()) {
      std::erase_if(merged_, [](const Term& term) { return term.coefficient == 0; });
      step.ref = tables.terms.add(std::move(merged_));
    }
    const bool is_phase_gate = tables.known(step) == Known::P && step.axis == Z;
    step.row = is_phase_gate ? tables.row(step).main : tables.gates().rotation_about(step.axis);
    step.origin = step == *original_ ? step.origin : step.origin.derived();
    return step;
  }

  Step step;
  Quaternion after = IDENTITY;
  const Step* last_constant = nullptr;  // Of those that `after` is the product of.

 private:
  void add(const Terms& terms, double factor) {
    for (const Term& term : terms) {
      std::size_t& place = places_[term.leaf];
      if (place == 0 || merged_[place - 1].coefficient == 0) {
        merged_.push_back({term.leaf, 0});
        place = merged_.size();
        ++symbols_;
      }
      double& coefficient = merged_[place - 1].coefficient;
      coefficient += factor * term.coefficient;
      symbols_ -= coefficient == 0 ? 1 : 0;
    }
  }

  const Step* original_ = nullptr;
  Terms merged_;
  FlatMap<Word, std::size_t> places_;
  std::size_t symbols_ = 0;
};

// Merges the rotations of a run that come to share an axis. The first turn of the result has no
// rotation, and only holds the constant that the run begins with.
std::vector<Turn> merged(std::span<const Step> run, const Tables& tables, PhaseSum& phase) {
  std::vector<Turn> turns(1);
  turns.reserve(run.size() + 1);
  for (const Step& step : run) {
    Turn& top = turns.back();
    if (step.is(Kind::QUATERNION)) {
      const auto [q, flip] = canonical(step.q());
      top.after = multiply(q, top.after);
      top.last_constant = &step;
      phase.add(flip);
      continue;
    }
    if (tables.known(step) == Known::P) {
      phase.add(tables.angle(step), 0.5);
    }
    const Axis seen = axis_image(conjugate(top.after), step.axis);
    if (seen == 0 || std::abs(seen) != top.step.axis) {
      turns.emplace_back(step);
    } else if (!top.merge(step, seen > 0 ? 1 : -1, tables)) {
      const Quaternion rest = multiply(top.after, rotation(top.step.axis, top.step.values[0]));
      turns.pop_back();
      turns.back().after = multiply(rest, turns.back().after);
    }
  }
  return turns;
}

// Brings the constants on both sides of a rotation together, if one can move through it.
void gather_constants(Quaternion& before, Turn& turn) {
  const Axis axis = turn.step.axis;
  if (is_about(before, axis) || is_about(turn.after, axis)) {
    return;
  }
  if (const Axis earlier = axis_image(conjugate(before), axis)) {
    turn.after = multiply(turn.after, std::exchange(before, IDENTITY));
    turn.turn_to(earlier);
  } else if (const Axis later = axis_image(turn.after, axis)) {
    before = multiply(std::exchange(turn.after, IDENTITY), before);
    turn.turn_to(later);
  }
}

// A constant about the rotation's own axis goes into its angle.
void absorb(Quaternion& constant, Step& rotation, PhaseSum& phase) {
  if (is_about(constant, rotation.axis)) {
    const auto [q, flip] = tidied(std::exchange(constant, IDENTITY));
    phase.add(flip);
    rotation.values[0] += is_identity(q) ? 0 : recover_angle(q[0], q[rotation.axis]);
  }
}

}  // namespace

void shorten(std::span<const Step> run, Tables& tables, std::vector<Step>& result,
             PhaseSum& phase) {
  const auto emit = [&](const Quaternion& constant, const Step* gate) {
    const auto [q, flip] = tidied(constant);
    phase.add(flip);
    if (!is_identity(q)) {
      std::uint32_t label = 0;
      for (const Step& old : {run.front(), run.back()}) {
        const bool same = old.is(Kind::QUATERNION) && old.q() == constant;
        label = same && tables.label(old.origin) != 0 ? tables.label(old.origin) : label;
      }
      const Origin origin = (gate != nullptr ? *gate : run.back()).origin;
      const bool stays = gate != nullptr && gate->q() == constant;
      result.push_back(quaternion_step(q, run[0].on[0],
                                       tables.labelled(stays ? origin : origin.derived(), label)));
    }
  };
  std::vector<Turn> turns = merged(run, tables, phase);
  Quaternion before = turns[0].after;
  const Step* gate = turns[0].last_constant;
  for (Turn& turn : std::span(turns).subspan(1)) {
    gather_constants(before, turn);
    absorb(before, turn.step, phase);
    absorb(turn.after, turn.step, phase);
    emit(before, std::exchange(gate, turn.last_constant));
    if (const Step& step = result.emplace_back(turn.finish(tables));
        tables.known(step) == Known::P) {
      phase.add(tables.angle(step), -0.5);
    }
    before = turn.after;
  }
  emit(before, gate);
}

}  // namespace rqm
