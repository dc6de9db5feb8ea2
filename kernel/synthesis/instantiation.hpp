// Numerical instantiation: finds the single-qubit gates that make a three-qubit ansatz equal to a
// target unitary up to phase, by minimising their Frobenius distance with Levenberg-Marquardt.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "algebra/quaternion.hpp"

namespace rqm::three {

// A gate on three qubits, by rows. Wire w is bit w of an index.
struct Unitary {
  static constexpr std::size_t SIZE = 8;
  using Row = std::array<double, SIZE>;

  std::array<Row, SIZE> re{};
  std::array<Row, SIZE> im{};

  static Unitary identity();
  // These multiply it from the left.
  void apply(const Quaternion& q, unsigned wire);
  void apply_cx(unsigned control, unsigned target);
};

// A single-qubit gate of an ansatz. One that is not free keeps its value.
struct Slot {
  Quaternion q = IDENTITY;
  bool is_free = true;
};

// A CX, with a gate before it on its control and on its target.
struct Stage {
  std::array<unsigned, 2> wires{};
  std::array<Slot, 2> before{};
};

// A circuit whose CX are fixed and whose single-qubit gates are to be found.
struct Ansatz {
  std::vector<Stage> stages;
  std::array<Slot, 3> last{};

  [[nodiscard]] Unitary unitary() const;
};

// The phase that minimises ‖e^(i phase) circuit - target‖ in Frobenius norm, and that minimum.
struct Match {
  double phase;
  double distance;
};
Match match(const Unitary& circuit, const Unitary& target);

// The distance below which instantiation succeeds. It bounds the operator norm too.
inline constexpr double EXACT = 1e-13;

// Optimises from the present gates until progress stalls, and returns whether the distance is below
// `EXACT`. It subtracts its cost, in units of roughly a microsecond, from `work`.
bool instantiate(Ansatz& ansatz, const Unitary& target, std::int64_t& work);

}  // namespace rqm::three
