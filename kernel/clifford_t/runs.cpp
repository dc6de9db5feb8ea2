#include "clifford_t/runs.hpp"

#include <algorithm>

#include "steps/expansion.hpp"

namespace rqm::clifford_t {
namespace {

std::optional<Phased> rotation_of(const Step& step, const Tables& tables) {
  return step.is(Kind::QUATERNION) ? Phased{rescaled(step.q())} : tables.rotation_of(step);
}

}  // namespace

void for_each_run(const StepList& steps, const std::function<void(const Run&)>& visit_run,
                  const std::function<void(const Step&)>& visit_other) {
  std::vector<std::vector<Index>> open(steps.width());
  Run run;
  const auto close = [&](Wire wire) {
    if (open[wire].empty()) {
      return;
    }
    std::swap(run.members, open[wire]);
    open[wire].clear();
    run.product = {};
    run.word = TWord();
    run.written = 0;
    PhaseSum phase;
    for (const Index index : run.members) {
      const Phased gate = rotation_of(steps[index], steps.tables()).value_or(Phased{});
      run.product.q = multiply(gate.q, run.product.q);
      phase.add(gate.phase);
      if (run.word && run.written) {
        if (const std::optional<TWord>& own = known_word(gate.q)) {
          run.word->append(*own);
          *run.written += own->t_count();
        } else {
          run.written.reset();
        }
      }
    }
    run.product = {rescaled(run.product.q), phase.total().constant};
    if (!run.written) {
      run.word = known_word(run.product.q);
    }
    visit_run(run);
  };
  for (Index index = 0; index < steps.size(); ++index) {
    tick(index);
    const Step& step = steps[index];
    if (rotation_of(step, steps.tables())) {
      open[step.on[0]].push_back(index);
      continue;
    }
    for (const Wire wire : steps.wires(step)) {
      close(wire);
    }
    if (visit_other) {
      visit_other(step);
    }
  }
  for (Wire wire = 0; wire < steps.width(); ++wire) {
    close(wire);
  }
}

StepList with_words(const StepList& steps,
                    const std::function<std::optional<TWord>(const Run&)>& word_for, Axis only) {
  Writer writer(steps, Fusion::NONE);
  bool changed = false;
  const auto write = [&](const Run& run) {
    const std::optional<TWord> word = word_for(run);
    const Step& first = steps[run.members[0]];
    if (!word) {
      for (const Index index : run.members) {
        writer.push(steps[index]);
      }
      return;
    }
    changed = true;
    Quaternion left = conjugate(run.product.q);
    for (const Quaternion& syllable : word->syllables(only)) {
      const Quaternion q = is_identity(syllable) ? IDENTITY : tidied(syllable).q;
      left = multiply(q, left);
      if (q != IDENTITY) {
        writer.push(quaternion_step(q, first.on[0], first.origin.derived()));
      }
    }
    writer.phase.add(run.product.phase);
    writer.phase.add(left[0] < 0 ? PI : 0);
    steps.tables().check_length(writer.size(), first);
  };
  for_each_run(steps, write, [&](const Step& step) { writer.push(step); });
  return changed ? writer.finish() : steps;
}

StepList shorten_words(const StepList& steps, bool has_t, bool has_tdg) {
  const Axis only = has_t == has_tdg ? 0 : (has_t ? Z : -Z);
  return with_words(
      steps, [](const Run& run) { return run.members.size() > 1 ? run.word : std::nullopt; }, only);
}

TCounts count_t(const StepList& steps) {
  const Tables& tables = steps.tables();
  const StepList parts = expanded(
      steps, [&](const Step& gate) { return rotation_of(gate, tables).has_value(); }, Fusion::NONE);
  TCounts counts;
  std::vector<std::size_t> depths(parts.width());
  for_each_run(
      parts,
      [&](const Run& run) {
        const std::size_t own = run.written.value_or(run.word ? run.word->t_count() : 0);
        counts.gates += own;
        counts.rotations += run.word ? 0 : 1;
        depths[parts[run.members[0]].on[0]] += own;
      },
      [&](const Step& step) {
        counts.rotations += step.is(Kind::ROTATION) ? 1 : 0;
        std::size_t depth = 0;
        for (const Wire wire : parts.wires(step)) {
          depth = std::max(depth, depths[wire]);
        }
        for (const Wire wire : parts.wires(step)) {
          depths[wire] = depth + (step.is_gate() ? 0 : tables.fences[step.ref].depth);
        }
      });
  counts.depth = depths.empty() ? 0 : std::ranges::max(depths);
  return counts;
}

}  // namespace rqm::clifford_t
