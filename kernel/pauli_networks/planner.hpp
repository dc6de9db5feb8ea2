// Plans a circuit for a Pauli graph, one two-qubit Clifford at a time.
//
// Of the rotations that may be done next, it picks those on the fewest wires. Each move brings one
// of them nearer to a single wire, where it is done. Among such moves the planner takes the one
// that does most for the rotations to come and for the final Clifford, and then the shallowest. The
// Clifford is finished likewise, by bringing each wire's X and Z back onto that wire.
#pragma once

#include <optional>

#include "pauli_networks/pauli_graph.hpp"
#include "pauli_networks/rotation_order.hpp"

namespace rqm {

struct Strategy {
  double discount;  // How much less each later layer of rotations counts.
  double clifford;  // How much the final Clifford counts while rotations remain.
  double depth;     // What a move pays for each layer of gates before it on its wires.
};

// A plan with at most `budget` two-qubit gates, if this strategy finds one.
std::optional<Plan> plan(const PauliGraph& graph, const RotationOrder& order,
                         const Strategy& strategy, std::size_t budget);

// A plan with fewer two-qubit gates than its rival, if following `beam` plans side by side finds
// one.
std::optional<Plan> plan_shorter(const PauliGraph& graph, const RotationOrder& order,
                                 const Strategy& strategy, std::size_t beam, const Plan& rival);

// The two-qubit gates of a plan.
std::size_t count_moves(const Plan& plan);

}  // namespace rqm
