// Layout and routing: puts a circuit onto a device, with as few two-qubit gates (*entanglers*) as
// it can.
//
// A layout that needs no SWAP is tried first. Otherwise there are many *trials*, each from a random
// layout. A trial routes the circuit forwards and backwards, and the final layout of one such
// *sweep* is the initial layout of the next, as in SABRE (Li, Ding and Xie, 2019). The work is
// shared by successive halving: after each round the worse trials are dropped, and the others get a
// wider beam.
#pragma once

#include <optional>
#include <vector>

#include "routing/dag.hpp"

namespace rqm {

struct RoutingOptions {
  // About how many states the search may visit for each coupled node of the DAG, and in all.
  std::size_t work_per_node = 0;
  std::size_t most_work = 0;
  // What a layer of depth costs, in entanglers.
  float depth_cost = 0;
  // Whether all qubits must end where they started.
  bool restore = false;
  // How many of the circuits to return.
  std::size_t keep = 1;
};

struct RoutingInput {
  Dag dag;
  // The layout to start from, if it is not to be chosen.
  std::optional<Layout> pinned;
};

// The inputs are equivalent forms of one circuit. Returns the best few, routed, each with its
// index. The result is empty if none fits into the device's connected components.
std::vector<std::pair<std::size_t, Routed>> route(const std::vector<RoutingInput>& inputs,
                                                  const DeviceGraph& device,
                                                  const RoutingOptions& options);

// Takes routed steps, and returns a permutation of the device's qubits under which they still keep
// to its links. It is the one with the least error that `work` steps of search find.
std::vector<Wire> best_relocation(const StepList& steps, const DeviceGraph& device,
                                  const std::vector<Needs>& needs, std::size_t work);

// The steps, with each wire on the qubit that the layout gives it.
StepList placed_on(const StepList& steps, const Layout& layout, Wire qubits);

// A layout under which all gates of these steps are on neighbours, if one is found.
std::optional<Layout> swapless_layout(const StepList& steps, const DeviceGraph& device,
                                      const std::vector<Needs>& needs, std::size_t work);

}  // namespace rqm
