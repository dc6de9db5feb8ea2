// Joins symbolic rotations and their neighbours into `u` gates.
//
// u(θ, φ, λ) is Rz(φ) Ry(θ) Rz(λ) up to phase. So a rotation about Z on either side of a constant
// gate, or of a rotation about X or Y, only adds its angle to φ or λ.
#pragma once

#include "steps/step_list.hpp"

namespace rqm {

// Takes fused steps. A gate that has nothing to join stays as it is.
StepList joined_into_u(const StepList& steps);

}  // namespace rqm
