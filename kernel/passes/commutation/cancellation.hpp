// Cancels and merges CX gates through whatever commutes with them.
//
// For commuting Paulis P and Q, let C(P, Q) = (I + P + Q - PQ) / 2, which equals C(P, -PQ). CX is
// C(Z⊗I, I⊗X). Such a gate moves forward through any Clifford, which conjugates P and Q in a Pauli
// frame, and through any rotation that commutes with both. If it meets one with the same P, their
// product is C(P, QQ') up to a rotation: no CX if Q = Q', and one if QQ' acts on one qubit.
#pragma once

#include "steps/coupling.hpp"
#include "steps/step_list.hpp"

namespace rqm {

// Takes and returns a normal form. A new CX is on a connected pair, but may point either way.
StepList cancel_cx(const StepList& steps, const Coupling& coupling);

}  // namespace rqm
