// Rewrites as much of a circuit as possible as classical reversible logic.
//
// A Toffoli that arrives as six CX and seven rotations is first recovered as one CCZ. Then each
// controlled gate is given the target that absorbs the Hadamards around it. As far as possible,
// that leaves only NOT gates and phases between the Toffolis on a wire.
#pragma once

#include <optional>

#include "steps/coupling.hpp"
#include "steps/step_list.hpp"

namespace rqm {

struct ReversibleForm {
  // Quaternions, symbolic rotations, fences, X or Z under up to three controls, and wider gates.
  StepList steps;
  bool has_recovered;
};

// Takes any gates. There is no result for a circuit with fewer than two Toffolis. A Toffoli is
// recovered only if the coupling connects all three pairs of its wires.
std::optional<ReversibleForm> reversible_form(const StepList& steps, const Coupling& coupling);

// Whether a step is an X under one to three controls.
bool is_controlled_x(const Step& step, const Tables& tables);
// An X on the last wire, controlled by the others.
Step controlled_x(Wires wires, Tables& tables);

// Whether a single-qubit gate is a NOT, up to a phase on each basis state.
bool is_not(const Quaternion& q);

}  // namespace rqm
