#include "pauli_networks/planner.hpp"

#include <algorithm>
#include <tuple>

#include "pauli_networks/partial_plan.hpp"
#include "support/watch.hpp"

namespace rqm {
namespace {

using moves::History;
using moves::Offer;
using moves::PartialPlan;

// How many of its best moves each plan of a beam puts forward.
constexpr std::size_t BRANCHES = 3;

std::optional<Plan> plan_greedily(PartialPlan& planner, std::size_t budget) {
  std::vector<Offer> offers;
  for (std::size_t moves = 0;; ++moves) {
    planner.find_offers(1, offers);
    if (offers.empty()) {
      return planner.plan();
    }
    if (moves == budget) {
      return std::nullopt;
    }
    planner.take(offers[0]);
    if (moves % 64 == 63) {
      poll();
    }
  }
}

// A beam costs many times what a greedy plan does, so against a long rival it is put on trial:
// after a fifth of the rival's moves, it must have done more rotations than the rival had by then.
// Returns that number of moves, and the rival's number of rotations.
std::pair<std::size_t, std::size_t> trial_against(const Plan& rival) {
  constexpr std::size_t SHORTEST_TRIAL = 24;
  const std::size_t trial = count_moves(rival) / 5;
  std::size_t moves = 0;
  std::size_t rotations = 0;
  for (const Move& move : rival) {
    ++(move.rotation == NO_STEP ? moves : rotations);
    if (moves > trial) {
      break;
    }
  }
  const bool has_more = rotations + count_moves(rival) < rival.size();
  return {trial >= SHORTEST_TRIAL && has_more ? trial : rival.size(), rotations};
}

// Keeps the `width` most promising plans of each length. The first that is complete wins.
std::optional<Plan> plan_in_a_beam(const PartialPlan& start, std::size_t width, std::size_t budget,
                                   const Plan& rival) {
  const auto [trial, pace] = trial_against(rival);
  using Ranked = std::pair<double, std::size_t>;  // The work left, and a place in `plans`.
  std::vector<PartialPlan> plans(2 * width, start);
  std::vector<PartialPlan> longer = plans;
  std::vector<Ranked> beam{{0, 0}};
  std::vector<std::tuple<double, std::size_t, Offer>> candidates;
  std::vector<Offer> offers;
  for (std::size_t moves = 0;; ++moves) {
    poll();
    candidates.clear();
    for (const auto& [work, place] : beam) {
      plans[place].find_offers(BRANCHES, offers);
      if (offers.empty()) {
        return plans[place].plan();
      }
      for (const Offer& offer : offers) {
        candidates.emplace_back(work + static_cast<double>(offer.score - offers[0].for_depth),
                                place, offer);
      }
    }
    if (moves == budget ||
        (moves == trial && plans[beam[0].second].plan().size() <= moves + pace)) {
      return std::nullopt;
    }
    std::ranges::sort(candidates);
    const PartialPlan::Yardstick yardstick = plans[beam[0].second].yardstick();
    beam.clear();
    for (std::size_t place = 0; place < std::min(candidates.size(), longer.size()); ++place) {
      const auto& [work, parent, offer] = candidates[place];
      longer[place] = plans[parent];
      longer[place].take(offer);
      beam.emplace_back(longer[place].work_left(yardstick), place);
    }
    // Plans with the same estimate mostly have the same moves, in another order.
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
  return plan_greedily(planner, budget);
}

std::optional<Plan> plan_shorter(const PauliGraph& graph, const RotationOrder& order,
                                 const Strategy& strategy, std::size_t beam, const Plan& rival) {
  History history;
  const std::size_t length = count_moves(rival);
  return length == 0 ? std::nullopt
                     : plan_in_a_beam({graph, order, strategy, history}, beam, length - 1, rival);
}

std::size_t count_moves(const Plan& plan) {
  return static_cast<std::size_t>(std::ranges::count(plan, NO_STEP, &Move::rotation));
}

}  // namespace rqm
