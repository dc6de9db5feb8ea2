// Reduces the T count of a circuit exactly, with no ancilla and no measurement.
//
// With the Clifford gates pushed to the end, each T gate is a rotation by π/4 about a Pauli
// product, and only rotations that anticommute must keep their order. An antichain of that partial
// order, here a *commuting set*, can be made adjacent and is diagonal in some basis. So it has a
// parity table, wherever the circuit had its Hadamards. Such sets are drawn at random, large ones
// first, and reduced by TODD (todd.hpp). The circuit is then resynthesised for few CX.
#pragma once

#include <cstdint>

#include "steps/step_list.hpp"

namespace rqm::clifford_t {

// Takes a normal form. Each round is an independent search, and the first with the fewest T wins.
StepList reduce_t(const StepList& steps, std::uint32_t rounds, std::uint64_t seed);

}  // namespace rqm::clifford_t
