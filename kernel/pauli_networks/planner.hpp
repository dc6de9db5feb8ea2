// Synthesises a Pauli network: finds a plan (pauli_graph.hpp) with few two-qubit gates, by greedy
// search with lookahead, as Rustiq (arXiv:2404.03280) does, or by beam search.
//
// The *front layer* is the rotations whose predecessors have all been emitted. The candidates for
// the next gate are those C(P, Q) that shrink the smallest supports in the front layer. Each is
// scored by its effect on the next rotations, on the final Clifford and on depth. A rotation of the
// front layer is emitted as soon as it acts on one wire. When none is left, the tableau of the
// final Clifford is reduced to single-qubit gates in the same way.
#pragma once

#include <optional>

#include "pauli_networks/pauli_graph.hpp"
#include "pauli_networks/rotation_order.hpp"

namespace rqm {

struct Strategy {
  double discount;  // A rotation k layers behind the front layer has the weight discount^k.
  double clifford;  // The least weight of the final Clifford while rotations remain.
  double depth;     // The penalty, in gates, for each unit of depth on a candidate's wires.
};

// The greedy plan, if it has at most `budget` two-qubit gates.
std::optional<Plan> plan(const PauliGraph& graph, const RotationOrder& order,
                         const Strategy& strategy, std::size_t budget);

// A plan with fewer two-qubit gates than `rival`, if a beam search of width `beam` finds one.
std::optional<Plan> plan_shorter(const PauliGraph& graph, const RotationOrder& order,
                                 const Strategy& strategy, std::size_t beam, const Plan& rival);

std::size_t count_two_qubit_gates(const Plan& plan);

}  // namespace rqm
