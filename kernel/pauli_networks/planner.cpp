#include "pauli_networks/planner.hpp"

#include <algorithm>
#include <tuple>

#include "pauli_networks/partial_plan.hpp"
#include "support/watch.hpp"

namespace rqm {
namespace {

using planning::Candidate;
using planning::History;
using planning::PartialPlan;

// How many candidates each plan in the beam contributes. It is empirical.
constexpr std::size_t BRANCHES = 3;

// Beam search is slow, so it is abandoned if, after a fifth of the rival's two-qubit gates, it has
// emitted no more rotations than the rival had. Returns those two counts. The first is out of reach
// if the rival is short or has no rotations left by then. The thresholds are empirical.
std::pair<std::size_t, std::size_t> checkpoint_for(const Plan& rival) {
  constexpr std::size_t EARLIEST = 24;
  const std::size_t checkpoint = count_two_qubit_gates(rival) / 5;
  std::size_t gates = 0;
  std::size_t rotations = 0;
  for (const PlannedGate& gate : rival) {
    ++(gate.rotation == NO_STEP ? gates : rotations);
    if (gates > checkpoint) {
      break;
    }
  }
  const bool has_more = rotations + count_two_qubit_gates(rival) < rival.size();
  return {checkpoint >= EARLIEST && has_more ? checkpoint : rival.size(), rotations};
}

// Each step ranks the candidates by heuristic cost of the parent plus score, applies the best
// 2·`width`, and keeps the `width` of least heuristic cost. The first complete plan is returned.
std::optional<Plan> plan_in_a_beam(const PartialPlan& start, std::size_t width, std::size_t budget,
                                   const Plan& rival) {
  const auto [checkpoint, rival_rotations] = checkpoint_for(rival);
  using Ranked = std::pair<double, std::size_t>;  // A heuristic cost, and an index in `plans`.
  std::vector<PartialPlan> plans(2 * width, start);
  std::vector<PartialPlan> longer = plans;
  std::vector<Ranked> beam{{0, 0}};
  std::vector<std::tuple<double, std::size_t, Candidate>> candidates;
  std::vector<Candidate> best;
  for (std::size_t gates = 0;; ++gates) {
    poll();
    candidates.clear();
    for (const auto& [cost, place] : beam) {
      plans[place].find_candidates(BRANCHES, best);
      if (best.empty()) {
        return plans[place].plan();
      }
      for (const Candidate& candidate : best) {
        candidates.emplace_back(cost + static_cast<double>(candidate.score - best[0].depth_term),
                                place, candidate);
      }
    }
    if (gates == budget ||
        (gates == checkpoint && plans[beam[0].second].plan().size() <= gates + rival_rotations)) {
      return std::nullopt;
    }
    std::ranges::sort(candidates);
    const PartialPlan::Scale scale = plans[beam[0].second].scale();
    beam.clear();
    for (std::size_t place = 0; place < std::min(candidates.size(), longer.size()); ++place) {
      const auto& [cost, parent, candidate] = candidates[place];
      longer[place] = plans[parent];
      longer[place].append(candidate);
      beam.emplace_back(longer[place].heuristic_cost(scale), place);
    }
    // Plans of equal heuristic cost mostly differ only in the order of their gates.
    std::ranges::sort(beam);
    beam.erase(std::ranges::unique(beam, {}, &Ranked::first).begin(), beam.end());
    beam.resize(std::min(beam.size(), width));
    plans.swap(longer);
  }
}

}  // namespace

std::optional<Plan> plan(const PauliGraph& graph, const RotationOrder& order,
                         const Strategy& strategy, std::size_t budget) {
  History history;
  PartialPlan planner(graph, order, strategy, history);
  std::vector<Candidate> best;
  for (std::size_t gates = 0;; ++gates) {
    planner.find_candidates(1, best);
    if (best.empty()) {
      return planner.plan();
    }
    if (gates == budget) {
      return std::nullopt;
    }
    planner.append(best[0]);
    if (gates % 64 == 63) {
      poll();
    }
  }
}

std::optional<Plan> plan_shorter(const PauliGraph& graph, const RotationOrder& order,
                                 const Strategy& strategy, std::size_t beam, const Plan& rival) {
  History history;
  const std::size_t length = count_two_qubit_gates(rival);
  return length == 0 ? std::nullopt
                     : plan_in_a_beam({graph, order, strategy, history}, beam, length - 1, rival);
}

std::size_t count_two_qubit_gates(const Plan& plan) {
  return static_cast<std::size_t>(std::ranges::count(plan, NO_STEP, &PlannedGate::rotation));
}

}  // namespace rqm
