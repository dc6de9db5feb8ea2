// Rebuilds three-qubit blocks of constant gates with fewer CX, by numerical instantiation.
#pragma once

#include <tuple>
#include <vector>

#include "steps/coupling.hpp"
#include "steps/step_list.hpp"

namespace rqm {

// `begin`, `end`, and other steps for those from `begin` up to `end` of a list, on the same wires.
using Splice = std::tuple<Index, Index, StepList>;

// What a search has found, in a form in which each replacement can be checked by itself.
struct Rebuilt {
  // The input, in an order in which each replaced three-qubit block is contiguous.
  StepList reordered;
  // In that order.
  std::vector<Splice> splices;
  StepList result;
};

// Takes a normal form. A new CX is on a connected pair, but may point either way.
Rebuilt resynthesize_three_qubit_blocks(const StepList& steps, Word seed, const Coupling& coupling);

}  // namespace rqm
