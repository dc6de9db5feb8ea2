#include "steps/origins.hpp"

#include <algorithm>
#include <ranges>
#include <unordered_map>

#include "steps/writer.hpp"
#include "support/flat_map.hpp"
#include "support/watch.hpp"

namespace rqm {
namespace {

// How many old steps on a wire are searched for an equal one.
constexpr std::size_t LOOKAHEAD = 8;

class Alignment {
 public:
  Alignment(std::span<const Step> old, std::span<const Step> steps, const Tables& tables)
      : old_(old), tables_(tables) {
    for (const auto& [list, bit] : {std::pair(old, 1U), std::pair(steps, 2U)}) {
      for (const Step& step : list) {
        if (!step.is_gate()) {
          fences_[tables.fences[step.ref].number] |= bit;
        }
      }
    }
    for (auto index = static_cast<Index>(old.size()); index-- > 0;) {
      for (const Wire wire : tables.wires(old[index])) {
        stack(wire, old[index]).push_back(index);
      }
    }
  }

  // Takes the new steps in their order.
  Origin next(const Step& step) {
    const Wires wires = tables_.wires(step);
    if (wires.empty()) {
      return {};
    }
    const Cursor& cursor = cursors_[wires[0]];
    const bool single = is_single(step);
    const Index ahead = std::min(single ? top(cursor.singles) : NO_STEP, top(cursor.wider));
    const auto is_ahead = [&](Wire wire) { return top(cursors_[wire].wider) == ahead; };
    // Whether the next old step on all these wires is one and the same, and may have been replaced.
    const bool is_covered = ahead != NO_STEP && !is_shared_fence(old_[ahead]) &&
                            (single || std::ranges::all_of(wires, is_ahead));
    if (is_covered && wires.size() > 1 && wires.size() == tables_.wires(old_[ahead]).size() &&
        !is_shared_fence(step)) {
      return tables_.are_equal(old_[ahead], step) ? pass(ahead) : pass(ahead).derived();
    }
    // A single-qubit gate is not looked for beyond the next wider step.
    const Index end = single ? top(cursor.wider) : NO_STEP;
    const std::size_t reach = is_shared_fence(step) ? old_.size() : LOOKAHEAD;
    for (const Index index :
         stack(wires[0], step) | std::views::reverse | std::views::take(reach)) {
      if (index < end && tables_.are_equal(old_[index], step)) {
        return pass(index);
      }
      if (is_shared_fence(old_[index])) {
        break;
      }
    }
    return (is_covered ? old_[ahead].origin : cursor.behind).derived();
  }

 private:
  // The old steps still to come on a wire, each stack with the earliest on top.
  struct Cursor {
    std::vector<Index> singles;
    std::vector<Index> wider;  // With the fences that both lists have.
    Origin behind;
  };

  static Index top(const std::vector<Index>& stack) {
    return stack.empty() ? NO_STEP : stack.back();
  }
  bool is_shared_fence(const Step& step) {
    return !step.is_gate() && fences_[tables_.fences[step.ref].number] == 3;
  }
  bool is_single(const Step& step) { return step.width == 1 && !is_shared_fence(step); }
  std::vector<Index>& stack(Wire wire, const Step& step) {
    return is_single(step) ? cursors_[wire].singles : cursors_[wire].wider;
  }

  // Moves the cursors of an old step's wires past it, and returns its origin.
  Origin pass(Index index) {
    const Step& step = old_[index];
    for (const Wire wire : tables_.wires(step)) {
      Cursor& cursor = cursors_[wire];
      cursor.behind = is_shared_fence(step) ? Origin() : step.origin;
      for (std::vector<Index>* stack : {&cursor.singles, &cursor.wider}) {
        while (top(*stack) <= index) {
          stack->pop_back();
        }
      }
    }
    return step.origin;
  }

  std::span<const Step> old_;
  const Tables& tables_;
  std::unordered_map<Wire, Cursor> cursors_;
  FlatMap<Word, unsigned> fences_;  // By number: 1 if the old list has it, plus 2 if the new does.
};

}  // namespace

void inherit_origins(std::span<const Step> old, std::span<Step> steps, Tables& tables) {
  const auto has_origin = [&](const Step& step) { return tables.number(step.origin) != 0; };
  const auto first = std::ranges::find_if(old, has_origin);
  if (first == old.end()) {
    return;
  }
  std::optional<Alignment> alignment;
  if (!std::ranges::equal(old, steps, [&](const Step& a, const Step& b) {
        return std::ranges::is_permutation(tables.wires(a), tables.wires(b));
      })) {
    alignment.emplace(old, steps, tables);
  }
  std::vector<std::uint32_t> labels(steps.size());
  for (std::size_t index = 0; index < steps.size(); ++index) {
    tick(index);
    Step& step = steps[index];
    Origin found = alignment ? alignment->next(step) : old[index].origin;
    // Python hides a gate from the passes by putting a fence in its place for a while.
    if (!alignment && step.is_gate() == old[index].is_gate() &&
        !tables.are_equal(step, old[index])) {
      found = found.derived();
    }
    labels[index] = tables.label(step.origin);
    step.origin = tables.unlabelled(has_origin(step) ? step.origin : found);
  }
  if (alignment) {
    fill_origins(steps, tables);
  }
  for (std::size_t index = 0; index < steps.size(); ++index) {
    Origin& origin = steps[index].origin;
    const bool is_orphan = alignment && !origin && steps[index].is_gate();
    origin = tables.labelled(is_orphan ? first->origin.derived() : origin, labels[index]);
  }
}

std::vector<Step> in_place_of(const StepList& list, std::span<const Index> members,
                              const StepList& replacement, Wires wires) {
  std::vector<Step> old;
  old.reserve(members.size());
  for (const Index index : members) {
    if (list[index].origin) {
      old.push_back(list[index]);
    }
  }
  std::vector<Step> steps = placed(replacement, wires);
  inherit_origins(old, steps, list.tables());
  return steps;
}

void fill_origins(std::span<Step> steps, const Tables& tables) {
  // Two sweeps that stop at fences, and then two in which a gate may derive from a fence.
  for (int sweep = 0; sweep < 4; ++sweep) {
    FlatMap<Word, Origin> nearest;
    bool is_done = true;
    for (std::size_t count = 0; count < steps.size(); ++count) {
      Step& step = steps[sweep % 2 == 0 ? steps.size() - 1 - count : count];
      for (const Wire wire : tables.wires(step)) {
        step.origin = step.origin || !step.is_gate() ? step.origin : nearest[wire];
      }
      for (const Wire wire : tables.wires(step)) {
        if (step.origin || sweep < 2) {
          nearest[wire] = step.is_gate() || sweep >= 2 ? step.origin.derived() : Origin();
        }
      }
      is_done = is_done && (step.origin || !step.is_gate());
    }
    if (is_done) {
      return;
    }
  }
}

}  // namespace rqm
