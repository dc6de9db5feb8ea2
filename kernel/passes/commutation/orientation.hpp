// Chooses the direction of each CX so that single-qubit gates cancel. Reversing a CX puts a
// Hadamard on each side of both its wires.
//
// The gate between two CX on a wire can be removed in two cases. Either it takes the axis of the
// first CX to that of the second, and the wire is a control of both or a target of both. Or it
// takes the axis to one at right angles, and the wire's roles differ. So each such gate is a parity
// constraint on two directions. The constraints are added greedily, the most valuable first,
// skipping those that contradict earlier ones.
#pragma once

#include "steps/coupling.hpp"
#include "steps/step_list.hpp"

namespace rqm {

// Takes and returns a normal form. It also reverses each CX that points the wrong way on a one-way
// link. With `may_add_gates`, it accepts a new gate in one place in order to remove one in another.
StepList orient(const StepList& steps, const Coupling& coupling, bool may_add_gates);

// Only reverses each CX that points the wrong way.
StepList redirect(const StepList& steps, const Coupling& coupling);

}  // namespace rqm
