// Trades an allowed error for fewer gates, by dropping small rotations and weak two-qubit
// interactions. It lists the possible changes, and Python chooses among these *candidates*.
//
// A two-qubit block is Rxx(a) Ryy(b) Rzz(c) between single-qubit gates. It needs two CX if one of
// those angles is a multiple of π, and none if all are. It needs one CX if two are and the third is
// an odd multiple of π/2. Rounding an angle changes only one single-qubit gate, and the exact
// passes then remove the CX.
#pragma once

#include <span>
#include <vector>

#include "steps/step_list.hpp"

namespace rqm {

class Trimming {
 public:
  struct Candidate {
    // At most one candidate can be taken at each site.
    Index site;
    // In operator norm: the sum of the distances by which single-qubit gates move.
    double error;
    // Roughly how many CX go.
    double saving;
  };

  // Lists the candidates that cost at most this error.
  Trimming(const StepList& steps, double error);

  [[nodiscard]] const std::vector<Candidate>& candidates() const { return candidates_; }

  // The steps with these candidates taken. If `rounded` is false, the two-qubit blocks are
  // rewritten but no angle is rounded. That list equals the input and differs from the rounded one
  // only in single-qubit gates, which lets the check verify the error.
  [[nodiscard]] StepList take(const std::vector<std::size_t>& candidates, bool rounded) const;

 private:
  // The steps that a candidate replaces, and their replacement before and after the rounding.
  struct Change {
    std::vector<Index> members;
    std::vector<Step> exact;
    std::vector<Step> rounded;
    double phase = 0;
  };

  // The next step on a wire of a CX, or the one before it.
  [[nodiscard]] Index beside(Index index, Wire wire, bool after) const;
  [[nodiscard]] double ladder_around(Index first, Index last) const;
  double propose_commuting(const std::vector<Index>& members);
  void propose_cartan(const std::vector<Index>& members, double commuting);
  double propose(Change change, double saving, double below);

  StepList steps_;
  double error_;
  std::vector<std::array<Index, 3>> before_;
  std::vector<std::array<Index, 3>> after_;
  std::vector<Candidate> candidates_;
  std::vector<Change> changes_;
};

}  // namespace rqm
