// Rebuilds windows of a circuit from their Pauli graphs. It may use any pair of qubits.
#pragma once

#include <functional>
#include <vector>

#include "pauli_networks/planner.hpp"
#include "steps/step_list.hpp"

namespace rqm {

struct Resynthesis {
  // The most wires in a window.
  Wire width = 0;
  // Each window is planned from both ends with each of these.
  std::vector<Strategy> strategies;
  // Above 1, the best end and strategy are tried again with a beam of this width.
  std::size_t beam = 1;
  // A plan must have fewer than (1 + slack) times the CX of its window.
  double slack = 0;
  // If there is one, it is applied to a planned window before that is judged.
  std::function<StepList(const StepList&)> clean_up;
};

// Takes and returns a normal form.
StepList resynthesize(const StepList& steps, const Resynthesis& options);

}  // namespace rqm
