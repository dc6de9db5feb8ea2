#include "routing/placement.hpp"

#include <algorithm>
#include <functional>
#include <limits>

#include "support/watch.hpp"

namespace rqm {
namespace {

// Each wire is the one that interacts most with those before it.
std::vector<Wire> maximum_adjacency_order(const InteractionGraph& graph, Wire first,
                                          bool weighted) {
  const auto width = static_cast<Wire>(graph.partners.size());
  std::vector<float> adjacency(width);
  for (Wire wire = 0; wire < width; ++wire) {
    adjacency[wire] = 1e-6F * (static_cast<float>(graph.partners[wire].size()) +
                               (graph.readouts[wire] > 0 ? 0.5F : 0) + (wire == first ? 1e6F : 0));
  }
  std::vector<Wire> order;
  while (order.size() < width) {
    const auto wire = static_cast<Wire>(std::ranges::max_element(adjacency) - adjacency.begin());
    order.push_back(wire);
    adjacency[wire] = -std::numeric_limits<float>::infinity();
    for (const auto& [partner, weight] : graph.partners[wire]) {
      adjacency[partner] += weighted ? weight : 1;
    }
  }
  return order;
}

bool is_bipartite(const InteractionGraph& graph, const std::vector<Wire>& order) {
  std::vector<int> sides(order.size());
  for (const Wire wire : order) {
    sides[wire] = sides[wire] == 0 ? 1 : sides[wire];
    for (const auto& [partner, weight] : graph.partners[wire]) {
      if (std::exchange(sides[partner], -sides[wire]) == sides[wire]) {
        return false;
      }
    }
  }
  return true;
}

double own_cost(const InteractionGraph& graph, const DeviceGraph& device, Wire wire, Wire qubit) {
  return (graph.gates[wire] * device.qubit(qubit).gate_cost) +
         (graph.readouts[wire] * device.qubit(qubit).readout_cost);
}

class Embedder {
 public:
  // With a `bound`, it looks for ever cheaper layouts below that. Without, it stops at the first.
  Embedder(const InteractionGraph& graph, const DeviceGraph& device, std::optional<double> bound)
      : graph_(graph),
        device_(device),
        bound_(bound),
        order_(maximum_adjacency_order(graph, NO_WIRE, false)),
        layout_(order_.size(), NO_WIRE),
        taken_(device.size()),
        choices_(order_.size()),
        least_left_(order_.size() + 1) {
    double least_link = std::numeric_limits<double>::max();
    for (Wire qubit = 0; qubit < device.size(); ++qubit) {
      for (const Wire next : device.neighbours(qubit)) {
        least_link = std::min(least_link, device.link_cost(qubit, next));
      }
      if (device.qubit(qubit).usable) {
        usable_.push_back(qubit);
      }
    }
    std::vector<bool> later(order_.size());
    for (std::size_t place = order_.size(); bound && place-- > 0;) {
      const Wire wire = order_[place];
      double least = std::numeric_limits<double>::max();
      for (const Wire qubit : usable_) {
        least = std::min(least, own_cost(graph, device, wire, qubit));
      }
      for (const auto& [partner, weight] : graph.partners[wire]) {
        least += later[partner] ? 0 : weight * least_link;
      }
      later[wire] = true;
      least_left_[place] = least_left_[place + 1] + least;
    }
  }

  // The work is divided among the qubits on which the first wire can go, so that one bad choice
  // cannot use it all.
  std::optional<Layout> run(std::size_t work) {
    if (order_.empty()) {
      return layout_;
    }
    if (order_.size() > usable_.size() ||
        (device_.is_bipartite() && !is_bipartite(graph_, order_))) {
      return std::nullopt;
    }
    list_choices(0);
    const Choices roots = choices_[0];
    for (std::size_t root = 0; root < roots.size() && work != 0 && (bound_ || !best_); ++root) {
      poll();
      const std::size_t share =
          std::min(work, std::max(work / (roots.size() - root), 8 * order_.size()));
      choices_[0] = {roots[roots.size() - 1 - root]};
      work -= std::min(work, descend(share));
    }
    return best_;
  }

 private:
  // Qubits with their costs, the best last.
  using Choices = std::vector<std::pair<double, Wire>>;

  [[nodiscard]] std::size_t free_neighbours(Wire qubit) const {
    return static_cast<std::size_t>(
        std::ranges::count_if(device_.neighbours(qubit), [&](Wire q) { return !taken_[q]; }));
  }

  // Lists the qubits on which the wire at this place in the order can go, and returns the work
  // done. Without error rates, the qubit with the fewest free neighbours is tried first
  // (Warnsdorff's rule).
  std::size_t list_choices(std::size_t place) {
    const Wire wire = order_[place];
    const auto& partners = graph_.partners[wire];
    const auto is_placed = [&](const auto& partner) { return layout_[partner.first] != NO_WIRE; };
    const auto anchor = std::ranges::find_if(partners, is_placed);
    const std::size_t unplaced =
        partners.size() - static_cast<std::size_t>(std::ranges::count_if(partners, is_placed));
    const Wires qubits =
        anchor == partners.end() ? Wires(usable_) : device_.neighbours(layout_[anchor->first]);
    Choices& choices = choices_[place];
    choices.clear();
    for (const Wire qubit : qubits) {
      const auto is_near = [&](const auto& partner) {
        return !is_placed(partner) || device_.distance(qubit, layout_[partner.first]) == 1;
      };
      if (taken_[qubit] || free_neighbours(qubit) < unplaced ||
          !std::ranges::all_of(partners, is_near)) {
        continue;
      }
      double cost = bound_ ? own_cost(graph_, device_, wire, qubit)
                           : static_cast<double>(partners.empty() ? 0 : free_neighbours(qubit));
      for (const auto& partner : partners) {
        cost += bound_ && is_placed(partner)
                    ? partner.second * device_.link_cost(qubit, layout_[partner.first])
                    : 0;
      }
      choices.emplace_back(cost, qubit);
    }
    std::ranges::sort(choices, std::greater());
    if (partners.empty() && choices.size() > 1) {
      choices.erase(choices.begin(), choices.end() - 1);
    }
    return 1 + (qubits.size() / 4);
  }

  // Returns the work that it did.
  std::size_t descend(std::size_t work) {
    std::ranges::fill(layout_, NO_WIRE);
    taken_.assign(taken_.size(), false);
    std::vector<double> costs(order_.size() + 1);
    std::size_t done = 0;
    for (std::size_t place = 0; done < work;) {
      if (const Wire old = std::exchange(layout_[order_[place]], NO_WIRE); old != NO_WIRE) {
        taken_[old] = false;
      }
      Choices& choices = choices_[place];
      if (choices.empty() ||
          (bound_ && costs[place] + choices.back().first + least_left_[place + 1] >= *bound_)) {
        if (place-- == 0) {
          break;
        }
        continue;
      }
      const auto [cost, qubit] = choices.back();
      choices.pop_back();
      layout_[order_[place]] = qubit;
      taken_[qubit] = true;
      costs[place + 1] = costs[place] + cost;
      if (place + 1 < order_.size()) {
        done += list_choices(++place);
        continue;
      }
      best_ = layout_;
      if (!bound_) {
        break;
      }
      bound_ = costs.back();
    }
    return done;
  }

  const InteractionGraph& graph_;
  const DeviceGraph& device_;
  std::optional<double> bound_;
  std::vector<Wire> order_;
  std::vector<Wire> usable_;
  Layout layout_;
  std::vector<bool> taken_;
  std::vector<Choices> choices_;
  // By place in the order: a lower bound on the cost of the wires from there on.
  std::vector<double> least_left_;
  std::optional<Layout> best_;
};

// Bin packing by first fit, with a limited amount of backtracking. The sizes are in falling order.
bool pack(const std::vector<std::size_t>& sizes, std::vector<std::size_t> room,
          std::vector<Index>& bins) {
  constexpr std::size_t MOST_RETRIES = 100000;
  std::size_t retries = 0;
  Index bin = 0;
  while (bins.size() < sizes.size()) {
    while (bin < room.size() && room[bin] < sizes[bins.size()]) {
      ++bin;
    }
    if (bin < room.size()) {
      room[bin] -= sizes[bins.size()];
      bins.push_back(std::exchange(bin, 0));
    } else if (bins.empty() || ++retries > MOST_RETRIES) {
      return false;
    } else {
      bin = bins.back();
      bins.pop_back();
      room[bin++] += sizes[bins.size()];
    }
  }
  return true;
}

// A coupled node has the weight discount^k, if the busier of its wires has k such nodes before it.
InteractionGraph early_interactions(const Dag& dag, bool backwards, float discount) {
  InteractionGraph graph(dag.width());
  std::vector<float> weights(dag.width(), 1);
  for (Index count = 0; count < dag.size(); ++count) {
    if (const Index node = backwards ? dag.size() - 1 - count : count; dag[node].is_coupled) {
      const auto [a, b] = dag.pair(node);
      if (const float weight = std::min(weights[a], weights[b]); weight > 0.02F) {
        graph.add(a, b, weight);
      }
      weights[a] = std::max(weights[a] * discount, 0.01F);
      weights[b] = std::max(weights[b] * discount, 0.01F);
    }
  }
  return graph;
}

}  // namespace

void InteractionGraph::add(Wire a, Wire b, float weight) {
  for (const auto& [own, other] : {std::pair(a, b), std::pair(b, a)}) {
    const auto known = std::ranges::find(partners[own], other, &std::pair<Wire, float>::first);
    if (known == partners[own].end()) {
      partners[own].emplace_back(other, weight);
    } else {
      known->second += weight;
    }
  }
}

double cost_of(const InteractionGraph& graph, const DeviceGraph& device, const Layout& layout) {
  double cost = 0;
  for (Wire wire = 0; wire < layout.size(); ++wire) {
    cost += own_cost(graph, device, wire, layout[wire]);
    for (const auto& [partner, weight] : graph.partners[wire]) {
      cost += weight * device.link_cost(layout[wire], layout[partner]) / 2;
    }
  }
  return cost;
}

std::optional<Layout> embed(const InteractionGraph& graph, const DeviceGraph& device,
                            std::size_t work) {
  return Embedder(graph, device, std::nullopt).run(work);
}

Layout cheapest_embedding(const InteractionGraph& graph, const DeviceGraph& device,
                          const Layout& known, std::size_t work) {
  const double bound = cost_of(graph, device, known) * (1 - 1e-9);
  return bound > 0 ? Embedder(graph, device, bound).run(work).value_or(known) : known;
}

std::optional<std::vector<Index>> assign_components(const Dag& dag, const DeviceGraph& device) {
  std::vector<Wire> parents = identity_permutation(dag.width());
  const auto root = [&](Wire wire) {
    while (parents[wire] != wire) {
      wire = parents[wire] = parents[parents[wire]];
    }
    return wire;
  };
  for (Index node = 0; node < dag.size(); ++node) {
    for (const Port& port : dag.ports(node)) {
      if (dag[node].in_one_component && port.wire != dag.width()) {
        parents[root(port.wire)] = root(dag.ports(node)[0].wire);
      }
    }
  }
  std::vector<std::vector<Wire>> parts(dag.width());
  for (Wire wire = 0; wire < dag.width(); ++wire) {
    parts[root(wire)].push_back(wire);
  }
  std::erase(parts, std::vector<Wire>());
  std::ranges::stable_sort(parts, std::greater(), &std::vector<Wire>::size);
  std::vector<std::size_t> sizes(parts.size());
  std::vector<std::size_t> room(device.components().size());
  std::ranges::transform(parts, sizes.begin(), &std::vector<Wire>::size);
  std::ranges::transform(device.components(), room.begin(), &std::vector<Wire>::size);
  std::vector<Index> bins;
  if (!pack(sizes, room, bins)) {
    return std::nullopt;
  }
  std::vector<Index> components(dag.width());
  for (std::size_t part = 0; part < parts.size(); ++part) {
    for (const Wire wire : parts[part]) {
      components[wire] = bins[part];
    }
  }
  return components;
}

Layout guess_layout(const Dag& dag, const DeviceGraph& device, const std::vector<Index>& components,
                    bool backwards, Random& random) {
  const Wire width = dag.width();
  const float decay = random.rough_fraction();
  const InteractionGraph graph = early_interactions(dag, backwards, 1 - (0.3F * decay * decay));
  Layout layout(width, NO_WIRE);
  std::vector<Wire> wire_at(device.size(), NO_WIRE);
  const auto weighted_distance = [&](Wire wire, Wire qubit, Wire except) {
    float sum = 0;
    const std::uint16_t* distances = device.distances(qubit);
    for (const auto& [partner, weight] : graph.partners[wire]) {
      if (layout[partner] != NO_WIRE && partner != except) {
        sum += weight * static_cast<float>(distances[layout[partner]]);
      }
    }
    return sum;
  };
  std::vector<Wire> centres;
  for (const std::vector<Wire>& component : device.components()) {
    centres.push_back(component[random.below(component.size())]);
  }
  float total = 0;
  for (const Wire wire :
       maximum_adjacency_order(graph, static_cast<Wire>(random.below(width)), true)) {
    std::pair best{std::numeric_limits<float>::infinity(), NO_WIRE};
    const std::uint16_t* from_centre = device.distances(centres[components[wire]]);
    for (const Wire qubit : device.components()[components[wire]]) {
      if (wire_at[qubit] == NO_WIRE) {
        const float tie_break = static_cast<float>(from_centre[qubit]) + random.rough_fraction();
        best =
            std::min(best, {weighted_distance(wire, qubit, NO_WIRE) + (tie_break / 1024), qubit});
      }
    }
    layout[wire] = best.second;
    wire_at[best.second] = wire;
    for (const auto& partner : graph.partners[wire]) {
      total += partner.second;
    }
  }
  poll();
  // Threshold accepting, on Σ weight · distance: a random wire moves next to one of its partners,
  // or to a neighbouring qubit. A worse layout is accepted up to a random threshold, which falls to
  // zero. The constants are empirical.
  constexpr std::size_t PROPOSALS = 40;
  constexpr float THRESHOLD = 0.5F;
  const std::size_t proposals = std::size_t{width} * PROPOSALS;
  const float threshold = THRESHOLD * random.rough_fraction() * total / static_cast<float>(width);
  for (std::size_t left = proposals; left > 0; --left) {
    const auto wire = static_cast<Wire>(random.below(width));
    const auto& partners = graph.partners[wire];
    const std::size_t pick = random.below(partners.size() + 1);
    const Wires near =
        device.neighbours(layout[pick < partners.size() ? partners[pick].first : wire]);
    if (near.empty()) {
      continue;
    }
    const Wire from = layout[wire];
    const Wire to = near[random.below(near.size())];
    const Wire other = wire_at[to];
    float change = weighted_distance(wire, to, other) - weighted_distance(wire, from, other);
    change += other == NO_WIRE
                  ? 0
                  : weighted_distance(other, from, wire) - weighted_distance(other, to, wire);
    if (change <= threshold * random.rough_fraction() * static_cast<float>(left) /
                      static_cast<float>(proposals)) {
      std::swap(wire_at[from], wire_at[to]);
      layout[wire] = to;
      if (other != NO_WIRE) {
        layout[other] = from;
      }
    }
  }
  return layout;
}

}  // namespace rqm
