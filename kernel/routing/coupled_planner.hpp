// Plans a circuit for a Pauli graph by beam search, using two-qubit Cliffords only on the given
// links.
//
// The estimated cost of a Pauli product is the number of gates that reduce it to one wire along its
// Steiner tree: one for each wire that it acts on, and two for each other wire that the tree
// crosses. The final Clifford is costed in the same way. It has a pair of Paulis, the images of X
// and Z, for each wire, and each pair must be reduced to that wire, its *home*. A circuit of CX
// alone has only these pairs.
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
