// The rotations that have not been emitted, conjugated by the gates planned so far.
//
// The *size* of a rotation is the number of wires that it acts on. Gates are scored on the
// *lookahead*: the first `LOOKAHEAD` remaining columns of the `RotationOrder`.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "pauli_networks/gate_costs.hpp"
#include "pauli_networks/rotation_order.hpp"

namespace rqm::planning {

// Conjugates 64 Pauli products by C(a, b), given their X and Z bits on its two wires.
inline void conjugate(Word& left_x, Word& left_z, Axis a, Word& right_x, Word& right_z, Axis b) {
  const Word left = (a == X ? 0 : left_x) ^ (a == Z ? 0 : left_z);
  const Word right = (b == X ? 0 : right_x) ^ (b == Z ? 0 : right_z);
  left_x ^= a == Z ? 0 : right;
  left_z ^= a == X ? 0 : right;
  right_x ^= b == Z ? 0 : left;
  right_z ^= b == X ? 0 : left;
}

struct Totals {
  Score left = 0;    // The number of remaining rotations.
  Score weight = 0;  // Σ weight, over the lookahead.
  Score size = 0;    // Σ weight · size, over the lookahead.
};

class PendingRotations {
 public:
  PendingRotations(const RotationOrder& order, Wire wires, double discount)
      : order_(&order),
        wires_(wires),
        discount_(discount),
        parts_(order.parts),
        left_(parts_.words()),
        in_front_(parts_.words()),
        in_lookahead_(parts_.words()),
        sizes_(order.rotations.size()),
        weights_(sizes_.size()),
        first_waiter_(sizes_.size(), NO_STEP),
        next_waiter_(sizes_.size()) {
    for (Index column = 0; column < sizes_.size(); ++column) {
      set_bit(left_, column);
      wait_or_enter(column);
    }
  }

  [[nodiscard]] const std::vector<Index>& front() const { return front_; }
  [[nodiscard]] Index size(Index column) const { return sizes_[column]; }
  [[nodiscard]] unsigned code(Wire wire, std::size_t column) const {
    return (test_bit(x(wire), column) ? 1U : 0U) | (test_bit(z(wire), column) ? 2U : 0U);
  }
  // The weight of the first layer beyond the lookahead.
  [[nodiscard]] double weight_beyond() const { return weight_beyond_; }

  // Emits the rotations of size 1 from the front layer, and from what then enters it.
  template <class Emit>
  void emit_ready(Emit emit) {
    while (true) {
      ready_.clear();
      const auto is_ready = [&](Index column) { return sizes_[column] == 1; };
      std::ranges::copy_if(front_, std::back_inserter(ready_), is_ready);
      std::erase_if(front_, is_ready);
      if (ready_.empty()) {
        break;
      }
      for (const Index column : ready_) {
        Wire wire = 0;
        while (code(wire, column) == 0) {
          ++wire;
        }
        emit(PlannedGate{wire, AXIS_OF_CODE[code(wire, column)], 0, 0, order_->rotations[column]});
        release(column);
      }
      stale_ = true;
    }
    if (stale_ && !front_.empty()) {
      weigh();
    }
  }

  void apply(const PlannedGate& gate) {
    const std::span<Word> ax = parts_[2 * std::size_t{gate.first}];
    const std::span<Word> az = parts_[(2 * std::size_t{gate.first}) + 1];
    const std::span<Word> bx = parts_[2 * std::size_t{gate.second}];
    const std::span<Word> bz = parts_[(2 * std::size_t{gate.second}) + 1];
    for (std::size_t word = first_word_; word < parts_.words(); ++word) {
      const std::array old{ax[word] | az[word], bx[word] | bz[word]};
      conjugate(ax[word], az[word], gate.first_axis, bx[word], bz[word], gate.second_axis);
      const std::array now{ax[word] | az[word], bx[word] | bz[word]};
      for (const std::size_t side : {0U, 1U}) {
        for_each_bit((old[side] ^ now[side]) & in_front_[word], [&](std::size_t bit) {
          Index& size = sizes_[(word * WORD_BITS) + bit];
          size = (now[side] & bit_in_word(bit)) != 0 ? size + 1 : size - 1;
        });
      }
    }
  }

  [[nodiscard]] Totals totals() const {
    Totals result;
    for (const Word word : left_) {
      result.left += std::popcount(word);
    }
    for (std::size_t word = first_word_; word < end_word_ && !front_.empty(); ++word) {
      const auto add_to = [&](Score& sum, Word columns) {
        for_each_bit(columns & in_lookahead_[word],
                     [&](std::size_t bit) { sum += weights_[(word * WORD_BITS) + bit]; });
      };
      add_to(result.weight, ~Word{0});
      for (Wire wire = 0; wire < wires_; ++wire) {
        add_to(result.size, x(wire)[word] | z(wire)[word]);
      }
    }
    return result;
  }

  // A rotation that anticommutes with the gate's Pauli on this wire spreads to the other wire.
  [[nodiscard]] WireTerms wire_terms(Wire wire) const {
    std::array<Score, 4> by_code{};
    for (std::size_t word = first_word_; word < end_word_; ++word) {
      const Word xs = x(wire)[word];
      const Word zs = z(wire)[word];
      for_each_bit((xs | zs) & in_lookahead_[word], [&](std::size_t bit) {
        by_code[code_at(xs, zs, bit)] += weights_[(word * WORD_BITS) + bit];
      });
    }
    return {2 * (by_code[2] + by_code[3]), 2 * (by_code[1] + by_code[2]),
            2 * (by_code[1] + by_code[3])};
  }

  // The joint term of a rotation on both wires is -2 gates, or 0 if it commutes with both P and Q.
  void add_joint(Wire a, Wire b, Scores& scores) const {
    std::array<std::array<Score, 4>, 4> by_codes{};
    Score total = 0;
    for (std::size_t word = first_word_; word < end_word_; ++word) {
      const std::array planes{x(a)[word], z(a)[word], x(b)[word], z(b)[word]};
      for_each_bit(
          (planes[0] | planes[1]) & (planes[2] | planes[3]) & in_lookahead_[word],
          [&](std::size_t bit) {
            const Score weight = weights_[(word * WORD_BITS) + bit];
            by_codes[code_at(planes[0], planes[1], bit)][code_at(planes[2], planes[3], bit)] +=
                weight;
            total += weight;
          });
    }
    for (unsigned kind = 0; kind < KINDS; ++kind) {
      const auto code_on = [&](unsigned side) { return CODE_OF_AXIS[axis_of(kind, side)]; };
      scores[kind] += 4 * (by_codes[code_on(0)][code_on(1)] - total);
    }
  }

 private:
  static constexpr std::size_t LOOKAHEAD = 160;

  static std::size_t code_at(Word xs, Word zs, std::size_t bit) {
    return ((xs >> bit) & 1U) | (((zs >> bit) & 1U) << 1U);
  }
  [[nodiscard]] std::span<const Word> x(Wire wire) const { return parts_[2 * std::size_t{wire}]; }
  [[nodiscard]] std::span<const Word> z(Wire wire) const {
    return parts_[(2 * std::size_t{wire}) + 1];
  }

  // Puts a column in the front layer if all its predecessors have been emitted. Otherwise it joins
  // the waiting list of the last remaining one, and is tried again when that is emitted.
  void wait_or_enter(Index column) {
    for (std::size_t word = (column / WORD_BITS) + 1; word-- > first_word_;) {
      if (const Word earlier = order_->predecessors[column][word] & left_[word]) {
        const std::size_t last =
            (word * WORD_BITS) + static_cast<std::size_t>(std::bit_width(earlier)) - 1;
        next_waiter_[column] = std::exchange(first_waiter_[last], column);
        return;
      }
    }
    front_.insert(std::ranges::upper_bound(front_, column), column);
    set_bit(in_front_, column);
    for (Wire wire = 0; wire < wires_; ++wire) {
      sizes_[column] += code(wire, column) == 0 ? 0 : 1;
    }
  }

  void release(Index column) {
    clear_bit(left_, column);
    clear_bit(in_front_, column);
    for (Index waiter = first_waiter_[column]; waiter != NO_STEP;) {
      wait_or_enter(std::exchange(waiter, next_waiter_[waiter]));
    }
  }

  // Chooses the lookahead. The weight is 1 in the front layer, and discount^k for k layers behind.
  void weigh() {
    stale_ = false;
    first_word_ = front_[0] / WORD_BITS;
    Index layer = order_->layers[front_[0]] + 1;
    double weight = discount_;
    Score rounded = scaled(weight);
    std::size_t seen = 0;
    for (end_word_ = first_word_; end_word_ < left_.size() && seen < LOOKAHEAD; ++end_word_) {
      Word ahead = 0;
      for (Word left = left_[end_word_]; left != 0 && seen < LOOKAHEAD; left &= left - 1, ++seen) {
        const std::size_t column =
            (end_word_ * WORD_BITS) + static_cast<std::size_t>(std::countr_zero(left));
        for (; layer < order_->layers[column] && rounded != 0; ++layer) {
          weight *= discount_;
          rounded = scaled(weight);
        }
        const bool is_free = test_bit(in_front_, column);
        weights_[column] = is_free ? HALF_GATE : rounded;
        weight_beyond_ = discount_ * (is_free ? 1 : weight);
        ahead |= weights_[column] == 0 ? 0 : bit_in_word(column);
      }
      in_lookahead_[end_word_] = ahead;
    }
  }

  const RotationOrder* order_;
  Wire wires_;
  double discount_;
  BitMatrix parts_;
  // Sets of columns: the remaining ones, the front layer, and the lookahead.
  std::vector<Word> left_;
  std::vector<Word> in_front_;
  std::vector<Word> in_lookahead_;
  // The lookahead lies in this range of words.
  std::size_t first_word_ = 0;
  std::size_t end_word_ = 0;
  std::vector<Index> front_;
  std::vector<Index> ready_;
  std::vector<Index> sizes_;  // Kept for the front layer only.
  std::vector<Score> weights_;
  std::vector<Index> first_waiter_;
  std::vector<Index> next_waiter_;
  double weight_beyond_ = 0;
  bool stale_ = true;
};

}  // namespace rqm::planning
