// Finds the global phase of a Clifford circuit, which its tableau does not hold.
//
// It simulates the circuit on |0…0⟩ in the CH form of Bravyi et al., "Simulation of quantum
// circuits by low-rank stabilizer decompositions" (2019). The state is ω U H^v |s⟩, where ω is a
// phase, v marks the wires with a Hadamard, s is a basis state, and U is made of CX, CZ and S and
// so fixes |0…0⟩.
#pragma once

#include <optional>

#include "algebra/tableau.hpp"

namespace rqm {

class StabilizerState {
 public:
  explicit StabilizerState(std::size_t wires) : u_(wires) {}

  void cx(std::size_t control, std::size_t target) { u_.cx(control, target); }
  void clifford(std::size_t wire, const Quaternion& q);
  // α, if the state is e^(iα) |0…0⟩.
  [[nodiscard]] std::optional<double> phase() const;

 private:
  // The state i^power U H^v |s⟩.
  struct Image {
    WireBits s;
    int power;
  };

  void turn_about_z(std::size_t wire, int quarters);
  void turn_about_x(std::size_t wire, int quarters);
  [[nodiscard]] Image after_x(std::size_t wire) const;
  void superpose(Image other);
  void gather(const WireBits& plain, const WireBits& with_h, std::size_t pivot, bool odd);

  Tableau u_;
  WireBits v_;
  WireBits s_;
  int eighths_ = 0;  // ω, in eighths of a turn.
};

}  // namespace rqm
