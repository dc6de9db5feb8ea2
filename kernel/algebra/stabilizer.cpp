#include "algebra/stabilizer.hpp"

#include "algebra/euler.hpp"

namespace rqm {

std::optional<double> StabilizerState::phase() const {
  if (v_.any() || s_.any()) {
    return std::nullopt;
  }
  return (eighths_ & 7) * PI / 4;
}

void StabilizerState::clifford(std::size_t wire, const Quaternion& q) {
  const auto quarters = [](double angle) { return static_cast<int>(std::lrint(angle / (PI / 2))); };
  // q may be only within tolerance of a Clifford, so its small components are set to zero first.
  // Otherwise, where the middle Euler angle is near 0 or π, that noise would decide the outer two.
  Quaternion exact = q;
  for (double& component : exact) {
    component = std::abs(component) < 0.25 ? 0 : component;
  }
  const Euler angles = euler_angles(exact, Z, X);
  turn_about_z(wire, quarters(angles.first));
  turn_about_x(wire, quarters(angles.middle));
  turn_about_z(wire, quarters(angles.last));
}

void StabilizerState::turn_about_z(std::size_t wire, int quarters) {
  static constexpr std::array<Action, 4> TURNS{{{X, Y, Z}, {Y, -X, Z}, {-X, -Y, Z}, {-Y, X, Z}}};
  eighths_ = (eighths_ - quarters) & 7;
  if ((quarters & 3) != 0) {
    u_.clifford(wire, TURNS[quarters & 3]);
  }
}

// By 0, 1 or 2 quarter turns. One is (1 - iX) / √2, and two are -iX.
void StabilizerState::turn_about_x(std::size_t wire, int quarters) {
  if (quarters == 0) {
    return;
  }
  const Image image = after_x(wire);
  if (quarters == 2) {
    s_ = image.s;
    eighths_ += 2 * (image.power - 1);
  } else {
    superpose({image.s, (image.power - 1) & 3});
  }
}

StabilizerState::Image StabilizerState::after_x(std::size_t wire) const {
  const auto& [x, z, power] = u_.x[wire];
  const WireBits swapped = (x ^ z) & v_;
  return {s_ ^ x ^ swapped,
          power + (2 * (x & z & v_).parity()) + (2 * ((z ^ swapped) & s_).parity())};
}

// Replaces |s⟩ by (|s⟩ + i^power |other⟩) / √2, and restores the CH form. Of the wires on which the
// two differ, those in `with_h` have a Hadamard and those in `plain` have none.
void StabilizerState::superpose(Image other) {
  const WireBits differing = s_ ^ other.s;
  int power = other.power;
  if (!differing.any()) {
    eighths_ += power == 1 ? 1 : -1;
    return;
  }
  const WireBits with_h = differing & v_;
  const WireBits plain = differing ^ with_h;
  const std::size_t pivot = (plain.any() ? plain : with_h).first();
  if (s_[pivot]) {
    s_ = other.s;
    eighths_ += 2 * power;
    power = -power & 3;
  }
  const bool odd = (power & 1) != 0;
  gather(plain, with_h, pivot, odd);
  const bool keeps_h = odd && !plain.any();
  if (keeps_h) {
    eighths_ += 2 - power;
  } else {
    v_.flip(pivot);
  }
  if ((power >= 2) != keeps_h) {
    s_.flip(pivot);
  }
}

// Adds CX and CZ gates on the pivot to U, so that the two basis states differ only there. If their
// relative phase is an `odd` power of i, it also adds a quarter turn about Z.
void StabilizerState::gather(const WireBits& plain, const WireBits& with_h, std::size_t pivot,
                             bool odd) {
  const bool any_plain = plain.any();
  const WireBits others = (any_plain ? plain : with_h) ^ WireBits::only(pivot);
  const auto update = [&](Pauli& row) {
    if (any_plain) {
      if (((row.z & others) ^ (row.x & with_h)).parity() != 0) {
        row.z.flip(pivot);
      }
      if (row.x[pivot]) {
        row = {row.x ^ others, row.z ^ with_h, row.power + (2 * (row.x & with_h).parity())};
      }
    } else {
      if ((row.x & others).parity() != 0) {
        row.x.flip(pivot);
      }
      row.z = row.z[pivot] ? row.z ^ others : row.z;
    }
    if (odd && row.x[pivot]) {
      row.z.flip(pivot);
      row.power += 3;
    }
    row.power &= 3;
  };
  for (std::size_t wire = 0; wire < u_.x.size(); ++wire) {
    update(u_.x[wire]);
    update(u_.z[wire]);
  }
}

}  // namespace rqm
