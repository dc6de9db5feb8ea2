// Routes a circuit from a given layout, by beam search over SWAPs.
//
// A state is a layout and the nodes of the DAG (dag.hpp) that have been executed. As in SABRE, a
// node is executed as soon as it can be, and the *front layer* is the nodes that lack only a link.
// The candidates are the SWAPs that bring the two wires of such a node nearer, and those on the
// wires of a two-qubit block that has just been executed. That absorbs the SWAP, which then costs
// only the entanglers that it adds, as in CANOPUS (arXiv:2511.04608).
//
// The beam keeps the states with the least
//
//     added entanglers + depth_cost · depth + average · nodes left + Σ w (2.4 (d - 1) - average).
//
// The sum is the *lookahead*. It is over the coupled nodes among the next few on both their wires,
// where d is the distance between their qubits and w ≤ 1 falls with the nodes before them.
#pragma once

#include <cstdint>
#include <vector>

#include "routing/dag.hpp"

namespace rqm {

// The DAG as a queue of nodes for each wire, from the start of the circuit or from its end.
struct Traversal {
  struct Entry {
    Index node;
    Index group;
    // Of a coupled node: its other wire, and its group and position there.
    Wire other = NO_WIRE;
    Index other_group = 0;
    Index other_position = 0;
    int swap_cost = SWAP_COST;
  };
  struct Queue {
    std::vector<Entry> entries;
    // The position of each group's first entry. Two sentinels follow, both `entries.size()`.
    std::vector<Index> starts;
  };

  Traversal(const Dag& dag, bool backwards);

  const Dag* dag;
  bool backwards;
  std::vector<Queue> queues;
  // By port: its position in its queue.
  std::vector<Index> positions;
  // Each node's rank when they are sorted by their layer in the circuit, and the node of each rank.
  std::vector<Index> priority;
  std::vector<Index> by_priority;
};

struct Beam {
  std::size_t width = 1;
  // The entanglers that SWAPs are expected to add for each node, and the cost of a layer of depth
  // in entanglers.
  float average = 1;
  float depth_cost = 0;
  // Whether a SWAP of two unused wires is free, because it only changes the initial layout.
  bool free_start = true;
  std::uint64_t seed = 0;
};

// The result of routing a circuit once, in one direction.
struct Sweep {
  // The entanglers that the SWAPs add. The score also includes the cost of the depth.
  int added = 0;
  float score = 0;
  Layout start;
  Layout end;
  std::vector<std::array<Wire, 2>> swaps;
};

Sweep sweep(const Traversal& traversal, const DeviceGraph& device, const Layout& start,
            const Beam& beam);

// Replays a sweep, and returns its nodes and SWAPs in the order in which the circuit runs.
Route route_of(const Traversal& traversal, const DeviceGraph& device, const Sweep& sweep,
               bool free_start);

}  // namespace rqm
