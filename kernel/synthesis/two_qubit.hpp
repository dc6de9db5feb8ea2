// Two-qubit gates from their Cartan decomposition, with the fewest entanglers.
#pragma once

#include <cstdint>

#include "algebra/cartan.hpp"
#include "steps/step_list.hpp"
#include "support/small_vector.hpp"

namespace rqm {

enum class Entangler : std::uint8_t { CX, RZZ, ISWAP };

// A circuit on two qubits: pairs of quaternions, with an entangler between each pair and the next.
struct Layers {
  struct Link {
    std::size_t control = 0;  // Of a CX.
    double angle = 0;         // Of an rzz.
  };

  Entangler entangler = Entangler::CX;
  SmallVector<Pair, 4> locals;
  SmallVector<Link, 3> links;

  [[nodiscard]] Matrix matrix() const;
  // The single-qubit gates between the first entangler and the last.
  [[nodiscard]] std::size_t inner_gates() const;
};

// With 0 to 3 entanglers. An rzz has its angle in (0, π/2].
Layers synthesize(const Matrix& unitary, Entangler entangler);

// The phase that brings a matrix nearest to a target, and the largest remaining error in an entry.
struct Fit {
  double phase;
  double error;
};
Fit fit(const Matrix& found, const Matrix& target);

// Multiplies the matrix from the left by a CX or a quaternion. `first` is the wire of the matrix's
// first qubit.
inline void apply_step(const Step& step, Wire first, Matrix& matrix) {
  const std::size_t side = step.on[0] == first ? 0 : 1;
  step.is(Kind::CX) ? apply_cx(side, matrix) : apply(step.q(), side, matrix);
}

}  // namespace rqm
