// Pairs each Toffoli with a later one that undoes it, and makes both relative-phase gates.
//
// A *relative-phase* Toffoli is a Toffoli times a diagonal gate. It takes 3 CX and 4 T gates, in
// place of 6 and 7 (Maslov, Phys. Rev. A 93, 022311). If a later Toffoli acts on the three values
// that an earlier one left, on whichever wires they now are, the two diagonals cancel. To find such
// pairs, each wire's value is tracked exactly, as a Boolean term in the inputs. An X under three
// controls is paired in the same way, for 6 CX in place of 14.
#pragma once

#include "steps/step_list.hpp"

namespace rqm {

// Takes a reversible form, and returns that very list if it has no pair.
StepList pair_toffolis(const StepList& steps);

}  // namespace rqm
