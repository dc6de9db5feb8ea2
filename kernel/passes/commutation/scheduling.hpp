// Lowers the depth by reordering gates that commute: list scheduling by critical path.
//
// On each wire, consecutive gates that commute with the same axis form a group, whose gates may run
// in any order. Each gate starts as early as its groups allow. Of those that could start together,
// the one with the greatest *height*, the longest path to the end of the circuit, goes first.
#pragma once

#include "steps/step_list.hpp"

namespace rqm {

// Takes any gates. The order stays as it is unless the new one is shallower.
StepList schedule(const StepList& steps);

}  // namespace rqm
