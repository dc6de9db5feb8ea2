// Removes single-qubit gates by splitting them into parts that merge with their neighbours.
//
// A rotation about Z commutes with a control, and one about X with a target. A gate is removed if
// it factors into one rotation that can move back into the previous gate on its wire, and one that
// can move forward. With `pass_paulis`, a Pauli also moves through a CX that it does not commute
// with, which adds a Pauli on the other wire.
#pragma once

#include "steps/step_list.hpp"

namespace rqm {

// Takes a normal form, which may have other two-qubit gates too.
StepList split(const StepList& steps, bool pass_paulis);

}  // namespace rqm
