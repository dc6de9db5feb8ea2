#include "routing/device_graph.hpp"

#include <algorithm>
#include <functional>
#include <utility>

#include "support/watch.hpp"

namespace rqm {

DeviceGraph::DeviceGraph(std::vector<Qubit> qubits, const std::vector<Link>& links)
    : qubits_(std::move(qubits)), neighbours_(size()), link_costs_(size()) {
  require(qubits_.size() <= MOST_QUBITS, "the device has too many qubits");
  for (const auto& [a, b, cost] : links) {
    require(a < size() && b < size() && a != b && qubits_[a].usable && qubits_[b].usable,
            "a link must join two usable qubits");
    neighbours_[a].push_back(b);
    neighbours_[b].push_back(a);
    link_costs_[a].push_back(cost);
    link_costs_[b].push_back(cost);
  }
  distances_.assign(qubits_.size() * qubits_.size(), UNREACHABLE);
  std::vector<Wire> queue;
  for (Wire from = 0; from < size(); ++from) {
    poll();
    std::uint16_t* row = &distances_[std::size_t{from} * size()];
    row[from] = 0;
    queue.assign(1, from);
    for (std::size_t head = 0; head < queue.size(); ++head) {
      for (const Wire next : neighbours_[queue[head]]) {
        bipartite_ = bipartite_ && row[next] != row[queue[head]];
        if (row[next] == UNREACHABLE) {
          row[next] = static_cast<std::uint16_t>(row[queue[head]] + 1);
          queue.push_back(next);
        }
      }
    }
    if (qubits_[from].usable && std::ranges::min(queue) == from) {
      components_.push_back(queue);
    }
  }
  std::ranges::stable_sort(components_, std::greater(), &std::vector<Wire>::size);
}

double DeviceGraph::link_cost(Wire a, Wire b) const {
  return link_costs_[a][place_among(neighbours_[a], b)];
}

}  // namespace rqm
