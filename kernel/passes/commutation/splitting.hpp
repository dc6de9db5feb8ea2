// Removes single-qubit gates by splitting them into parts that merge with their neighbours.
//
// A control commutes with Rz, and a target with Rx. Between steps that commute with R_a and R_b, a
// gate R_b(β) R_a(α) is removed: R_a(α) moves back into the previous single-qubit gate of its wire,
// and R_b(β) forward into the next. With `pass_paulis`, a Pauli also moves through a CX that it
// does not commute with, which adds a Pauli on the other wire.
#pragma once

#include "steps/step_list.hpp"

namespace rqm {

// Takes a normal form, which may have other two-qubit gates too.
StepList split(const StepList& steps, bool pass_paulis);

}  // namespace rqm
