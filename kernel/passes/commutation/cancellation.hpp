// Cancels and merges CX gates through whatever commutes with them.
//
// For commuting Paulis P and Q, let G(P, Q) be the gate that negates the states in which both are
// -1. A CX is G(Z⊗I, I⊗X). Replacing P or Q by -PQ gives the same gate. Such a gate moves forward
// through any Clifford, which only conjugates P and Q, and through any rotation that commutes with
// both. Where it meets a CX with the same P, their product is G(P, QQ'). That needs no CX if Q =
// Q', and one CX if QQ' acts on one qubit.
#pragma once

#include "steps/coupling.hpp"
#include "steps/step_list.hpp"

namespace rqm {

// Takes and returns a normal form. A new CX is on a connected pair, but may point either way.
StepList cancel_cx(const StepList& steps, const Coupling& coupling);

}  // namespace rqm
