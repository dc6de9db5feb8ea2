// The commutation DAG of a circuit, which is what the router works on.
//
// A *node* is a maximal two-qubit block, a fence or a symbolic rotation. On each wire, consecutive
// nodes that commute with the rotations about one axis form a *group*, and may run in any order. A
// node depends on the whole previous group of each of its wires. Constant single-qubit gates are no
// nodes and end no group: the group's axis is conjugated through them.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "routing/device_graph.hpp"
#include "synthesis/two_qubit.hpp"

namespace rqm {

// The constraints that a fence puts on the router, as bits.
using Needs = std::uint8_t;
// It keeps its order among such fences, as those that use classical bits must.
inline constexpr Needs IN_ORDER = 1;
// Its two wires must be neighbours.
inline constexpr Needs NEIGHBOURS = 2;
// Its wires must be in one connected component of the device.
inline constexpr Needs ONE_COMPONENT = 4;

inline constexpr int SWAP_COST = 3;

// A node on one of its wires.
struct Port {
  Wire wire = 0;
  Index group = 0;
  // Written before and after the node, these change from and back to the basis in which its group
  // began. So the nodes of a group can be written in any order.
  Quaternion before = IDENTITY;
  Quaternion after = IDENTITY;
  Index gate = NO_STEP;  // The quaternion that the circuit has just before the node.
};

struct DagNode {
  Index first_port = 0;
  Index port_count = 0;
  Index first_member = 0;
  Index member_count = 0;
  // Its entanglers, and how many more it has if it absorbs a SWAP of its two wires.
  int cost = 0;
  int swap_cost = SWAP_COST;
  bool is_two_qubit_block = false;
  // Whether it is *coupled*: on two wires that must be neighbours.
  bool is_coupled = false;
  bool in_one_component = false;
};

// A node, which may absorb a SWAP, or else a SWAP of two qubits of the device.
struct RouteStep {
  Index node = NO_STEP;
  bool swaps = false;
  std::array<Wire, 2> qubits{};
};

struct Route {
  Layout start;
  std::vector<RouteStep> actions;
};

// A circuit on the qubits of a device.
struct Routed {
  StepList steps;
  Layout start;
  // For each qubit of the device, where the state that starts on it ends.
  std::vector<Wire> moved;
};

class Dag {
 public:
  static constexpr Index LARGEST_GROUP = 32;

  // Takes a normal form, and the needs of each of its fences. Costs are counted in `entangler`.
  // With `finite`, the gates written around a node are only products of the circuit's own, so that
  // a finite basis can express them.
  Dag(StepList steps, std::span<const Needs> needs, Entangler entangler, bool finite);

  [[nodiscard]] Index size() const { return static_cast<Index>(nodes_.size()); }
  const DagNode& operator[](Index node) const { return nodes_[node]; }
  // An IN_ORDER fence has one more port, on a virtual wire with the number `width()`.
  [[nodiscard]] std::span<const Port> ports(Index node) const {
    return std::span(ports_).subspan(nodes_[node].first_port, nodes_[node].port_count);
  }
  [[nodiscard]] std::array<Wire, 2> pair(Index node) const {
    return {ports(node)[0].wire, ports(node)[1].wire};
  }
  [[nodiscard]] Wire width() const { return steps_.width(); }
  // The entanglers of all nodes, before routing.
  [[nodiscard]] int cost() const { return cost_; }

  // The routed circuit. With `restore`, its SWAPs are undone at the end.
  [[nodiscard]] Routed realize(const Route& route, Wire qubits, bool restore) const;

  // Factors a SWAP out of each two-qubit block that is cheaper without it, and permutes the later
  // wires instead. Also returns the wire on which each wire then ends.
  [[nodiscard]] std::pair<StepList, std::vector<Wire>> without_swaps() const;

 private:
  class Builder;

  StepList steps_;
  std::vector<DagNode> nodes_;
  std::vector<Port> ports_;
  std::vector<Index> members_;
  // By wire: the gate before each of its groups, and then the one after the last.
  std::vector<std::vector<Quaternion>> between_groups_;
  // The steps that no coupled node follows. They are written last, so that no SWAP comes after a
  // final measurement.
  std::vector<Index> tail_;
  int cost_ = 0;
};

}  // namespace rqm
