// The coupling graph of a device, with its distances and what its errors cost.
#pragma once

#include <cstdint>
#include <tuple>
#include <vector>

#include "steps/step_list.hpp"

namespace rqm {

// For each wire of a circuit, the qubit of the device that holds it.
using Layout = std::vector<Wire>;

// A cost is -log(1 - error rate), so that costs add up.
class DeviceGraph {
 public:
  struct Qubit {
    bool usable = true;
    double gate_cost = 0;
    double readout_cost = 0;
  };
  // Two qubits, and the cost of a gate between them.
  using Link = std::tuple<Wire, Wire, double>;
  static constexpr Wire MOST_QUBITS = 1U << 14U;
  // The distance between qubits that no path joins.
  static constexpr std::uint16_t UNREACHABLE = 0xFFFF;

  // Each link is listed once, in either direction.
  DeviceGraph(std::vector<Qubit> qubits, const std::vector<Link>& links);

  [[nodiscard]] Wire size() const { return static_cast<Wire>(qubits_.size()); }
  [[nodiscard]] const Qubit& qubit(Wire qubit) const { return qubits_[qubit]; }
  [[nodiscard]] Wires neighbours(Wire qubit) const { return neighbours_[qubit]; }
  [[nodiscard]] const std::uint16_t* distances(Wire from) const {
    return &distances_[std::size_t{from} * qubits_.size()];
  }
  [[nodiscard]] int distance(Wire a, Wire b) const { return distances(a)[b]; }
  [[nodiscard]] double link_cost(Wire a, Wire b) const;
  // The connected components of the usable qubits, the largest first.
  [[nodiscard]] const std::vector<std::vector<Wire>>& components() const { return components_; }
  [[nodiscard]] bool is_bipartite() const { return bipartite_; }

 private:
  std::vector<Qubit> qubits_;
  std::vector<std::vector<Wire>> neighbours_;
  std::vector<std::vector<double>> link_costs_;
  std::vector<std::uint16_t> distances_;
  std::vector<std::vector<Wire>> components_;
  bool bipartite_ = true;
};

}  // namespace rqm
