#include "steps/writer.hpp"

#include "steps/symbolic_runs.hpp"
#include "support/flat_map.hpp"

namespace rqm {
namespace {

// Until it finishes, a writer marks steps with these values in `Step::width`, which no real step
// has: a product that is still to be normalised, the stand-in for a symbolic run, and a step to
// delete.
constexpr std::uint8_t PRODUCT = 5;
constexpr std::uint8_t SYMBOLIC_RUN = 6;
constexpr std::uint8_t GONE = 7;

}  // namespace

Writer::Writer(const StepList& source, Fusion fusion)
    : source_(source),
      fusion_(fusion),
      open_(fusion == Fusion::NONE ? 0 : source.width(), NO_STEP) {
  steps_.reserve(source.size() + (source.size() / 8));
  phase.add(source.phase());
}

void Writer::push(const StepList& steps, Wires wires) {
  for (const Step& step : steps) {
    push(placed(step, wires, steps.tables()));
  }
  phase.add(steps.phase());
}

void Writer::attribute(const Step& quaternion, Wire wire) {
  if (!quaternion.origin || open_[wire] == NO_STEP) {
    return;
  }
  Step& run = steps_[open_[wire]];
  if (run.is(Kind::QUATERNION) && run.width != SYMBOLIC_RUN &&
      (!run.origin || run.origin.is_derived())) {
    const Origin origin = source_.tables().unlabelled(quaternion.origin);
    run.origin =
        is_identity(multiply(run.q(), conjugate(quaternion.q()))) ? origin : origin.derived();
  }
}

bool Writer::joins_run(const Step& step) {
  const bool constant = step.is(Kind::QUATERNION);
  if (!constant && (!step.is(Kind::ROTATION) || fusion_ != Fusion::ALL)) {
    for (const Wire wire : source_.wires(step)) {
      open_[wire] = NO_STEP;
    }
    has_named_ = has_named_ || step.is(Kind::NAMED);
    return false;
  }
  Index& open = open_[step.on[0]];
  has_named_ = has_named_ || (!constant && source_.tables().known(step) == Known::P);
  if (open == NO_STEP) {
    open = static_cast<Index>(steps_.size());
    if (!constant || (step.q()[0] > NOISE && !is_identity(step.q()))) {
      return false;
    }
    untidy_.push_back(open);
    store(step, steps_).width = PRODUCT;
    return true;
  }
  Step& first = steps_[open];
  if (constant && first.is(Kind::QUATERNION) && first.width != SYMBOLIC_RUN) {
    first.values = multiply(step.q(), first.q());
    first.origin = (first.origin ? first.origin : step.origin).derived();
    if (std::exchange(first.width, PRODUCT) != PRODUCT) {
      untidy_.push_back(open);
    }
    return true;
  }
  if (first.width != SYMBOLIC_RUN) {
    first.width = 1;
    symbolic_runs_.push_back({first});
    first.ref = static_cast<std::uint32_t>(symbolic_runs_.size() - 1);
    first.width = SYMBOLIC_RUN;
  }
  store(step, symbolic_runs_[first.ref]);
  return true;
}

void Writer::settle_constants() {
  bool any_gone = false;
  for (const Index index : untidy_) {
    Step& step = steps_[index];
    if (step.width == PRODUCT) {
      const auto [q, flip] = tidied(step.q());
      step.values = q;
      step.width = is_identity(q) ? GONE : 1;
      any_gone = any_gone || step.width == GONE;
      if (flip != 0) {
        phase.add(flip);
      }
    }
  }
  if (any_gone) {
    std::erase_if(steps_, [](const Step& step) { return step.width == GONE; });
  }
}

void Writer::settle_symbolic_runs() {
  std::vector<Step> result;
  result.reserve(source_.size());
  for (const Step& step : steps_) {
    tick(result.size());
    if (step.width == SYMBOLIC_RUN) {
      shorten(symbolic_runs_[step.ref], source_.tables(), result, phase);
    } else {
      result.push_back(step);
    }
  }
  steps_ = std::move(result);
}

StepList Writer::finish() {
  settle_constants();
  if (!symbolic_runs_.empty()) {
    settle_symbolic_runs();
  }
  return source_.with(std::move(steps_), phase.total(), fusion_ == Fusion::ALL && !has_named_);
}

StepList Edits::apply(const StepList& steps) {
  if (edits_.empty()) {
    return steps;
  }
  if (!std::ranges::is_sorted(edits_, {}, &Edit::index)) {
    std::ranges::sort(edits_, {}, &Edit::index);
  }
  Writer writer(steps);
  writer.phase.add(phase.total());
  auto edit = edits_.begin();
  for (Index index = 0; index < steps.size(); ++index) {
    writer.derive_from(steps[index]);
    if (edit == edits_.end() || edit->index != index) {
      writer.push(steps[index]);
      continue;
    }
    writer.push_all(std::span(added_).subspan(edit->begin, edit->end - edit->begin));
    ++edit;
  }
  return writer.finish();
}

StepList fused(const StepList& steps, Fusion fusion) {
  Writer writer(steps, fusion);
  writer.push_all(steps);
  return writer.finish();
}

StepList mirrored(const StepList& steps) {
  std::vector<Step> result(std::make_reverse_iterator(steps.end()),
                           std::make_reverse_iterator(steps.begin()));
  PhaseSum phase;
  phase.add(steps.phase(), -1);
  for (Step& step : result) {
    if (step.is(Kind::ROTATION)) {
      step = reversed_rotation(step);
    } else if (step.is(Kind::QUATERNION) && step.q()[0] == 0) {
      phase.add(PI);  // The inverse of a half turn is its negative.
    } else if (step.is(Kind::QUATERNION)) {
      step.values = {step.q()[0], 0.0 - step.q()[1], 0.0 - step.q()[2], 0.0 - step.q()[3]};
    }
  }
  return steps.with(std::move(result), phase.total(), true);
}

Step placed(Step step, Wires wires, Tables& tables) {
  if (step.width <= step.on.size()) {
    for (Wire& wire : std::span(step.on).first(step.width)) {
      wire = wires[wire];
    }
    return step;
  }
  std::vector<Wire> moved;
  for (const Wire wire : tables.wires(step)) {
    moved.push_back(wires[wire]);
  }
  tables.set_wires(step, moved);
  return step;
}

std::vector<Step> placed(const StepList& steps, Wires wires) {
  std::vector<Step> result;
  result.reserve(steps.size());
  std::ranges::transform(steps, std::back_inserter(result),
                         [&](const Step& step) { return placed(step, wires, steps.tables()); });
  return result;
}

void renumber(std::vector<Step>& steps, Wires numbers, Tables& tables) {
  FlatMap<Word, Wire> places;
  for (Wire place = 0; place < numbers.size(); ++place) {
    places[numbers[place]] = place;
  }
  std::vector<Wire> moved;
  for (Step& step : steps) {
    moved.clear();
    for (const Wire wire : tables.wires(step)) {
      const Wire* place = places.find(wire);
      require(place != nullptr, "a step is on a wire that its list does not have");
      moved.push_back(*place);
    }
    tables.set_wires(step, moved);
  }
}

}  // namespace rqm
