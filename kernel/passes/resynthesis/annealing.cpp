#include "passes/resynthesis/annealing.hpp"

#include "passes/resynthesis/windows.hpp"
#include "pauli_networks/rewiring.hpp"
#include "steps/counting.hpp"
#include "support/watch.hpp"

namespace rqm {
namespace {

// The constants are empirical.
constexpr std::size_t PROPOSALS_PER_CX = 3;
// The temperature is temperature · (share of the sweeps left - COLD), so the last of them are
// greedy.
constexpr double COLD = 0.1;
// A window is *crowded* if it has more rotations than this for each CX, as it does when its gates
// are generic. Few other networks have a place for them all, so it is given up if the first of
// `TRIAL` equal parts of the run saves nothing.
constexpr std::size_t CROWDED = 3;
constexpr std::size_t TRIAL = 8;

std::optional<StepList> annealed(const StepList& window, const Annealing& annealing,
                                 const Coupling& coupling) {
  if (count_cx(window) < window.width()) {  // Fewer could not join all its wires.
    return std::nullopt;
  }
  Network network(window);
  Random random(annealing.seed);
  Rewirer rewirer(network, coupling, random);
  const bool is_crowded = network.rotations() > CROWDED * network.cx_count;
  std::size_t fewest = network.cx_count;
  std::optional<std::vector<Node>> best;
  for (std::size_t sweep = 0; sweep < annealing.sweeps && network.cx_count > 0; ++sweep) {
    poll();
    const double left = 1 - (static_cast<double>(sweep) / static_cast<double>(annealing.sweeps));
    network.shuffle(random);
    for (std::size_t step = PROPOSALS_PER_CX * network.cx_count; step-- > 0;) {
      rewirer.step(annealing.temperature * (left - COLD));
    }
    if (is_crowded && sweep == annealing.sweeps / TRIAL && !best && network.cx_count >= fewest) {
      break;
    }
    if (network.cx_count < fewest ||
        (network.cx_count == fewest && left < COLD && annealing.accepts_ties)) {
      fewest = network.cx_count;
      network.gather(best.emplace());
    }
  }
  return best ? std::optional(network.realize(*best)) : std::nullopt;
}

// Critical paths are measured once a sweep and go stale with each rewrite, so sweeps are short.
std::optional<StepList> annealed_for_depth(const StepList& window, const Annealing& annealing,
                                           const Coupling& coupling) {
  Network network(window);
  Random random(annealing.seed);
  Rewirer rewirer(network, coupling, random);
  network.schedule(random);
  std::pair least{network.depth, network.cx_count};
  std::optional<std::vector<Node>> best;
  const std::size_t sweeps = 2 * annealing.sweeps;
  for (std::size_t sweep = 0; sweep < sweeps && network.cx_count > 0; ++sweep) {
    poll();
    const double left = 1 - (static_cast<double>(sweep) / static_cast<double>(sweeps));
    for (std::size_t step = network.cx_count; step-- > 0;) {
      rewirer.step_for_depth(annealing.temperature * (left - COLD));
    }
    network.schedule(random);
    if (const std::pair now{network.depth, network.cx_count};
        now < least || (now == least && annealing.accepts_ties)) {
      least = now;
      network.gather(best.emplace());
    }
  }
  return best ? std::optional(network.realize(*best)) : std::nullopt;
}

}  // namespace

StepList anneal(const StepList& steps, const Annealing& annealing, const Coupling& coupling) {
  const auto improve = [&](const StepList& window) {
    return (annealing.for_depth ? annealed_for_depth : annealed)(
        window, annealing, coupling.is_limited() ? Coupling(window) : Coupling());
  };
  return improve_windows(steps, NETWORK_WIRES, steps.size() * annealing.sweeps, improve);
}

}  // namespace rqm
