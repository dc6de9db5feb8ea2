// The Cartan (KAK) decomposition of a two-qubit gate.
//
// Up to phase, U = (p0⊗p1) rxx(a) ryy(b) rzz(c) (q0⊗q1), with unit quaternions p and q. It is
// computed in the magic basis, where the outer factors are real and the middle one is diagonal.
#pragma once

#include <array>
#include <complex>

#include "algebra/quaternion.hpp"

namespace rqm {

using Complex = std::complex<double>;
// A two-qubit gate, by rows. Its first qubit is the more significant.
using Matrix = std::array<std::array<Complex, 4>, 4>;
// A single-qubit gate on each of the two qubits.
using Pair = std::array<Quaternion, 2>;

inline constexpr Pair NOTHING{IDENTITY, IDENTITY};
inline constexpr Matrix UNIT{{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}};

// The product of finite numbers, without the standard operator's slow care for infinities.
inline Complex times(Complex a, Complex b) {
  return {(a.real() * b.real()) - (a.imag() * b.imag()),
          (a.real() * b.imag()) + (a.imag() * b.real())};
}

// Multiplies the matrix from the left by a gate on one of its qubits.
void apply(const Quaternion& q, std::size_t qubit, Matrix& matrix);
void apply_cx(std::size_t control, Matrix& matrix);

struct Cartan {
  Pair before;
  std::array<double, 3> angles;
  Pair after;
};

Cartan cartan_of(const Matrix& unitary);

// A lower bound on the CX that a gate needs: 3, 2, or 0 if it may need fewer. It is much quicker
// than `cartan_of` (Shende, Markov and Bullock, 2004).
int cx_at_least(const Matrix& unitary);

}  // namespace rqm
