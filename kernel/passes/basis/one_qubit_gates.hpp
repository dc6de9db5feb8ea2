// Writes each quaternion as a sequence of the single-qubit gates of a basis or a backend. That
// sequence is its *decomposition*.
#pragma once

#include <cstdint>

#include "passes/basis/basis.hpp"

namespace rqm {

// Decomposes the quaternions for a backend, which can express any of them. Other steps stay as they
// are.
StepList decompose_one_qubit(const StepList& steps, const OneQubitDecomposer& decomposer);

// Decomposes the quaternions in a basis, and refuses any other gate that the basis lacks. Each gate
// gets the name or alias by which the user listed it.
StepList in_basis(const StepList& steps, const Basis& basis);

enum class Reach : std::uint8_t { SYMBOLIC_ANGLES, ALL_GATES };

// Moves a rotation from a quaternion into the angle of the symbolic rotation beside it or, with
// ALL_GATES, into the next gate on its wire, where that makes their decompositions shorter. It pays
// in a basis in which a quaternion is several gates, such as rz sx rz.
StepList rebalance(const StepList& steps, const Basis& basis, Reach reach);

}  // namespace rqm
