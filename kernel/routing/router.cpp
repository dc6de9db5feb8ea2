#include "routing/router.hpp"

#include <algorithm>
#include <limits>

#include "routing/beam.hpp"
#include "routing/placement.hpp"
#include "steps/writer.hpp"

namespace rqm {
namespace {

// A chain of sweeps from one guessed layout, and the best sweep so far.
struct Trial {
  std::size_t input = 0;
  Random random{0};
  // The layout from which the next sweep goes. Until it has a qubit for each wire, one is guessed.
  Layout next;
  bool next_backwards = false;
  Sweep best;
  bool best_backwards = false;
  float score = std::numeric_limits<float>::infinity();
};

class LayoutSearch {
 public:
  LayoutSearch(const std::vector<RoutingInput>& inputs, const DeviceGraph& device,
               const RoutingOptions& options)
      : inputs_(inputs), device_(device), options_(options) {
    for (const RoutingInput& input : inputs) {
      Standing& standing = standings_.emplace_back(
          Standing{{Traversal(input.dag, false), Traversal(input.dag, true)}, {}, 0, {}});
      for (Index node = 0; node < input.dag.size(); ++node) {
        standing.coupled += input.dag[node].is_coupled ? 1 : 0;
      }
    }
  }

  std::vector<std::pair<std::size_t, Routed>> run() {
    add_first_trials();
    if (!trials_.empty()) {
      run_rounds();
    }
    std::vector<std::size_t> order;
    for (std::size_t number = 0; number < standings_.size(); ++number) {
      if (standings_[number].best_trial) {
        order.push_back(number);
      }
    }
    const auto best_trial = [&](std::size_t number) -> const Trial& {
      return standings_[number].best_trial.value();  // NOLINT(bugprone-unchecked-optional-access)
    };
    std::ranges::stable_sort(order, {},
                             [&](std::size_t number) { return best_trial(number).score; });
    std::vector<std::pair<std::size_t, Routed>> results;
    for (const std::size_t number : std::span(order).first(std::min(order.size(), options_.keep))) {
      const Trial& trial = best_trial(number);
      if (trial.score > (CLOSE * best_trial(order[0]).score) + SWAP_COST) {
        break;
      }
      const RoutingInput& input = inputs_[number];
      const Route found = route_of(standings_[number].traversals[trial.best_backwards ? 1 : 0],
                                   device_, trial.best, !input.pinned);
      results.emplace_back(number, input.dag.realize(found, device_.size(), options_.restore));
    }
    return results;
  }

 private:
  // The constants are empirical. An input that costs more than CLOSE · best + SWAP_COST is not
  // returned, since later passes will not make up the difference.
  static constexpr float CLOSE = 1.15F;
  // In each round, the trials become fewer and the beam wider by this factor.
  static constexpr std::size_t FACTOR = 3;
  static constexpr std::size_t WIDEST = 512;
  // The most rounds, and how many trials reach the last.
  static constexpr std::size_t ROUNDS = 4;
  static constexpr std::size_t LAST = 2;

  // What is kept for each input.
  struct Standing {
    std::array<Traversal, 2> traversals;
    std::vector<Index> components;
    std::size_t coupled;
    std::optional<Trial> best_trial;
  };

  // Gives each input that fits one trial, from a layout that needs no SWAP if one is found.
  void add_first_trials() {
    for (std::size_t number = 0; number < standings_.size(); ++number) {
      const auto& [dag, pinned] = inputs_[number];
      Trial trial{.input = number, .random = Random::from_state(number), .next = {}, .best = {}};
      if (pinned) {
        if (!is_connected(dag, *pinned)) {
          continue;
        }
        trial.next = *pinned;
      } else if (auto components = assign_components(dag, device_)) {
        standings_[number].components = std::move(*components);
        InteractionGraph graph(dag.width());
        for (Index node = 0; node < dag.size(); ++node) {
          if (dag[node].is_coupled) {
            graph.add(dag.pair(node)[0], dag.pair(node)[1], 1);
          }
        }
        auto layout = embed(graph, device_, 200 * (std::size_t{dag.width()} + device_.size()));
        if (layout && is_connected(dag, *layout)) {
          trial.next = std::move(*layout);
        }
      } else {
        continue;
      }
      trials_.push_back(std::move(trial));
    }
    run_round(1, 1);
  }

  [[nodiscard]] bool is_connected(const Dag& dag, const Layout& layout) const {
    for (Index node = 0; node < dag.size(); ++node) {
      const std::span<const Port> ports = dag.ports(node);
      const auto is_apart = [&](const Port& port) {
        return port.wire != dag.width() &&
               device_.distance(layout[port.wire], layout[ports[0].wire]) ==
                   DeviceGraph::UNREACHABLE;
      };
      if (dag[node].in_one_component && std::ranges::any_of(ports, is_apart)) {
        return false;
      }
    }
    return true;
  }

  // Drops the trials of an input that has been routed at no added cost, and of one that would lose
  // even if it needed no SWAP.
  void prune() {
    float least = std::numeric_limits<float>::infinity();
    for (const Standing& standing : standings_) {
      least = standing.best_trial ? std::min(least, standing.best_trial->score) : least;
    }
    std::erase_if(trials_, [&](const Trial& trial) {
      const std::optional<Trial>& best_trial = standings_[trial.input].best_trial;
      return (best_trial && best_trial->best.added <= 0) ||
             static_cast<float>(inputs_[trial.input].dag.cost()) >= least;
    });
  }

  void run_rounds() {
    const Trial& leader = trials_[0];
    const std::size_t work =
        std::min(options_.most_work, options_.work_per_node * standings_[leader.input].coupled);
    const std::size_t per_sweep =
        leader.best.swaps.size() + 4 + (standings_[leader.input].coupled / 4);
    prune();
    if (trials_.empty()) {
      return;
    }
    // Each round has two sweeps for each trial, and about the same work.
    const std::size_t sweeps = work / per_sweep;
    const std::size_t rounds = std::clamp<std::size_t>(sweeps / 8, 1, ROUNDS);
    const std::size_t breadth = sweeps / (2 * rounds);
    if (breadth == 0) {
      return;
    }
    const bool is_pinned = inputs_[trials_[0].input].pinned.has_value();
    std::size_t count = std::min(LAST, breadth);
    for (std::size_t round = 1; round < rounds && !is_pinned; ++round) {
      count = std::min(count * FACTOR, breadth);
    }
    for (std::size_t seed = 0, entered = trials_.size(); trials_.size() < count; ++seed) {
      const std::size_t number = trials_[seed % entered].input;
      trials_.push_back({.input = number,
                         .random = Random::from_state(standings_.size() + seed),
                         .next = inputs_[number].pinned.value_or(Layout()),
                         .best = {}});
    }
    for (std::size_t round = 0; round < rounds && !trials_.empty(); ++round) {
      trials_.resize(std::min(trials_.size(), count));
      run_round(std::clamp<std::size_t>(breadth / count, 1, WIDEST), 2);
      report_share(static_cast<double>(round + 1) / static_cast<double>(rounds));
      prune();
      count = std::max(std::min(LAST, count), count / FACTOR);
    }
    report_share(0);
  }

  // Sweeps each trial, and sorts them by their best scores.
  void run_round(std::size_t width, int sweeps) {
    const std::size_t size = trials_.empty() ? 0 : standings_[trials_[0].input].coupled;
    parallel_for(trials_.size(), size * width * trials_.size(), [&](std::size_t index) {
      for (int count = 0; count < sweeps; ++count) {
        advance(trials_[index], width);
      }
    });
    std::ranges::stable_sort(trials_, {}, &Trial::score);
    for (const Trial& trial : trials_) {
      std::optional<Trial>& best_trial = standings_[trial.input].best_trial;
      if (!best_trial || trial.score < best_trial->score) {
        best_trial = trial;
      }
    }
  }

  void advance(Trial& trial, std::size_t width) const {
    const auto& [dag, pinned] = inputs_[trial.input];
    const Standing& standing = standings_[trial.input];
    if (trial.next.size() != dag.width()) {
      trial.next_backwards = trial.random.below(2) == 1;
      trial.next =
          guess_layout(dag, device_, standing.components, trial.next_backwards, trial.random);
    }
    // As in weighted A*, overestimating the cost that is left favours the states that are ahead.
    const float average = standing.best_trial
                              ? static_cast<float>(standing.best_trial->best.added) /
                                    static_cast<float>(standing.coupled + 1)
                              : 2;
    const Beam beam{width, (1.4F * average) + 0.5F, options_.depth_cost, !pinned,
                    trial.random.bits()};
    const bool backwards = trial.next_backwards;
    Sweep found = sweep(standing.traversals[backwards ? 1 : 0], device_, trial.next, beam);
    if (!pinned) {
      trial.next = found.end;
      trial.next_backwards = !backwards;
    }
    const std::size_t undone = options_.restore ? SWAP_COST * found.swaps.size() : 0;
    const float score = found.score + static_cast<float>(dag.cost()) + static_cast<float>(undone);
    if (score < trial.score) {
      trial.score = score;
      trial.best = std::move(found);
      trial.best_backwards = backwards;
    }
  }

  const std::vector<RoutingInput>& inputs_;
  const DeviceGraph& device_;
  RoutingOptions options_;
  std::vector<Standing> standings_;
  std::vector<Trial> trials_;
};

// Takes steps whose gates are on at most two wires. Each wire is renamed to its entry in `numbers`.
InteractionGraph interactions_of(const StepList& steps, const std::vector<Needs>& needs,
                                 const Layout& numbers, Wire width) {
  InteractionGraph graph(width);
  std::size_t fence = 0;
  for (const Step& step : steps) {
    require(step.is_gate() ? step.width <= 2 : fence < needs.size(),
            "a gate is too wide, or a fence lacks its needs");
    const Needs own = step.is_gate() ? NEIGHBOURS : needs[fence++];
    if (step.width == 2 && (own & NEIGHBOURS) != 0) {
      graph.add(numbers[step.on[0]], numbers[step.on[1]], 1);
    } else if (step.width == 1 && (step.is_gate() || (own & IN_ORDER) != 0)) {
      ++(step.is_gate() ? graph.gates : graph.readouts)[numbers[step.on[0]]];
    }
  }
  return graph;
}

}  // namespace

std::vector<std::pair<std::size_t, Routed>> route(const std::vector<RoutingInput>& inputs,
                                                  const DeviceGraph& device,
                                                  const RoutingOptions& options) {
  return LayoutSearch(inputs, device, options).run();
}

std::vector<Wire> best_relocation(const StepList& steps, const DeviceGraph& device,
                                  const std::vector<Needs>& needs, std::size_t work) {
  require(steps.width() == device.size(), "the steps are not on the device's qubits");
  Layout used;
  std::vector<Wire> numbers(device.size(), NO_WIRE);
  for (const Step& step : steps) {
    for (const Wire qubit : steps.wires(step)) {
      if (numbers[qubit] == NO_WIRE) {
        numbers[qubit] = static_cast<Wire>(used.size());
        used.push_back(qubit);
      }
    }
  }
  const InteractionGraph graph =
      interactions_of(steps, needs, numbers, static_cast<Wire>(used.size()));
  for (Wire wire = 0; wire < used.size(); ++wire) {
    for (const auto& [partner, weight] : graph.partners[wire]) {
      require(device.distance(used[wire], used[partner]) == 1,
              "the steps do not keep to the links");
    }
  }
  const Layout best = cheapest_embedding(graph, device, used, work);
  std::vector<bool> taken(device.size());
  std::ranges::for_each(best, [&](Wire qubit) { taken[qubit] = true; });
  std::vector<Wire> result(device.size());
  Wire spare = 0;
  for (Wire qubit = 0; qubit < device.size(); ++qubit) {
    if (numbers[qubit] != NO_WIRE || !device.qubit(qubit).usable) {
      result[qubit] = numbers[qubit] == NO_WIRE ? qubit : best[numbers[qubit]];
      continue;
    }
    while (taken[spare] || !device.qubit(spare).usable) {
      ++spare;
    }
    result[qubit] = spare++;
  }
  return result;
}

StepList placed_on(const StepList& steps, const Layout& layout, Wire qubits) {
  return steps.window({}, qubits).with(placed(steps, layout), steps.phase(), steps.is_normal());
}

std::optional<Layout> swapless_layout(const StepList& steps, const DeviceGraph& device,
                                      const std::vector<Needs>& needs, std::size_t work) {
  const Layout numbers = identity_permutation(steps.width());
  return embed(interactions_of(steps, needs, numbers, steps.width()), device, work);
}

}  // namespace rqm
