#include "routing/beam.hpp"

#include <algorithm>
#include <bit>
#include <limits>
#include <tuple>

#include "support/random.hpp"
#include "support/watch.hpp"

namespace rqm {
namespace {

// The constants are empirical. The lookahead covers this many nodes of each wire, and candidates
// come from this many nodes of the front layer, by priority.
constexpr Index LOOKAHEAD = 8;
constexpr std::size_t FRONT_LIMIT = 6;
// After this many SWAPs without executing a node, a candidate must bring the wires of the front
// layer's first node nearer. So every sweep ends.
constexpr unsigned STALL_LIMIT = 10;
// The 2.4 of the lookahead. Its weight is w = GROUP_DISCOUNT^g NODE_DISCOUNT^n, for a node that has
// g groups and n nodes before it on its two wires together.
constexpr float DISTANCE_COST = 2.4F;
constexpr float GROUP_DISCOUNT = 0.85F;
constexpr float NODE_DISCOUNT = 0.85F;
constexpr std::size_t RECENT = 4;
constexpr std::uint16_t VACANT = 0xFFFF;

// The position of one wire in its queue.
struct Progress {
  Index group = 0;
  std::uint32_t done_in_group = 0;  // A bit for each of its nodes.
  Index done = 0;
  // The executed nodes that could still absorb a SWAP: their group's start, and a bit for each.
  Index open_start = 0;
  std::uint32_t open = 0;
  int depth = 0;
  Wire qubit = 0;
};

struct State {
  std::vector<Progress> wires;
  std::vector<std::uint16_t> wire_at;  // By qubit.
  std::vector<Index> front;            // The front layer, as sorted priorities.
  std::array<Index, RECENT> recent{};  // The two-qubit blocks that were executed last.
  Index left = 0;
  int added = 0;
  int depth = 0;
  unsigned idle = 0;     // The SWAPs since a node was executed.
  double lookahead = 0;  // The sum in the heuristic cost.
  std::uint64_t hash = 0;
  Index history = NO_STEP;
};

// Zobrist hashing: a state's hash is the exclusive or of these keys and one for each executed node.
std::uint64_t key(Wire wire, Wire qubit) {
  return wire == VACANT ? 0 : scrambled((std::uint64_t{wire + 1} << 32U) | qubit);
}

// Applies SWAPs to states, and keeps their heuristic cost up to date.
class Transitions {
 public:
  struct SwapPrice {
    int cost = SWAP_COST;
    Index absorbed_by = NO_STEP;
    bool is_free = false;
  };

  Transitions(const Traversal& traversal, const DeviceGraph& device, const Beam& beam)
      : traversal_(traversal), dag_(traversal.dag), device_(device), beam_(beam) {
    by_groups_[0] = by_nodes_[0] = 1;
    for (std::size_t gap = 1; gap < by_groups_.size(); ++gap) {
      by_groups_[gap] = by_groups_[gap - 1] * GROUP_DISCOUNT;
      by_nodes_[gap] = by_nodes_[gap - 1] * NODE_DISCOUNT;
    }
  }

  State begin(const Layout& layout) {
    State state;
    state.wires.resize(traversal_.queues.size());
    state.wire_at.assign(device_.size(), VACANT);
    state.recent.fill(NO_STEP);
    state.left = dag_->size();
    for (Wire wire = 0; wire < layout.size(); ++wire) {
      state.wires[wire].qubit = layout[wire];
      state.wire_at[layout[wire]] = static_cast<std::uint16_t>(wire);
    }
    for (Wire wire = 0; wire < state.wires.size(); ++wire) {
      state.lookahead += lookahead(state, wire, NO_WIRE) / 2;
      pending_.push_back(wire);
    }
    execute_ready(state);
    return state;
  }

  [[nodiscard]] SwapPrice price(const State& state, Wire p, Wire q) const {
    const Wire a = state.wire_at[p];
    const Wire b = state.wire_at[q];
    const auto is_fresh = [&](Wire w) { return w == VACANT || state.wires[w].done == 0; };
    if (beam_.free_start && is_fresh(a) && is_fresh(b)) {
      return {0, NO_STEP, true};
    }
    if (a == VACANT || b == VACANT) {
      return {};
    }
    const Progress& other = state.wires[b];
    for (std::uint32_t open = state.wires[a].open; open != 0; open &= open - 1) {
      const auto& entry =
          traversal_.queues[a].entries[state.wires[a].open_start + std::countr_zero(open)];
      const Index bit = entry.other_position - other.open_start;
      if (entry.other == b && bit < Dag::LARGEST_GROUP && ((other.open >> bit) & 1U) != 0) {
        return {entry.swap_cost, entry.node};
      }
    }
    return {};
  }

  // The change of the lookahead under a SWAP, before any node is executed.
  [[nodiscard]] float change(const State& state, Wire p, Wire q) const {
    float sum = 0;
    for (const auto& [from, to] : {std::pair(p, q), std::pair(q, p)}) {
      if (const Wire wire = state.wire_at[from]; wire != VACANT) {
        const std::uint16_t* old = device_.distances(from);
        const std::uint16_t* now = device_.distances(to);
        for_each_in_lookahead(state, wire, state.wire_at[to], [&](Wire there, float weight) {
          sum += weight * static_cast<float>(now[there] - old[there]);
        });
      }
    }
    return sum * DISTANCE_COST;
  }

  [[nodiscard]] static int depth_after(const State& state, Wire p, Wire q, int cost) {
    const auto depth = [&](Wire w) { return w == VACANT ? 0 : state.wires[w].depth; };
    return std::max(depth(state.wire_at[p]), depth(state.wire_at[q])) + cost;
  }

  void swap(State& state, Wire p, Wire q, const SwapPrice& price, float change) {
    const int depth = depth_after(state, p, q, price.cost);
    state.added += price.cost;
    state.depth = std::max(state.depth, depth);
    state.lookahead += change;
    ++state.idle;
    std::swap(state.wire_at[p], state.wire_at[q]);
    for (const Wire qubit : {p, q}) {
      if (const Wire wire = state.wire_at[qubit]; wire != VACANT) {
        Progress& progress = state.wires[wire];
        state.hash ^= key(wire, p) ^ key(wire, q);
        progress.qubit = qubit;
        progress.open = 0;
        progress.depth = depth;
        pending_.push_back(wire);
      }
    }
    execute_ready(state);
  }

  [[nodiscard]] double estimate(const State& state) const {
    return state.added + state.lookahead + (beam_.average * static_cast<double>(state.left));
  }

  // If it is set, each executed node is appended to it.
  std::vector<RouteStep>* log = nullptr;

 private:
  // Calls `visit(qubit of the other wire, w)` for each node of the lookahead that is on this wire.
  template <class Visit>
  void for_each_in_lookahead(const State& state, Wire wire, Wire except, Visit visit) const {
    const Traversal::Queue& queue = traversal_.queues[wire];
    const Progress& own = state.wires[wire];
    const Index end = std::min(own.done + LOOKAHEAD, queue.starts.back());
    std::uint32_t done = own.done_in_group;
    for (Index position = queue.starts[own.group]; position < end; ++position, done >>= 1U) {
      const Traversal::Entry& entry = queue.entries[position];
      if ((done & 1U) != 0 || entry.other == NO_WIRE || entry.other == except) {
        continue;
      }
      const Progress& other = state.wires[entry.other];
      if (entry.other_position < other.done + LOOKAHEAD) {
        const Index groups = (entry.group - own.group) + (entry.other_group - other.group);
        const Index nodes = (std::max(position, own.done) - own.done) +
                            (std::max(entry.other_position, other.done) - other.done);
        visit(other.qubit, by_groups_[groups] * by_nodes_[nodes]);
      }
    }
  }

  [[nodiscard]] float lookahead(const State& state, Wire wire, Wire except) const {
    float sum = 0;
    const std::uint16_t* distances = device_.distances(state.wires[wire].qubit);
    for_each_in_lookahead(state, wire, except, [&](Wire there, float weight) {
      sum += weight * ((DISTANCE_COST * static_cast<float>(distances[there] - 1)) - beam_.average);
    });
    return sum;
  }

  // Executes every node that it can on the pending wires, and then on those that this frees.
  void execute_ready(State& state) {
    while (!pending_.empty()) {
      const Wire wire = pending_.back();
      pending_.pop_back();
      const Traversal::Queue& queue = traversal_.queues[wire];
      const Progress& own = state.wires[wire];
      const Index group = own.group;
      const Index start = queue.starts[group];
      for (Index position = start; position < queue.starts[group + 1] && own.group == group;
           ++position) {
        const Traversal::Entry& entry = queue.entries[position];
        if (((own.done_in_group >> (position - start)) & 1U) != 0 || !is_ready(state, entry)) {
          continue;
        }
        const Index priority = traversal_.priority[entry.node];
        const auto place = std::ranges::lower_bound(state.front, priority);
        const bool in_front = place != state.front.end() && *place == priority;
        if (is_linked(state, own, entry)) {
          if (in_front) {
            state.front.erase(place);
          }
          execute(state, entry.node);
        } else if (!in_front) {
          state.front.insert(place, priority);
        }
      }
    }
  }

  [[nodiscard]] bool is_ready(const State& state, const Traversal::Entry& entry) const {
    const DagNode& node = (*dag_)[entry.node];
    if (node.is_two_qubit_block) {
      return state.wires[entry.other].group == entry.other_group;
    }
    Index port = node.first_port;
    return std::ranges::all_of(dag_->ports(entry.node), [&](const Port& each) {
      return traversal_.queues[each.wire].entries[traversal_.positions[port++]].group ==
             state.wires[each.wire].group;
    });
  }

  // Whether the node's wires are neighbours, or need not be. A fence on two wires may also be in
  // the queue of the virtual wire, where its entry names no other wire.
  [[nodiscard]] bool is_linked(const State& state, const Progress& own,
                               const Traversal::Entry& entry) const {
    if (entry.other != NO_WIRE) {
      return device_.distance(own.qubit, state.wires[entry.other].qubit) == 1;
    }
    if (!(*dag_)[entry.node].is_coupled) {
      return true;
    }
    const auto [a, b] = dag_->pair(entry.node);
    return device_.distance(state.wires[a].qubit, state.wires[b].qubit) == 1;
  }

  void execute(State& state, Index number) {
    const DagNode& node = (*dag_)[number];
    const std::span<const Port> ports = dag_->ports(number);
    const auto own_lookahead = [&] {
      if (node.is_coupled) {
        return lookahead(state, ports[0].wire, NO_WIRE) +
               lookahead(state, ports[1].wire, ports[0].wire);
      }
      return 0.0F;
    };
    int depth = 0;
    for (const Port& port : ports) {
      depth = std::max(depth, state.wires[port.wire].depth + node.cost);
    }
    state.lookahead -= own_lookahead();
    Index port_number = node.first_port;
    for (const Port& port : ports) {
      state.lookahead -= node.is_coupled ? 0 : lookahead(state, port.wire, NO_WIRE);
      advance(state.wires[port.wire], port.wire, traversal_.positions[port_number++],
              node.is_two_qubit_block);
      state.lookahead += node.is_coupled ? 0 : lookahead(state, port.wire, NO_WIRE);
      state.wires[port.wire].depth = depth;
    }
    state.lookahead += own_lookahead();
    state.depth = std::max(state.depth, depth);
    state.hash ^= scrambled(number + 1);
    state.idle = 0;
    --state.left;
    if (node.is_two_qubit_block) {
      state.recent[state.left % RECENT] = number;
    }
    if (log != nullptr) {
      log->push_back({number});
    }
  }

  void advance(Progress& own, Wire wire, Index position, bool is_two_qubit_block) {
    const std::vector<Index>& starts = traversal_.queues[wire].starts;
    const Index start = starts[own.group];
    const std::uint32_t bit = 1U << (position - start);
    own.open = (std::exchange(own.open_start, start) == start ? own.open : 0) |
               (is_two_qubit_block ? bit : 0);
    own.done_in_group |= bit;
    if (++own.done == starts[own.group + 1]) {
      ++own.group;
      own.done_in_group = 0;
      pending_.push_back(wire);
    }
  }

  const Traversal& traversal_;
  const Dag* dag_;
  const DeviceGraph& device_;
  Beam beam_;
  std::array<float, 64> by_groups_{};
  std::array<float, 64> by_nodes_{};
  std::vector<Wire> pending_;
};

Layout layout_of(const State& state) {
  Layout layout(state.wires.size() - 1);
  std::ranges::transform(std::span(state.wires).first(layout.size()), layout.begin(),
                         &Progress::qubit);
  return layout;
}

class Search {
 public:
  Search(const Traversal& traversal, const DeviceGraph& device, const Beam& beam)
      : traversal_(traversal),
        device_(device),
        beam_(beam),
        transitions_(traversal, device, beam),
        random_(Random::from_state(beam.seed)),
        states_(beam.width),
        children_(beam.width),
        seen_(std::bit_ceil(64 * beam.width)) {}

  Sweep run(const Layout& start) {
    best_.start = start;
    best_.score = std::numeric_limits<float>::infinity();
    states_[0] = transitions_.begin(start);
    std::size_t count = is_over(states_[0]) ? 0 : 1;
    for (std::size_t iteration = 0; count != 0; ++iteration) {
      if (iteration % 64 == 63) {
        poll();
      }
      candidates_.clear();
      for (Index parent = 0; parent < count; ++parent) {
        add_candidates(parent);
      }
      count = expand_best();
      std::swap(states_, children_);
    }
    for (Index step = best_history_; step != NO_STEP; step = backpointers_[step].previous) {
      best_.swaps.push_back(backpointers_[step].qubits);
    }
    std::ranges::reverse(best_.swaps);
    return std::move(best_);
  }

 private:
  struct Candidate {
    double estimate;
    Index parent;
    std::array<Wire, 2> qubits;
    Transitions::SwapPrice price;
    float change;
  };
  struct Backpointer {
    Index previous;
    std::array<Wire, 2> qubits;
  };

  // Whether the state has finished, or cannot beat one that has.
  bool is_over(const State& state) {
    const float score =
        static_cast<float>(state.added) + (beam_.depth_cost * static_cast<float>(state.depth));
    if (state.left == 0 && score < best_.score) {
      best_.score = score;
      best_.added = state.added;
      best_.end = layout_of(state);
      best_history_ = state.history;
    }
    return score >= best_.score;
  }

  void add_candidates(Index parent) {
    const State& state = states_[parent];
    const std::size_t first = candidates_.size();
    const double base = transitions_.estimate(state);
    const bool stalled = state.idle >= STALL_LIMIT;
    const auto consider = [&](Wire p, Wire q, bool nearer) {
      const std::array qubits{std::min(p, q), std::max(p, q)};
      const Transitions::SwapPrice price = transitions_.price(state, p, q);
      if ((!nearer && (stalled || price.absorbed_by == NO_STEP)) ||
          std::ranges::count(std::span(candidates_).subspan(first), qubits, &Candidate::qubits) !=
              0) {
        return;
      }
      const float change = transitions_.change(state, p, q);
      if (nearer || change < 0 || price.cost < 0) {
        const int depth = std::max(state.depth, Transitions::depth_after(state, p, q, price.cost));
        const float rest =
            (beam_.depth_cost * static_cast<float>(depth)) + (random_.rough_fraction() / 64);
        candidates_.push_back({base + price.cost + change + rest, parent, qubits, price, change});
      }
    };
    const auto qubits_of = [&](Index node) {
      const auto [a, b] = traversal_.dag->pair(node);
      return std::pair(state.wires[a].qubit, state.wires[b].qubit);
    };
    const std::size_t limit = std::min(stalled ? 1 : FRONT_LIMIT, state.front.size());
    for (const Index priority : std::span(state.front).first(limit)) {
      const auto [p, q] = qubits_of(traversal_.by_priority[priority]);
      for (const auto& [from, to] : {std::pair(p, q), std::pair(q, p)}) {
        const std::uint16_t* distances = device_.distances(to);
        for (const Wire next : device_.neighbours(from)) {
          consider(from, next, distances[next] < distances[from]);
        }
      }
    }
    for (const Index node : state.recent) {
      if (node != NO_STEP) {
        if (const auto [p, q] = qubits_of(node); device_.distance(p, q) == 1) {
          consider(p, q, false);
        }
      }
    }
  }

  // Whether this state has been reached at no greater cost. If not, it now has.
  bool is_known(std::uint64_t hash, int added) {
    auto& [known, cost] = seen_[hash & (seen_.size() - 1)];
    if (known == hash && cost <= added) {
      return true;
    }
    known = hash;
    cost = added;
    return false;
  }

  std::size_t expand_best() {
    const auto is_worse = [](const Candidate& a, const Candidate& b) {
      return std::tie(a.estimate, a.parent, a.qubits) > std::tie(b.estimate, b.parent, b.qubits);
    };
    std::ranges::make_heap(candidates_, is_worse);
    std::size_t count = 0;
    for (; count < beam_.width && !candidates_.empty(); candidates_.pop_back()) {
      std::ranges::pop_heap(candidates_, is_worse);
      const Candidate& candidate = candidates_.back();
      State& parent = states_[candidate.parent];
      const auto [p, q] = candidate.qubits;
      const Wire a = parent.wire_at[p];
      const Wire b = parent.wire_at[q];
      const int added = parent.added + candidate.price.cost;
      // The last candidate is taken if no other was, so that the beam never empties.
      const bool is_needed = count == 0 && candidates_.size() == 1;
      if (is_known(parent.hash ^ key(a, p) ^ key(a, q) ^ key(b, p) ^ key(b, q), added) &&
          !is_needed) {
        continue;
      }
      State& child = children_[count];
      if (beam_.width == 1) {
        std::swap(child, parent);
        candidates_.erase(candidates_.begin(), candidates_.end() - 1);
      } else {
        child = parent;
      }
      transitions_.swap(child, p, q, candidates_.back().price, candidates_.back().change);
      backpointers_.push_back({child.history, {p, q}});
      child.history = static_cast<Index>(backpointers_.size() - 1);
      if (!is_over(child) && (child.idle != 0 || !is_known(child.hash, added) || count == 0)) {
        ++count;
      }
    }
    return count;
  }

  const Traversal& traversal_;
  const DeviceGraph& device_;
  Beam beam_;
  Transitions transitions_;
  Random random_;
  std::vector<State> states_;
  std::vector<State> children_;
  std::vector<std::pair<std::uint64_t, int>> seen_;
  std::vector<Candidate> candidates_;
  std::vector<Backpointer> backpointers_;
  Sweep best_;
  Index best_history_ = NO_STEP;
};

}  // namespace

Traversal::Traversal(const Dag& dag, bool backwards)
    : dag(&dag), backwards(backwards), queues(dag.width() + 1), priority(dag.size()) {
  const Index size = dag.size();
  positions.resize(size == 0 ? 0 : dag[size - 1].first_port + dag[size - 1].port_count);
  std::vector<Index> last_group(queues.size(), NO_STEP);
  std::vector<Index> depths(queues.size());
  std::vector<Index> layers(size);
  for (Index count = 0; count < size; ++count) {
    const Index number = backwards ? size - 1 - count : count;
    const DagNode& node = dag[number];
    Index port_number = node.first_port;
    for (const Port& port : dag.ports(number)) {
      Queue& queue = queues[port.wire];
      const auto position = static_cast<Index>(queue.entries.size());
      if (std::exchange(last_group[port.wire], port.group) != port.group) {
        queue.starts.push_back(position);
      }
      positions[port_number++] = position;
      queue.entries.push_back({number, static_cast<Index>(queue.starts.size() - 1)});
      layers[number] = std::max(layers[number], depths[port.wire] + 1);
    }
    for (const Port& port : dag.ports(number)) {
      depths[port.wire] = layers[number];
    }
    for (Index side = 0; side < 2 && node.is_coupled; ++side) {
      Entry& entry = queues[dag.pair(number)[side]].entries.back();
      entry.other = dag.pair(number)[1 - side];
      entry.other_group = queues[entry.other].entries.back().group;
      entry.other_position = positions[node.first_port + 1 - side];
      entry.swap_cost = node.swap_cost;
    }
  }
  for (Queue& queue : queues) {
    queue.starts.insert(queue.starts.end(), 2, static_cast<Index>(queue.entries.size()));
  }
  by_priority = identity_permutation(size);
  std::ranges::stable_sort(by_priority, {}, [&](Index node) { return layers[node]; });
  for (Index place = 0; place < size; ++place) {
    priority[by_priority[place]] = place;
  }
}

Sweep sweep(const Traversal& traversal, const DeviceGraph& device, const Layout& start,
            const Beam& beam) {
  return Search(traversal, device, beam).run(start);
}

Route route_of(const Traversal& traversal, const DeviceGraph& device, const Sweep& sweep,
               bool free_start) {
  Route route{sweep.start, {}};
  Transitions transitions(traversal, device, {.free_start = free_start});
  transitions.log = &route.actions;
  State state = transitions.begin(sweep.start);
  // By qubit: where the state that is on it started.
  std::vector<Wire> source = identity_permutation(device.size());
  std::vector<bool> merged(traversal.dag->size());
  for (const auto& [p, q] : sweep.swaps) {
    const Transitions::SwapPrice price = transitions.price(state, p, q);
    if (price.is_free) {
      // Both wires are still unused, so the SWAP is folded into the initial layout.
      for (const auto& [from, to] : {std::pair(p, q), std::pair(q, p)}) {
        if (state.wire_at[from] != VACANT) {
          route.start[state.wire_at[from]] = source[to];
        }
      }
    } else {
      std::swap(source[p], source[q]);
      route.actions.push_back({price.absorbed_by, true, {p, q}});
    }
    if (price.absorbed_by != NO_STEP) {
      merged[price.absorbed_by] = true;
    }
    transitions.swap(state, p, q, price, 0);
  }
  // A node that absorbs a SWAP is delayed until then. It commutes with all that is between.
  std::erase_if(route.actions,
                [&](const RouteStep& each) { return !each.swaps && merged[each.node]; });
  if (traversal.backwards) {
    route.start = sweep.end;
    std::ranges::reverse(route.actions);
  }
  return route;
}

}  // namespace rqm
