#include "passes/local/level_one.hpp"

#include <algorithm>
#include <vector>

#include "steps/symbolic_runs.hpp"
#include "steps/writer.hpp"

namespace rqm {
namespace {

// Rewrites the steps one by one. `rewrite` changes a step in place, and returns whether it stays.
template <class Rewrite>
StepList each_step(const StepList& steps, Rewrite rewrite) {
  Writer writer(steps, Fusion::NONE);
  for (Step step : steps) {
    if (rewrite(step, writer.phase)) {
      writer.push(step);
    }
  }
  return writer.finish();
}

// Whether the step is an `rqm.u1q` as an op, and not a raw `quat` with w < 0.
bool is_u1q(const Step& step) { return step.is(Kind::QUATERNION) && step.q()[0] >= 0; }

std::optional<Phased> rotation_of(const Step& step, Tables& tables) {
  if (step.is(Kind::QUATERNION)) {
    return is_u1q(step) ? Phased{step.q(), 0} : canonical(step.q());
  }
  if (!step.is(Kind::NAMED) || step.width != 1 || !tables.is_constant(step)) {
    return std::nullopt;
  }
  const Step gate = tables.resolved(step);
  if (const std::optional<Phased> known = tables.rotation_of(gate)) {
    return known;
  }
  if (!tables.controls(gate).empty()) {
    return std::nullopt;
  }
  const Definition definition = tables.define(gate, false);
  return Phased{definition.steps.at(0).q(), definition.phase.constant};
}

// A run of quaternions becomes its product. If the run has symbolic rotations, the caller uses the
// result only if it is shorter, so only then is the phase added.
void fuse_run(const std::vector<Step>& run, Tables& tables, std::vector<Step>& result,
              PhaseSum& phase) {
  result.clear();
  if (std::ranges::all_of(run, is_u1q)) {
    Quaternion product = run[0].q();
    for (const Step& step : std::span(run).subspan(1)) {
      product = multiply(step.q(), product);
    }
    const auto [q, flip] = tidied(product);
    result.push_back(quaternion_step(q, run[0].on[0], run[0].origin.derived()));
    phase.add(flip);
    return;
  }
  PhaseSum added;
  shorten(run, tables, result, added);
  if (result.size() < run.size()) {
    phase.add(added.total());
  }
}

}  // namespace

StepList resolve_gates(const StepList& steps) {
  return each_step(steps, [&](Step& step, PhaseSum&) {
    step = steps.tables().resolved(step);
    return true;
  });
}

StepList to_u1q(const StepList& steps) {
  return each_step(steps, [&](Step& step, PhaseSum& phase) {
    if (const std::optional<Phased> rotation = rotation_of(step, steps.tables())) {
      step = quaternion_step(rotation->q, step.on[0], step.origin);
      phase.add(rotation->phase);
    }
    return true;
  });
}

StepList fuse_runs(const StepList& steps) {
  // Each step of a run points to the next.
  std::vector<Index> next(steps.size(), NO_STEP);
  std::vector<Index> last(steps.width(), NO_STEP);
  for (Index index = 0; index < steps.size(); ++index) {
    const bool joins = is_u1q(steps[index]) || steps[index].is(Kind::ROTATION);
    for (const Wire wire : steps.wires(steps[index])) {
      if (joins && last[wire] != NO_STEP) {
        next[last[wire]] = index;
      }
      last[wire] = joins ? index : NO_STEP;
    }
  }
  enum class Fate : std::uint8_t { OPEN, STAYS, GOES };
  std::vector<Fate> fates(steps.size());
  // A symbolic run is written at the place of its last step, since in the IR one of its angles may
  // be computed after its first.
  std::vector<std::vector<Step>> late(steps.width());
  Writer writer(steps, Fusion::NONE);
  std::vector<Step> run;
  std::vector<Step> shorter;
  for (Index index = 0; index < steps.size(); ++index) {
    const Step& step = steps[index];
    if (fates[index] == Fate::OPEN && next[index] != NO_STEP) {
      run.clear();
      for (Index member = index; member != NO_STEP; member = next[member]) {
        run.push_back(steps[member]);
      }
      fuse_run(run, steps.tables(), shorter, writer.phase);
      for (Index member = index; member != NO_STEP; member = next[member]) {
        fates[member] = shorter.size() < run.size() ? Fate::GOES : Fate::STAYS;
      }
      if (std::ranges::all_of(run, is_u1q)) {
        writer.push(shorter[0]);
      } else if (fates[index] == Fate::GOES) {
        late[step.on[0]] = shorter;
      }
    }
    if (fates[index] != Fate::GOES) {
      writer.push(step);
    } else if (next[index] == NO_STEP) {
      writer.push_all(late[step.on[0]]);
      late[step.on[0]].clear();
    }
  }
  return writer.finish();
}

StepList eliminate_identities(const StepList& steps) {
  return each_step(steps, [&](const Step& step, PhaseSum& phase) {
    const std::optional<Phased> rotation = rotation_of(step, steps.tables());
    if (!rotation || !is_identity(rotation->q)) {
      return true;
    }
    phase.add(rotation->phase);
    return false;
  });
}

StepList take_short_arcs(const StepList& steps) {
  const Tables& tables = steps.tables();
  return each_step(steps, [&](Step& step, PhaseSum& phase) {
    if (is_u1q(step)) {
      const auto [q, flip] = canonical(step.q());
      step.values = q;
      phase.add(flip);
    } else if (step.is(Kind::NAMED) && is_plain(step) &&
               (step.values[0] <= -PI || step.values[0] > PI) &&
               (tables.row(step).axis() != 0 || tables.known(step) == Known::R)) {
      const double old = std::exchange(step.values[0], wrap(step.values[0])) / 2;
      const double half = step.values[0] / 2;
      const bool flips = (std::cos(old) * std::cos(half)) + (std::sin(old) * std::sin(half)) < 0;
      phase.add(flips && tables.known(step) != Known::P ? PI : 0);
    }
    return true;
  });
}

}  // namespace rqm
