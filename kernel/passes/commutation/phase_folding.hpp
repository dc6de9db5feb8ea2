// Merges rotations about the same Pauli operator, however far apart they are.
//
// Between CX and Z rotations alone this is phase folding by parity (Amy, Maslov and Mosca, 2014).
// Following the operators through every Clifford gate also finds the rotations that Hadamards hide
// from each other (Zhang and Chen, 2019).
#pragma once

#include "steps/step_list.hpp"

namespace rqm {

// Takes and returns a normal form.
StepList fold_phases(const StepList& steps);

}  // namespace rqm
