// A circuit as Pauli rotations followed by one Clifford, and the way back from a plan for it.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "algebra/tableau.hpp"
#include "steps/step_list.hpp"

namespace rqm {

// One move of a plan. With a `rotation`, that rotation of the graph is done: the Cliffords so far
// have brought it onto the first wire. Without, it is the Clifford that is -1 where a Pauli on each
// of two wires is -1, which for Z and X is CX.
struct Move {
  Wire first = 0;
  Axis first_axis = 0;
  Wire second = 0;
  Axis second_axis = 0;
  Index rotation = NO_STEP;
};
using Plan = std::vector<Move>;

class PauliGraph {
 public:
  // Is shown each CX with the Paulis of its control and target, and each rotation with its own.
  using Observer = std::function<void(const Step&, const Pauli&, const Pauli&)>;

  // Of a normal form without fences, on at most `TABLEAU_WIRES` wires.
  explicit PauliGraph(const StepList& steps, const Observer& observer = nullptr);

  [[nodiscard]] Wire width() const { return source_.width(); }
  [[nodiscard]] const Tableau& clifford() const { return tableau_; }
  [[nodiscard]] const std::vector<Pauli>& paulis() const { return paulis_; }

  // The plan as steps. It leaves the signs, the last Cliffords and the phase to be found here.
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
