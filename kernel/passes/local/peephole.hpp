// Peephole rewrites that keep named gates named: nothing here makes a quaternion or a new angle.
//
// A sequence of fixed single-qubit gates (a *word* of *letters*) is replaced by a shorter one. A
// gate cancels its inverse, through the gates that commute with it. H on both sides of a target
// turns CX into CZ, and CZ into CX.
#pragma once

#include "steps/step_list.hpp"
#include "synthesis/words.hpp"

namespace rqm {

// Takes any gates. New single-qubit gates are from the alphabet of `words`.
StepList peephole(const StepList& steps, const WordTable& words);

}  // namespace rqm
