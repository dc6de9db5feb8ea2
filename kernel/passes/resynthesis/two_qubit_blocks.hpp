// Rebuilds each maximal two-qubit block from its Cartan (KAK) decomposition.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "steps/coupling.hpp"
#include "steps/step_list.hpp"
#include "synthesis/two_qubit.hpp"

namespace rqm {

// The members of each two-qubit block, from its first CX to its last, in the order of the first.
std::vector<std::vector<Index>> two_qubit_blocks(const StepList& steps);

// Takes a normal form. With CX a two-qubit block is replaced if it gets cheaper, with rzz if it
// then has fewer entanglers, and with iSWAP always. A result that is not within tolerance is not
// used. Only those on `pairs` are looked at.
StepList resynthesize_blocks(const StepList& steps, Entangler entangler,
                             const Coupling& pairs = {});

// Calls `improve` with each two-qubit block, from its first CX to its last, on the wires 0 and 1.
StepList replace_blocks(const StepList& steps,
                        const std::function<std::optional<StepList>(const StepList&)>& improve);

// The gates of a circuit, on these two wires.
void for_each_step(const Layers& layers, std::array<Wire, 2> wires, Tables& tables,
                   const std::function<void(const Step&)>& take);

}  // namespace rqm
