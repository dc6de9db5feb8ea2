// Reasons about Toffolis before they are taken apart.
//
// The circuit is first written as reversible logic (reversible_form.hpp). Toffolis that share wires
// may then be joined (toffoli_rules.hpp), and those that undo each other become relative-phase
// gates (toffoli_pairs.hpp).
#pragma once

#include <vector>

#include "steps/coupling.hpp"
#include "steps/step_list.hpp"

namespace rqm {

// Takes any gates. Returns each form that the circuit passes through, of which the last is the
// result, or nothing if there is no gain. Each form differs from the one before in one simple way,
// so that the equivalence check can prove the steps one by one.
//
// `ladders` and `merges` turn on rules that may join new pairs of wires. With `merges`, there is a
// result only if some merge applies.
std::vector<StepList> toffoli_logic(const StepList& steps, const Coupling& coupling, bool ladders,
                                    bool merges);

}  // namespace rqm
