#include "passes/resynthesis/resynthesis.hpp"

#include <algorithm>
#include <atomic>

#include "passes/resynthesis/windows.hpp"
#include "steps/counting.hpp"
#include "steps/writer.hpp"

namespace rqm {
namespace {

// Empirically, a plan this much longer than its window may still be shorter after the clean-up.
constexpr double PROMISING = 1.15;
// Or this much longer, if a beam will go over it again.
constexpr double PROMISING_FOR_A_BEAM = 1.25;

// The shortest plan for a window from one of its ends.
struct Attempt {
  explicit Attempt(const StepList& window) : graph(window), order(graph) {}

  // `budget` is the length of the best plan from either end. A plan as long as that is still kept,
  // so that the winner does not depend on which end's thread finishes first.
  void run(const Strategy& strategy, std::atomic<std::size_t>& budget) {
    if (best && length == 0) {
      return;
    }
    if (auto found = plan(graph, order, strategy,
                          best ? std::min(length - 1, budget.load()) : budget.load())) {
      length = count_two_qubit_gates(*found);
      best = std::move(found);
      best_strategy = strategy;
      budget = std::min(length, budget.load());
    }
  }

  PauliGraph graph;
  RotationOrder order;
  std::optional<Plan> best;
  Strategy best_strategy{};
  std::size_t length = 0;
};

std::optional<StepList> improved(const StepList& window, const Resynthesis& options) {
  const std::size_t count = count_cx(window);
  if (count < window.width()) {  // Fewer could not join all its wires.
    return std::nullopt;
  }
  const auto times = [](std::size_t number, double factor) {
    return static_cast<std::size_t>(static_cast<double>(number) * factor);
  };
  const std::size_t most = times(count, 1 + options.slack) - 1;
  std::atomic budget = options.beam > 1   ? times(most, PROMISING_FOR_A_BEAM)
                       : options.clean_up ? times(most + 1, PROMISING)
                                          : most;
  std::array<std::optional<Attempt>, 2> ends;
  parallel_for(ends.size(), window.size(), [&](std::size_t end) {
    Attempt& attempt = ends[end].emplace(end == 0 ? window : mirrored(window));
    for (const Strategy& strategy : options.strategies) {
      attempt.run(strategy, budget);
    }
  });
  const auto& [first, last] = ends;
  if (!first || !last) {
    return std::nullopt;
  }
  const bool backwards = last->best && (!first->best || last->length < first->length);
  const Attempt& winner = backwards ? *last : *first;
  if (!winner.best) {
    return std::nullopt;
  }
  const std::optional<Plan> shorter =
      options.beam > 1 ? plan_shorter(winner.graph, winner.order, winner.best_strategy,
                                      options.beam, *winner.best)
                       : std::nullopt;
  StepList result = winner.graph.realize(shorter ? *shorter : *winner.best);
  result = backwards ? mirrored(result) : result;
  result = options.clean_up ? options.clean_up(result) : result;
  return count_cx(result) <= most ? std::optional(result) : std::nullopt;
}

}  // namespace

StepList resynthesize(const StepList& steps, const Resynthesis& options) {
  return improve_windows(steps, options.width, steps.size(), [&](const StepList& window) {
    poll();
    return improved(window, options);
  });
}

}  // namespace rqm
