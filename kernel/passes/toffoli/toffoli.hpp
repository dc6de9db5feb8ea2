// Decomposes every gate, and chooses the form of each Toffoli so that as much as possible cancels
// against its neighbours.
//
// CCZ is seven Z rotations on parities of its wires, and negating all seven gives the same gate.
// Four CX onto one wire, the *pivot*, compute three of the parities. Two more CX compute the parity
// of the other two wires. The sign is chosen so that the rotations cancel those that phase folding
// will merge them with. The pivot is chosen so that the separate pair of CX is the one most likely
// to cancel.
#pragma once

#include "steps/step_list.hpp"

namespace rqm {

// Takes any gates, and returns a normal form. The variants, 0 to 3, order the CX differently. In
// variants 0 and 1, a negated CCZ is also written backwards, so that it mirrors the one it cancels
// against.
StepList decompose(const StepList& steps, unsigned variant);

}  // namespace rqm
