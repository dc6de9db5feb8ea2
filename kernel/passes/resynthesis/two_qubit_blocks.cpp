#include "passes/resynthesis/two_qubit_blocks.hpp"

#include <utility>

#include "steps/origins.hpp"
#include "steps/writer.hpp"

namespace rqm {
namespace {

// From its first CX to its last.
struct TwoQubitBlock {
  std::array<Wire, 2> wires;
  Index first;
  Index last;
  std::size_t entanglers = 1;
  std::size_t inner_gates = 0;
  // How many of the four places around it have a single-qubit gate already.
  std::size_t bordering = 0;
};

class TwoQubitBlocks {
 public:
  explicit TwoQubitBlocks(const StepList& steps)
      : next_(steps.size(), NO_STEP), states_(steps.width()) {
    for (Index index = 0; index < steps.size(); ++index) {
      tick(index);
      const Step& step = steps[index];
      if (step.is(Kind::CX)) {
        add_cx(index, step.on[0], step.on[1]);
      } else if (step.is(Kind::QUATERNION) && states_[step.on[0]].gate == NO_STEP) {
        states_[step.on[0]].gate = index;
      } else {
        for (const Wire wire : steps.wires(step)) {
          close(wire);
        }
      }
    }
    for (Wire wire = 0; wire < steps.width(); ++wire) {
      close(wire);
    }
  }

  template <class Visit>
  void for_each_member(const TwoQubitBlock& block, Visit visit) const {
    for (Index index = block.first; index != NO_STEP; index = next_[index]) {
      visit(index);
    }
  }

  std::vector<TwoQubitBlock> all;

 private:
  struct WireState {
    Index block = NO_STEP;
    Index gate = NO_STEP;  // The quaternion since the last CX.
  };

  // Returns 1 if the wire has a gate here.
  std::size_t close(Wire wire) {
    const WireState state = std::exchange(states_[wire], {});
    const std::size_t found = state.gate == NO_STEP ? 0 : 1;
    if (state.block != NO_STEP) {
      all[state.block].bordering += found;
    }
    return found;
  }

  void add_cx(Index index, Wire a, Wire b) {
    if (states_[a].block == NO_STEP || states_[a].block != states_[b].block) {
      const std::size_t bordering = close(a) + close(b);
      states_[a].block = states_[b].block = static_cast<Index>(all.size());
      all.push_back({.wires = {a, b}, .first = index, .last = index, .bordering = bordering});
      return;
    }
    TwoQubitBlock& block = all[states_[a].block];
    for (const Wire wire : block.wires) {
      if (const Index gate = std::exchange(states_[wire].gate, NO_STEP); gate != NO_STEP) {
        block.last = next_[block.last] = gate;
        ++block.inner_gates;
      }
    }
    block.last = next_[block.last] = index;
    ++block.entanglers;
  }

  std::vector<Index> next_;  // By step: the next member of its two-qubit block.
  std::vector<WireState> states_;
};

// Whether a replacement with these gates between its entanglers, and any around them, is wanted.
bool is_wanted(const TwoQubitBlock& block, Entangler entangler, std::size_t entanglers,
               std::size_t inner_gates) {
  if (entangler == Entangler::CX) {
    return std::pair(entanglers, inner_gates + 4) <
           std::pair(block.entanglers, block.inner_gates + block.bordering);
  }
  return entangler == Entangler::ISWAP || entanglers < block.entanglers;
}

}  // namespace

void for_each_step(const Layers& layers, std::array<Wire, 2> wires, Tables& tables,
                   const std::function<void(const Step&)>& take) {
  for (std::size_t place = 0; place < layers.locals.size(); ++place) {
    for (const std::size_t side : {0U, 1U}) {
      if (layers.locals[place][side] != IDENTITY) {
        take(quaternion_step(layers.locals[place][side], wires[side]));
      }
    }
    if (place == layers.links.size()) {
      break;
    }
    const auto [control, angle] = layers.links[place];
    if (layers.entangler == Entangler::CX) {
      take(cx_step(wires[control], wires[1 - control]));
    } else if (layers.entangler == Entangler::RZZ) {
      take(tables.gate(Known::RZZ, wires, std::array{Angle(angle)}));
    } else {
      take(tables.gate(Known::ISWAP, wires));
    }
  }
}

std::vector<std::vector<Index>> two_qubit_blocks(const StepList& steps) {
  const TwoQubitBlocks blocks(steps);
  std::vector<std::vector<Index>> result;
  for (const TwoQubitBlock& block : blocks.all) {
    std::vector<Index>& members = result.emplace_back();
    blocks.for_each_member(block, [&](Index index) { members.push_back(index); });
  }
  return result;
}

StepList resynthesize_blocks(const StepList& steps, Entangler entangler, const Coupling& pairs) {
  const TwoQubitBlocks blocks(steps);
  Edits edits;
  std::size_t seen = 0;
  for (const TwoQubitBlock& block : blocks.all) {
    tick(seen++);
    if ((block.entanglers == 1 && entangler != Entangler::ISWAP) ||
        !pairs.connects(block.wires[0], block.wires[1])) {
      continue;
    }
    Matrix matrix = UNIT;
    blocks.for_each_member(block,
                           [&](Index index) { apply_step(steps[index], block.wires[0], matrix); });
    if (entangler == Entangler::CX) {
      const auto least = static_cast<std::size_t>(cx_at_least(matrix));
      if (!is_wanted(block, entangler, least, least == 2 ? 1 : 0)) {
        continue;
      }
    }
    const Layers layers = synthesize(matrix, entangler);
    if (!is_wanted(block, entangler, layers.links.size(), layers.inner_gates())) {
      continue;
    }
    if (const auto [phase, error] = fit(layers.matrix(), matrix); error < TOLERANCE) {
      blocks.for_each_member(block, [&](Index index) { edits.replace(index); });
      for_each_step(layers, block.wires, steps.tables(),
                    [&](const Step& step) { edits.add(step); });
      edits.phase.add(phase);
    }
  }
  return edits.apply(steps);
}

StepList replace_blocks(const StepList& steps,
                        const std::function<std::optional<StepList>(const StepList&)>& improve) {
  Edits edits;
  for (const std::vector<Index>& indices : two_qubit_blocks(steps)) {
    const Wires wires = steps.wires(steps[indices[0]]);
    std::vector<Step> members;
    for (const Index index : indices) {
      Step& step = members.emplace_back(steps[index]);
      for (Wire& wire : std::span(step.on).first(step.width)) {
        wire = wire == wires[0] ? 0 : 1;
      }
    }
    if (const std::optional<StepList> better = improve(steps.window(std::move(members), 2))) {
      edits.replace_all(indices);
      edits.add_all(in_place_of(steps, indices, *better, wires));
      edits.phase.add(better->phase());
    }
  }
  return edits.apply(steps);
}

}  // namespace rqm
