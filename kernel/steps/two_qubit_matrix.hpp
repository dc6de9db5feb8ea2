// The matrix of constant steps on two wires.
#pragma once

#include "algebra/cartan.hpp"
#include "steps/step_list.hpp"

namespace rqm {

// Multiplies the matrix from the left by a CX or a quaternion. `first` is the wire of the matrix's
// first qubit.
inline void apply_step(const Step& step, Wire first, Matrix& matrix) {
  const std::size_t side = step.on[0] == first ? 0 : 1;
  if (step.is(Kind::CX)) {
    apply_cx(side, matrix);
  } else {
    apply(step.q(), side, matrix);
  }
}

}  // namespace rqm
