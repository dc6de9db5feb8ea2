// Synthesises a Pauli network on a coupling graph: finds a plan (pauli_graph.hpp) by beam search,
// with two-qubit gates only on the given links.
//
// The cost of a column (gate_costs.hpp) estimates the gates that reduce it to one wire along a
// Steiner tree. It is the cost without a coupling graph, plus two gates for each Steiner point: a
// wire of the tree on which the column does not act. For a column of the final Clifford, the tree
// includes its destination. A circuit of CX alone has only such columns.
#pragma once

#include <optional>
#include <vector>

#include "pauli_networks/pauli_graph.hpp"

namespace rqm {

inline constexpr Wire MOST_COUPLED_WIRES = 12;
inline constexpr std::size_t MOST_COUPLED_ROTATIONS = 64;

using Links = std::vector<std::array<Wire, 2>>;

// A plan with at most `budget` two-qubit gates, if a beam of this width finds one.
std::optional<Plan> plan_on_links(const PauliGraph& graph, const Links& links, std::size_t budget,
                                  std::size_t beam);

}  // namespace rqm
