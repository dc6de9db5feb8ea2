// Puts steps into a hardware basis.
#pragma once

#include <vector>

#include "steps/coupling.hpp"
#include "steps/step_list.hpp"
#include "synthesis/one_qubit.hpp"
#include "synthesis/two_qubit.hpp"

namespace rqm {

// A hardware basis: its gates, and the definitions in those gates of CX, rzz and the symbolic
// rotations, from which everything else is built.
class Basis {
 public:
  virtual ~Basis() = default;

  // Each throws if the basis cannot express the gate, and blames the step that needs it. The
  // definition's angle is the first placeholder.
  [[nodiscard]] virtual Definition cx(const Step& step) const = 0;
  [[nodiscard]] virtual Definition rzz(const Step& step) const = 0;
  [[nodiscard]] virtual Definition rotation(const Step& step) const = 0;
  // Throws the error for a gate that the basis cannot express.
  virtual void refuse(const Step& gate) const = 0;

  const OneQubitDecomposer* decomposer = nullptr;
  // By main row: the row of the name that the user gave the gate.
  std::vector<RowId> written_as;
  // What two-qubit blocks are best rebuilt in. RZZ stands for any rotation about a pair of Paulis.
  Entangler entangler = Entangler::CX;
  // Whether the gate that stands in for CX has a direction.
  bool directed = false;
};

// Translates any gates into the basis, one by one. Gates that it has stay as they are, unless
// `fuse` merges them with their neighbours.
StepList translate(const StepList& steps, const Basis& basis, const Coupling& coupling, bool fuse);

// Translates the normal form of any gates, rebuilding two-qubit blocks in the basis's own entangler
// and moving rotations between gates to shorten them.
StepList fit_to_basis(const StepList& steps, const Basis& basis, const Coupling& coupling);

// For a device whose links have different gates. It takes a normal form. A two-qubit block on a
// pair of `rzz` is rebuilt from rzz if that takes fewer gates than CX does. One on a pair of
// `iswap` is always rebuilt from iSWAP.
StepList with_entanglers(const StepList& steps, const Coupling& rzz, const Coupling& iswap);

// Takes steps whose multi-qubit gates are all in the basis, and writes the single-qubit ones in as
// few gates as it can.
StepList polish(const StepList& steps, const Basis& basis);

}  // namespace rqm
