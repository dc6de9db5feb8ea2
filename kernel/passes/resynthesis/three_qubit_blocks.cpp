#include "passes/resynthesis/three_qubit_blocks.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <utility>

#include "steps/origins.hpp"
#include "steps/writer.hpp"
#include "synthesis/three_qubit.hpp"

namespace rqm {
namespace {

// The constants are empirical. A three-qubit block with fewer CX is too seldom shortened to try.
constexpr std::size_t FEWEST_CX = 4;
// It takes at most this many on each side of its seed, which keeps its rounding error small.
constexpr std::size_t MOST_CX = 400;
// How far along a wire a third wire is looked for.
constexpr Index LOOKAHEAD = 24;
// The work for one with FEWEST_CX, with one more, and so on. Longer ones are likelier to be
// shortened, and each try takes longer.
constexpr std::array<std::int64_t, 5> WORK{500, 1'500, 4'000, 10'000, 20'000};
// The work for all together, not counting what follows a success.
constexpr std::int64_t TOTAL_WORK = 500'000;

// Gates on three wires that can all be moved to the place of one CX among them, the *seed*.
struct ThreeQubitBlock {
  std::array<Wire, 3> wires{};  // In rising order.
  // By wire: the members are those from `begins` up to `ends` among the steps on that wire.
  std::array<Index, 3> begins{};
  std::array<Index, 3> ends{};
  Index seed = 0;
  std::size_t cx = 0;

  [[nodiscard]] unsigned side_of(Wire wire) const { return place_among(wires, wire); }
  [[nodiscard]] bool contains(const ThreeQubitBlock& other) const {
    return std::ranges::all_of(std::array{0, 1, 2}, [&](int side) {
      return begins[side] <= other.begins[side] && other.ends[side] <= ends[side];
    });
  }
  // Whether both can be moved to their seeds. On a shared wire they must be in the seeds' order.
  [[nodiscard]] bool is_clear_of(const ThreeQubitBlock& other) const {
    return std::ranges::all_of(std::array{0, 1, 2}, [&](int own) {
      const unsigned side = other.side_of(wires[own]);
      return side == 3 || (seed < other.seed ? ends[own] <= other.begins[side]
                                             : other.ends[side] <= begins[own]);
    });
  }
};

// The steps on each wire, and the three-qubit blocks that they form.
class ThreeQubitBlocks {
 public:
  explicit ThreeQubitBlocks(const StepList& steps) : steps_(steps), by_wire_(steps.width()) {
    for (Index index = 0; index < steps.size(); ++index) {
      for (const Wire wire : steps.wires(steps[index])) {
        by_wire_[wire].push_back(index);
      }
    }
  }

  // They may overlap, but none is part of the one before it on the same wires.
  [[nodiscard]] std::vector<ThreeQubitBlock> blocks() const {
    std::vector<ThreeQubitBlock> result;
    std::map<std::array<Wire, 3>, std::size_t> latest;
    for (Index seed = 0; seed < steps_.size(); ++seed) {
      tick(seed);
      const Step& step = steps_[seed];
      for (const Wire third : step.is(Kind::CX) ? neighbours(seed) : std::vector<Wire>()) {
        ThreeQubitBlock block{.wires = {step.on[0], step.on[1], third}, .seed = seed};
        std::ranges::sort(block.wires);
        for (const unsigned side : {0U, 1U, 2U}) {
          block.begins[side] = block.ends[side] = place_of(seed, block.wires[side]);
        }
        const auto known = latest.find(block.wires);
        ThreeQubitBlock* last = known == latest.end() ? nullptr : &result[known->second];
        if (last != nullptr && last->cx > LOOKAHEAD && last->contains(block)) {
          continue;
        }
        grow(block, false);
        grow(block, true);
        if (block.cx < FEWEST_CX || (last != nullptr && last->contains(block)) ||
            std::ranges::any_of(
                std::array{0, 1, 2},
                [&](int side) { return block.begins[side] == block.ends[side]; })) {
          continue;
        }
        if (last != nullptr && block.contains(*last)) {
          *last = block;
        } else {
          latest[block.wires] = result.size();
          result.push_back(block);
        }
      }
    }
    return result;
  }

  // In order.
  [[nodiscard]] std::vector<Index> members(const ThreeQubitBlock& block) const {
    std::vector<Index> result;
    for (const unsigned side : {0U, 1U, 2U}) {
      const std::vector<Index>& sequence = by_wire_[block.wires[side]];
      result.insert(result.end(), sequence.begin() + block.begins[side],
                    sequence.begin() + block.ends[side]);
    }
    std::ranges::sort(result);
    result.erase(std::ranges::unique(result).begin(), result.end());
    return result;
  }

  [[nodiscard]] three::Ansatz circuit_of(const ThreeQubitBlock& block) const {
    three::Ansatz result;
    for (const Index index : members(block)) {
      const Step& step = steps_[index];
      const unsigned first = block.side_of(step.on[0]);
      if (step.is(Kind::QUATERNION)) {
        result.last[first].q = multiply(step.q(), result.last[first].q);
        continue;
      }
      const unsigned second = block.side_of(step.on[1]);
      result.stages.push_back(
          {{first, second},
           {std::exchange(result.last[first], {}), std::exchange(result.last[second], {})}});
    }
    return result;
  }

 private:
  [[nodiscard]] Index place_of(Index index, Wire wire) const {
    return static_cast<Index>(std::ranges::lower_bound(by_wire_[wire], index) -
                              by_wire_[wire].begin());
  }

  // The next other wire that each wire of a CX is joined to, before it and after.
  [[nodiscard]] std::vector<Wire> neighbours(Index seed) const {
    std::vector<Wire> result;
    const Step& own = steps_[seed];
    for (const Wire wire : {own.on[0], own.on[1]}) {
      const std::vector<Index>& sequence = by_wire_[wire];
      for (const Index direction : {Index{1}, ~Index{0}}) {
        Index place = place_of(seed, wire) + direction;
        for (Index left = LOOKAHEAD; left > 0 && place < sequence.size();
             --left, place += direction) {
          const Step& step = steps_[sequence[place]];
          const Wire other = step.on[0] == wire ? step.on[1] : step.on[0];
          if (step.is(Kind::CX) && other != own.on[0] && other != own.on[1]) {
            result.push_back(other);
            break;
          }
        }
      }
    }
    std::ranges::sort(result);
    result.erase(std::ranges::unique(result).begin(), result.end());
    return result;
  }

  // Adds each CX that is next on both its wires, with the quaternions on the way to it.
  void grow(ThreeQubitBlock& block, bool forwards) const {
    std::array<Index, 3>& edges = forwards ? block.ends : block.begins;
    // The place of the nearest step outside that is no quaternion. It may be out of range.
    const auto next_on = [&](unsigned side) {
      const std::vector<Index>& sequence = by_wire_[block.wires[side]];
      Index place = forwards ? edges[side] : edges[side] - 1;
      while (place < sequence.size() && steps_[sequence[place]].is(Kind::QUATERNION)) {
        place = forwards ? place + 1 : place - 1;
      }
      return std::pair(place, place < sequence.size() ? sequence[place] : NO_STEP);
    };
    const std::size_t most = block.cx + MOST_CX;
    for (unsigned side = 0, misses = 0; misses < 3 && block.cx < most; side = (side + 1) % 3) {
      const unsigned other = (side + 1) % 3;
      const auto [place, index] = next_on(side);
      const auto [other_place, other_index] = next_on(other);
      if (index == NO_STEP || index != other_index || !steps_[index].is(Kind::CX)) {
        ++misses;
        continue;
      }
      edges[side] = place + (forwards ? 1 : 0);
      edges[other] = other_place + (forwards ? 1 : 0);
      ++block.cx;
      misses = 0;
    }
  }

  const StepList& steps_;
  std::vector<std::vector<Index>> by_wire_;
};

// Three-qubit blocks with the same gates and the same allowed pairs, which are searched once.
struct Problem {
  three::Ansatz circuit;
  unsigned forbidden = 0;
  std::vector<ThreeQubitBlock> blocks;
  std::optional<three::Ansatz> shorter;

  [[nodiscard]] std::int64_t work() const {
    return WORK[std::min(circuit.stages.size() - FEWEST_CX, WORK.size() - 1)];
  }
  [[nodiscard]] std::size_t saving() const {
    return shorter ? circuit.stages.size() - shorter->stages.size() : 0;
  }
};

// As many as there is work for. Those with the most CX in all come first.
std::vector<Problem> problems_of(const ThreeQubitBlocks& finder, const Coupling& coupling) {
  std::vector<Problem> result;
  std::map<std::vector<double>, std::size_t> places;
  for (const ThreeQubitBlock& block : finder.blocks()) {
    Problem problem{finder.circuit_of(block), 0, {}, {}};
    for (const unsigned side : {0U, 1U, 2U}) {
      const bool joined =
          coupling.connects(block.wires[(side + 1) % 3], block.wires[(side + 2) % 3]);
      problem.forbidden |= joined ? 0 : 1U << side;
    }
    std::vector<double> key{static_cast<double>(problem.forbidden)};
    for (const auto& [wires, before] : problem.circuit.stages) {
      key.push_back((3 * wires[0]) + wires[1]);
      key.insert(key.end(), before[0].q.begin(), before[0].q.end());
      key.insert(key.end(), before[1].q.begin(), before[1].q.end());
    }
    for (const three::Slot& slot : problem.circuit.last) {
      key.insert(key.end(), slot.q.begin(), slot.q.end());
    }
    const auto [place, is_new] = places.emplace(std::move(key), result.size());
    if (is_new) {
      result.push_back(std::move(problem));
    }
    result[place->second].blocks.push_back(block);
    tick(result[place->second].blocks.size() + result.size());
  }
  std::ranges::stable_sort(result, std::greater(), [](const Problem& problem) {
    return problem.blocks.size() * (problem.circuit.stages.size() + 1 - FEWEST_CX);
  });
  std::int64_t left = TOTAL_WORK;
  result.erase(std::ranges::find_if(
                   result, [&](const Problem& problem) { return (left -= problem.work()) < 0; }),
               result.end());
  return result;
}

StepList steps_of(const Problem& problem, const three::Ansatz& shorter,
                  const ThreeQubitBlock& block, const StepList& source) {
  std::vector<Step> steps;
  double phase = three::match(shorter.unitary(), problem.circuit.unitary()).phase;
  const auto add = [&](const three::Slot& slot, unsigned side) {
    if (slot.q != IDENTITY) {
      const Phased gate = canonical(slot.q);
      steps.push_back(quaternion_step(gate.q, block.wires[side]));
      phase = wrap(phase + gate.phase);
    }
  };
  for (const auto& [wires, before] : shorter.stages) {
    add(before[0], wires[0]);
    add(before[1], wires[1]);
    steps.push_back(cx_step(block.wires[wires[0]], block.wires[wires[1]]));
  }
  for (const unsigned side : {0U, 1U, 2U}) {
    add(shorter.last[side], side);
  }
  return source.with(std::move(steps), Angle(phase), false);
}

struct Choice {
  ThreeQubitBlock block;
  StepList replacement;
};

// By seed. Of three-qubit blocks that conflict, the one that saves most is taken.
std::map<Index, Choice> choose(std::vector<Problem>& problems, const StepList& steps) {
  std::ranges::stable_sort(problems, std::greater(), &Problem::saving);
  std::map<Index, Choice> chosen;
  // By wire and by seed. They are in order, so a new one need only be clear of its neighbours.
  std::vector<std::map<Index, const ThreeQubitBlock*>> on_wire(steps.width());
  const auto is_clear_on = [&](const ThreeQubitBlock& block, Wire wire) {
    const auto next = on_wire[wire].lower_bound(block.seed);
    return (next == on_wire[wire].end() || block.is_clear_of(*next->second)) &&
           (next == on_wire[wire].begin() || block.is_clear_of(*std::prev(next)->second));
  };
  for (const Problem& problem : problems) {
    if (!problem.shorter) {
      break;
    }
    const three::Ansatz& shorter = *problem.shorter;
    for (const ThreeQubitBlock& block : problem.blocks) {
      if (std::ranges::all_of(block.wires, [&](Wire wire) { return is_clear_on(block, wire); })) {
        chosen.emplace(block.seed, Choice{block, steps_of(problem, shorter, block, steps)});
        for (const Wire wire : block.wires) {
          on_wire[wire][block.seed] = &block;
        }
      }
    }
  }
  return chosen;
}

Rebuilt spliced(const StepList& steps, const ThreeQubitBlocks& finder,
                const std::map<Index, Choice>& chosen) {
  std::vector<bool> is_member(steps.size());
  for (const auto& [seed, choice] : chosen) {
    for (const Index index : finder.members(choice.block)) {
      is_member[index] = true;
    }
  }
  std::vector<Step> reordered;
  std::vector<Splice> splices;
  Writer writer(steps);
  for (Index index = 0; index < steps.size(); ++index) {
    if (!is_member[index]) {
      writer.push(reordered.emplace_back(steps[index]));
    } else if (const auto found = chosen.find(index); found != chosen.end()) {
      const auto& [block, replacement] = found->second;
      const auto begin = static_cast<Index>(reordered.size());
      for (const Index member : finder.members(block)) {
        reordered.push_back(steps[member]);
      }
      std::vector<Step> added(replacement.begin(), replacement.end());
      inherit_origins(std::span(reordered).subspan(begin), added, steps.tables());
      splices.emplace_back(begin, reordered.size(), steps.with(added, replacement.phase(), false));
      writer.push_all(added);
      writer.phase.add(replacement.phase());
    }
  }
  return {steps.with(std::move(reordered), steps.phase(), true), splices, writer.finish()};
}

}  // namespace

Rebuilt resynthesize_three_qubit_blocks(const StepList& steps, Word seed,
                                        const Coupling& coupling) {
  const ThreeQubitBlocks finder(steps);
  std::vector<Problem> problems = problems_of(finder, coupling);
  parallel_with_progress(problems.size(), WORK[0] * problems.size(), [&](std::size_t index) {
    Problem& problem = problems[index];
    Random random(mix(seed, index));
    problem.shorter = three::shortened(problem.circuit, problem.forbidden, problem.work(), random);
  });
  const std::map<Index, Choice> chosen = choose(problems, steps);
  return chosen.empty() ? Rebuilt{steps, {}, steps} : spliced(steps, finder, chosen);
}

}  // namespace rqm
