// Chooses initial layouts: one that needs no SWAP, the one with the least error, or a random one
// for the router to start from.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "routing/dag.hpp"
#include "support/random.hpp"

namespace rqm {

// A circuit's wires, with their single-qubit gates and measurements, and an edge for each pair that
// interacts, weighted by its gates.
struct InteractionGraph {
  explicit InteractionGraph(Wire width) : partners(width), gates(width), readouts(width) {}
  void add(Wire a, Wire b, float weight);

  std::vector<std::vector<std::pair<Wire, float>>> partners;
  std::vector<float> gates;
  std::vector<float> readouts;
};

// The error cost of a layout in which all wires that interact are on linked qubits.
double cost_of(const InteractionGraph& graph, const DeviceGraph& device, const Layout& layout);

// Finds any such layout, which is a subgraph monomorphism into the coupling graph, by backtracking
// in the manner of VF2 for at most `work` steps.
std::optional<Layout> embed(const InteractionGraph& graph, const DeviceGraph& device,
                            std::size_t work);

// The cheapest such layout that branch and bound finds in `work` steps. It is no costlier than
// `known`.
Layout cheapest_embedding(const InteractionGraph& graph, const DeviceGraph& device,
                          const Layout& known, std::size_t work);

// Assigns each wire to a connected component of the device, so that wires which interact share one.
// There is no result if the components are too small.
std::optional<std::vector<Index>> assign_components(const Dag& dag, const DeviceGraph& device);

// A layout in which wires that interact early are near each other. It is grown greedily from a
// random qubit, and then annealed. Each call gives another.
Layout guess_layout(const Dag& dag, const DeviceGraph& device, const std::vector<Index>& components,
                    bool backwards, Random& random);

}  // namespace rqm
