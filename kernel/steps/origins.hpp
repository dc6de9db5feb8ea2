// Finds origins for new steps, where the code that made them could not say what each one replaces.
#pragma once

#include <span>
#include <vector>

#include "steps/step_list.hpp"

namespace rqm {

// Aligns `steps` with the `old` ones that they replace, wire by wire, and never across a fence that
// both have. A step takes the origin of an equal one nearby, or else derives from the one in its
// place. Labels stay as they are, and so does an origin that a step already has.
void inherit_origins(std::span<const Step> old, std::span<Step> steps, Tables& tables);

// The steps of a replacement for some members of a list, moved onto `wires`, with their origins.
std::vector<Step> in_place_of(const StepList& list, std::span<const Index> members,
                              const StepList& replacement, Wires wires);

// Derives each gate that has no origin from the next gate on its wires, or else the previous one.
void fill_origins(std::span<Step> steps, const Tables& tables);

}  // namespace rqm
