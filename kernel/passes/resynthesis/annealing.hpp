// Removes CX, or layers of them, by simulated annealing over exact rewrites of three-qubit blocks.
//
// The rotations of the circuit stay as they are. What changes is the network of Clifford gates that
// brings each onto a wire. See synthesis/network.hpp and rewiring.hpp.
#pragma once

#include "steps/coupling.hpp"
#include "steps/step_list.hpp"

namespace rqm {

struct Annealing {
  // In each sweep, a few blocks are tried for each CX.
  std::size_t sweeps;
  // How likely a block is to take a longer form at the start. It falls to zero.
  double heat;
  Word seed;
  // Whether a result that is only as good as the input is returned, for a search to go on from.
  bool drifts;
  // Whether the depth is to be small, rather than the number of CX.
  bool for_depth;
};

// Takes and returns a normal form. A new CX is on a connected pair, but may point either way.
StepList anneal(const StepList& steps, const Annealing& annealing, const Coupling& coupling);

}  // namespace rqm
