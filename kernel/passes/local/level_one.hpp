// The passes of levels 0 and 1, on a step list. Their xDSL patterns are the definitions, and tests
// require each of these to match its pattern bit for bit.
#pragma once

#include "steps/step_list.hpp"

namespace rqm {

StepList resolve_gates(const StepList& steps);
StepList to_u1q(const StepList& steps);
StepList fuse_runs(const StepList& steps);
StepList eliminate_identities(const StepList& steps);
StepList take_short_arcs(const StepList& steps);

}  // namespace rqm
