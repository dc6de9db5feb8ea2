// A Pauli graph: a circuit written as F R_m … R_1, where R_k = exp(-i θ_k P_k / 2) for a Pauli
// product P_k, and F is the *final Clifford*, the product of all the circuit's Clifford gates.
//
// A *plan* is a circuit for the graph that leaves out the single-qubit Cliffords. Its two-qubit
// Clifford gates are the controlled Paulis C(P, Q) = (I + P + Q - PQ) / 2, for a Pauli P on one
// wire and Q on another. C(Z, X) is CX, and each of the other eight costs one CX too.
#pragma once

#include <functional>
#include <vector>

#include "algebra/tableau.hpp"
#include "steps/step_list.hpp"

namespace rqm {

// C(P, Q) or, if `rotation` is set, that rotation of the graph, whose Pauli the gates before it
// have reduced to ±`first_axis` on the wire `first`.
struct PlannedGate {
  Wire first = 0;
  Axis first_axis = 0;
  Wire second = 0;
  Axis second_axis = 0;
  Index rotation = NO_STEP;
};
using Plan = std::vector<PlannedGate>;

class PauliGraph {
 public:
  // Is called with each CX and its P and Q, and with each rotation and its P_k. All are rows of the
  // inverse tableau of the Clifford gates before the step.
  using Observer = std::function<void(const Step&, const Pauli&, const Pauli&)>;

  // Takes a normal form without fences, on at most `TABLEAU_WIRES` wires.
  explicit PauliGraph(const StepList& steps, const Observer& observer = nullptr);

  [[nodiscard]] Wire width() const { return source_.width(); }
  [[nodiscard]] const Tableau& clifford() const { return tableau_; }
  [[nodiscard]] const std::vector<Pauli>& paulis() const { return paulis_; }

  // The plan as steps, with the signs of the angles, the single-qubit Cliffords and the phase.
  [[nodiscard]] StepList realize(const Plan& plan) const;

 private:
  [[nodiscard]] double phase_against(const std::vector<Step>& cliffords) const;

  StepList source_;
  Tableau tableau_;
  std::vector<Pauli> paulis_;
  // For each Pauli, a symbolic rotation or a quaternion about `axis`.
  std::vector<Step> rotations_;
  std::vector<Step> cliffords_;
};

}  // namespace rqm
