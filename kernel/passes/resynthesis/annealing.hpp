// Removes CX, or layers of them, by simulated annealing over exact rewrites on three wires.
//
// The rotations of the circuit stay as they are. What changes is the network of Clifford gates that
// reduces each to one wire. See pauli_networks/network.hpp and rewiring.hpp.
#pragma once

#include "steps/coupling.hpp"
#include "steps/step_list.hpp"

namespace rqm {

struct Annealing {
  // In each sweep, a few rewrites are proposed for each CX.
  std::size_t sweeps;
  // The initial temperature, which falls linearly to zero. See `Rewirer::step`.
  double temperature;
  Word seed;
  // Whether a result that is only as good as the input is returned, for a search to go on from.
  bool accepts_ties;
  // Whether the depth is to be small, rather than the number of CX.
  bool for_depth;
};

// Takes and returns a normal form. A new CX is on a connected pair, but may point either way.
StepList anneal(const StepList& steps, const Annealing& annealing, const Coupling& coupling);

}  // namespace rqm
