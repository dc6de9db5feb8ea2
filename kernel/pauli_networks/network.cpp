#include "pauli_networks/network.hpp"

#include <functional>
#include <numeric>
#include <utility>

#include "pauli_networks/rotation_order.hpp"

namespace rqm {
namespace {

std::vector<WireFrame> inputs(std::size_t wires) {
  std::vector<WireFrame> result;
  result.reserve(wires);
  for (Wire wire = 0; wire < wires; ++wire) {
    result.push_back(WireFrame::at_input(wire));
  }
  return result;
}

PauliBits bits_of(const Pauli& pauli) { return {{pauli.x.words[0], pauli.z.words[0]}}; }

bool anticommute(const PauliBits& a, const PauliBits& b) {
  return std::popcount((a.words[0] & b.words[1]) ^ (a.words[1] & b.words[0])) % 2 != 0;
}

}  // namespace

Network::Network(const StepList& steps)
    : by_wire(steps.width()), graph_(steps, std::bind_front(&Network::add, this)) {
  order_rotations();
  distribute();
}

void Network::add(const Step& step, const Pauli& first, const Pauli& second) {
  Node node{bits_of(first), bits_of(second)};
  node.wire = static_cast<std::uint8_t>(step.on[0]);
  if (step.is(Kind::CX)) {
    node.partner = static_cast<std::uint8_t>(step.on[1]);
    ++cx_count;
  } else {
    node.rotation = static_cast<std::uint16_t>(places_.size());
    places_.push_back(static_cast<Index>(nodes_.size()));
  }
  nodes_.push_back(node);
}

// Finds the transitive reduction of the order among rotations that anticommute.
void Network::order_rotations() {
  const std::size_t count = places_.size();
  earlier_.resize(count);
  later_.resize(count);
  BitMatrix ancestors(count, count);
  for (Index rotation = 0; rotation < count; ++rotation) {
    const std::span<Word> known = ancestors[rotation];
    const PauliBits& pauli = nodes_[places_[rotation]].pauli;
    for (Index other = rotation; other-- > 0;) {
      if (!test_bit(known, other) && anticommute(pauli, nodes_[places_[other]].pauli)) {
        earlier_[rotation].push_back(other);
        later_[other].push_back(rotation);
        std::ranges::transform(known, ancestors[other], known.begin(), std::bit_or());
        set_bit(known, other);
      }
    }
  }
}

void Network::shuffle(Random& random) {
  gather(nodes_);
  sort_by_time();
  find_intervals();
  relocate_rotations(random);
  sort_by_time();
  retime(random);
  sort_by_time();
  distribute();
}

void Network::schedule(Random& random) {
  gather(nodes_);
  sort_by_time();
  find_intervals();
  relocate_rotations(random);
  sort_by_time();
  const bool backwards = random.chance(0.5);
  for (const bool direction : {backwards, !backwards}) {
    justify(direction);
    sort_by_time();
  }
  measure_chains();
  distribute();
}

// List scheduling, from either end: each two-qubit gate gets the first layer that is free on both
// its wires and follows the gates that it does not commute with. That never adds a layer. A `Run`
// is the latest gates on a wire that have the same Pauli, and so commute.
void Network::justify(bool backwards) {
  struct Run {
    PauliBits pauli;
    std::size_t begin = 0;
    std::size_t end = 0;
    std::vector<std::size_t> taken;
  };
  std::vector<Run> runs(by_wire.size());
  const auto join = [&](Wire wire, const PauliBits& pauli) -> Run& {
    Run& run = runs[wire];
    if (run.pauli != pauli) {
      run.pauli = pauli;
      run.begin = run.end += run.taken.empty() ? 0 : 1;  // A layer for single-qubit gates.
      run.taken.clear();
    }
    return run;
  };
  for (std::size_t count = 0; count < nodes_.size(); ++count) {
    Node& node = nodes_[backwards ? nodes_.size() - 1 - count : count];
    Run& first = join(node.wire, node.pauli);
    // A rotation goes between two layers.
    double time = static_cast<double>(first.begin) - 0.5;
    if (node.is_two_qubit()) {
      Run& second = join(node.partner, node.partner_pauli);
      std::size_t layer = std::max(first.begin, second.begin);
      while (std::ranges::binary_search(first.taken, layer) ||
             std::ranges::binary_search(second.taken, layer)) {
        ++layer;
      }
      for (Run* run : {&first, &second}) {
        run->taken.insert(std::ranges::upper_bound(run->taken, layer), layer);
        run->end = std::max(run->end, layer + 1);
      }
      time = static_cast<double>(layer);
    }
    node.time = backwards ? -time : time;
  }
}

void Network::measure_chains() {
  std::vector<Chain> chains(by_wire.size());
  const auto add = [&](const Node& node) -> std::uint16_t {
    return node.is_two_qubit()
               ? extend(chains[node.wire], node.pauli, chains[node.partner], node.partner_pauli)
               : 0;
  };
  for (Node& node : nodes_) {
    node.head = add(node);
  }
  depth = std::ranges::max(chains, {}, &Chain::length).length + std::size_t{1};
  std::ranges::fill(chains, Chain());
  for (std::size_t place = nodes_.size(); place-- > 0;) {
    nodes_[place].tail = add(nodes_[place]);
  }
}

void Network::gather(std::vector<Node>& nodes) const {
  nodes.clear();
  for (const std::vector<Node>& own : by_wire) {
    std::ranges::copy_if(own, std::back_inserter(nodes), [](const Node& node) {
      return !node.is_two_qubit() || node.wire < node.partner;
    });
  }
}

// A stable bucket sort, since the times are spread about evenly. Each time becomes a rank.
void Network::sort_by_time() {
  double least = 0;
  double most = 1;
  for (const Node& node : nodes_) {
    least = std::min(least, node.time);
    most = std::max(most, node.time);
  }
  const double scale = 2 * static_cast<double>(nodes_.size()) / (most - least);
  const auto bucket_of = [&](const Node& node) {
    return static_cast<std::size_t>((node.time - least) * scale);
  };
  buckets_.assign((2 * nodes_.size()) + 2, 0);
  for (const Node& node : nodes_) {
    ++buckets_[bucket_of(node) + 1];
  }
  std::partial_sum(buckets_.begin(), buckets_.end(), buckets_.begin());
  sorted_.resize(nodes_.size());
  for (const Node& node : nodes_) {
    sorted_[buckets_[bucket_of(node)]++] = node;
  }
  for (std::size_t end = 1; end < sorted_.size(); ++end) {
    for (std::size_t place = end; place > 0 && sorted_[place].time < sorted_[place - 1].time;
         --place) {
      std::swap(sorted_[place], sorted_[place - 1]);
    }
  }
  nodes_.swap(sorted_);
  for (Index place = 0; place < nodes_.size(); ++place) {
    nodes_[place].time = place;
  }
}

void Network::find_intervals() {
  representatives_.clear();
  last_intervals_.assign(places_.size(), NO_STEP);
  intervals_.clear();
  for (Index place = 0; place < nodes_.size(); ++place) {
    if (!nodes_[place].is_two_qubit()) {
      places_[nodes_[place].rotation] = place;
      representatives_[nodes_[place].pauli] = nodes_[place].rotation;
    }
  }
  std::vector<WireFrame> frames = inputs(by_wire.size());
  std::vector<std::array<double, 3>> since(by_wire.size(), {-1, -1, -1});
  // Ends the intervals of a wire's Paulis, except for the one that the gate leaves unchanged.
  const auto close_intervals = [&](Wire wire, const PauliBits& kept, double time) {
    const auto [x, z] = frames[wire];
    const std::array paulis{x, x ^ z, z};
    for (std::size_t axis = 0; axis < paulis.size(); ++axis) {
      if (paulis[axis] == kept) {
        continue;
      }
      const double begin = std::exchange(since[wire][axis], time);
      if (const Index* first = representatives_.find(paulis[axis])) {
        intervals_.push_back(
            {begin, time, wire, std::exchange(last_intervals_[*first], intervals_.size())});
      }
    }
  };
  for (const Node& node : nodes_) {
    if (node.is_two_qubit()) {
      close_intervals(node.wire, node.pauli, node.time);
      close_intervals(node.partner, node.partner_pauli, node.time);
      frames[node.wire].apply(node.pauli, node.partner_pauli);
      frames[node.partner].apply(node.partner_pauli, node.pauli);
    }
  }
  for (Wire wire = 0; wire < by_wire.size(); ++wire) {
    close_intervals(wire, {}, static_cast<double>(nodes_.size()));
  }
}

// Reservoir sampling, among the intervals between a rotation's predecessors and its successors.
void Network::relocate_rotations(Random& random) {
  constexpr double NARROWEST = 1e-4;
  for (Index rotation = 0; rotation < places_.size(); ++rotation) {
    Node& node = nodes_[places_[rotation]];
    const Index last = last_intervals_[*representatives_.find(node.pauli)];
    if (intervals_[last].next == NO_STEP) {
      continue;
    }
    double after = -1;
    auto before = static_cast<double>(nodes_.size());
    for (const Index other : earlier_[rotation]) {
      after = std::max(after, nodes_[places_[other]].time);
    }
    for (const Index other : later_[rotation]) {
      before = std::min(before, nodes_[places_[other]].time);
    }
    std::size_t seen = 0;
    for (Index interval = last; interval != NO_STEP; interval = intervals_[interval].next) {
      const double begin = std::max(after, intervals_[interval].begin);
      const double span = std::min(before, intervals_[interval].end) - begin;
      if (span > NARROWEST && random.below(++seen) == 0) {
        node.wire = static_cast<std::uint8_t>(intervals_[interval].wire);
        node.time = begin + (span * (0.1 + (0.8 * random.fraction())));
      }
    }
  }
}

// Gives each gate a new time: a random delay after the last gate that it does not commute with. The
// direction is random too, so that neither end is favoured. The distribution is empirical.
void Network::retime(Random& random) {
  struct Run {
    PauliBits pauli;
    double begin = 0;
    double end = 0;
  };
  std::vector<Run> runs(by_wire.size());
  const auto join = [&](Wire wire, const PauliBits& pauli) -> Run& {
    Run& run = runs[wire];
    if (run.pauli != pauli) {
      run = {pauli, run.end, run.end};
    }
    return run;
  };
  const bool backwards = random.chance(0.5);
  for (std::size_t count = 0; count < nodes_.size(); ++count) {
    Node& node = nodes_[backwards ? nodes_.size() - 1 - count : count];
    Run& first = join(node.wire, node.pauli);
    Run& second = node.is_two_qubit() ? join(node.partner, node.partner_pauli) : first;
    const double time = std::max(first.begin, second.begin) + (1 / (random.fraction() + 0.03));
    first.end = std::max(first.end, time);
    second.end = std::max(second.end, time);
    node.time = backwards ? -time : time;
  }
}

void Network::distribute() {
  for (std::vector<Node>& nodes : by_wire) {
    nodes.clear();
  }
  double time = 0;
  for (Node& node : nodes_) {
    node.time = time++;
    by_wire[node.wire].push_back(node);
    if (node.is_two_qubit()) {
      by_wire[node.partner].push_back(node.from_partner());
    }
  }
}

StepList Network::realize(std::vector<Node> nodes) const {
  std::ranges::stable_sort(nodes, {}, &Node::time);
  std::vector<WireFrame> frames = inputs(by_wire.size());
  Plan plan;
  for (const Node& node : nodes) {
    PlannedGate& gate = plan.emplace_back(
        PlannedGate{node.wire, frames[node.wire].axis_of(node.pauli), 0, 0, node.rotation});
    if (node.is_two_qubit()) {
      gate.rotation = NO_STEP;
      gate.second = node.partner;
      gate.second_axis = frames[node.partner].axis_of(node.partner_pauli);
      frames[node.wire].apply(node.pauli, node.partner_pauli);
      frames[node.partner].apply(node.partner_pauli, node.pauli);
    }
  }
  return graph_.realize(plan);
}

}  // namespace rqm
