// The final Clifford times the inverse of the gates planned so far, as columns (gate_costs.hpp).
#pragma once

#include <utility>
#include <vector>

#include "pauli_networks/gate_costs.hpp"
#include "pauli_networks/rotation_order.hpp"

namespace rqm::planning {

class PendingClifford {
 public:
  explicit PendingClifford(const Tableau& tableau)
      : wires_(tableau.x.size()),
        codes_(wires_ * wires_),
        support_(wires_, wires_),
        costs_(wires_),
        weights_(wires_, 1) {
    for (std::size_t column = 0; column < wires_; ++column) {
      const Pauli& x = tableau.x[column];
      const Pauli& z = tableau.z[column];
      costs_[column] = destination_cost(0);
      unsigned plane = 1;
      for (const WireBits& bits : {x.x, x.z, z.x, z.z}) {
        bits.for_each([&](std::size_t wire) { set(wire, column, code(wire, column) | plane); });
        plane *= 2;
      }
    }
  }

  [[nodiscard]] unsigned code(std::size_t wire, std::size_t column) const {
    return codes_[(wire * wires_) + column];
  }
  [[nodiscard]] const std::vector<int>& costs() const { return costs_; }

  void weigh_equally(double weight) { unit_ = scaled(weight); }

  // The weight is 4 / √(cost + 4), the slope of 8 √(cost + 4), so cheap columns are finished first.
  void weigh_by_cost() {
    constexpr float RESOLUTION = 2048;
    unit_ = scaled(1 / RESOLUTION);
    for (std::size_t column = 0; column < wires_; ++column) {
      weights_[column] =
          std::rint(RESOLUTION * std::sqrt(16 / static_cast<float>(costs_[column] + 4)));
    }
  }

  void apply(Wire a, Wire b, unsigned kind) {
    for (std::size_t word = 0; word < support_.words(); ++word) {
      for_each_bit(support_[a][word] | support_[b][word], [&](std::size_t bit) {
        const std::size_t column = (word * WORD_BITS) + bit;
        const auto [left, right] = after(kind, code(a, column), code(b, column));
        set(a, column, left);
        set(b, column, right);
      });
    }
  }

  [[nodiscard]] WireTerms wire_terms(Wire wire) const {
    std::array<float, 4> sums{};
    for (std::size_t word = 0; word < support_.words(); ++word) {
      for_each_bit(support_[wire][word], [&](std::size_t bit) {
        const std::size_t column = (word * WORD_BITS) + bit;
        const auto& change = (*effects_)[0][code(wire, column)].change;
        for (std::size_t axis = 0; axis < sums.size(); ++axis) {
          sums[axis] += weights_[column] * change[axis];
        }
      });
    }
    return {score(sums[0]), score(sums[1]), score(sums[2])};
  }

  void add_joint(Wire a, Wire b, Scores& scores) const {
    std::array<float, 12> sums{};
    for (std::size_t word = 0; word < support_.words(); ++word) {
      for_each_bit(support_[a][word] & support_[b][word], [&](std::size_t bit) {
        const std::size_t column = (word * WORD_BITS) + bit;
        const auto& joint = (*effects_)[code(a, column)][code(b, column)].joint;
        const float weight = weights_[column];
#pragma GCC unroll 12
        for (std::size_t kind = 0; kind < sums.size(); ++kind) {
          sums[kind] += weight * joint[kind];
        }
      });
    }
    const auto& at_a = (*effects_)[code(a, a)][code(b, a)].at_destination[0];
    const auto& at_b = (*effects_)[code(a, b)][code(b, b)].at_destination[1];
    for (unsigned kind = 0; kind < KINDS; ++kind) {
      scores[kind] += score(sums[kind] + (weights_[a] * static_cast<float>(at_a[kind])) +
                            (weights_[b] * static_cast<float>(at_b[kind])));
    }
  }

 private:
  [[nodiscard]] Score score(float sum) const { return unit_ * static_cast<Score>(sum); }

  void set(std::size_t wire, std::size_t column, unsigned now) {
    const unsigned old =
        std::exchange(codes_[(wire * wires_) + column], static_cast<std::uint8_t>(now));
    costs_[column] += cost(now) - cost(old);
    if (wire == column) {
      costs_[column] += destination_cost(now) - destination_cost(old);
    }
    support_[wire][column / WORD_BITS] ^= (old == 0) == (now == 0) ? 0 : bit_in_word(column);
  }

  const EffectTable* effects_ = &effects();
  std::size_t wires_;
  std::vector<std::uint8_t> codes_;  // By wire and then by column.
  BitMatrix support_;
  std::vector<int> costs_;
  std::vector<float> weights_;  // Integers, small enough that a float adds them exactly.
  Score unit_ = 0;
};

}  // namespace rqm::planning
