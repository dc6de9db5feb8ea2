// Identities of reversible logic that join Toffolis on shared wires. Each applies to a few gates
// that can be brought together through the gates that commute with them.
#pragma once

#include <cstdint>
#include <optional>

#include "steps/step_list.hpp"

namespace rqm {

enum class Rules : std::uint8_t {
  // Two equal gates cancel.
  CANCELLATION,
  // The three innermost Toffolis (the *foot*) of a ladder on dirty ancillas become an X under three
  // controls and one Toffoli (Barenco et al., 1995, lemma 7.2). With the ancilla m as the *rung*,
  //     (t ⊕= cm; m ⊕= ab; t ⊕= cm) = (t ⊕= abc; m ⊕= ab).
  LADDERS,
  // Two Toffolis that share two wires become one, on the exclusive or of their other wires. So do
  // the two Toffolis of a carry, which add the majority of three wires:
  //     ab ⊕ c(a ⊕ b) = a ⊕ (a ⊕ b)(a ⊕ c).
  MERGES,
};

struct Rewritten {
  // The input, with the gates of each match next to each other.
  StepList gathered;
  StepList replaced;
};

// Takes a reversible form. There is no result if no rule applies.
std::optional<Rewritten> apply_rules(const StepList& steps, Rules rules);

}  // namespace rqm
