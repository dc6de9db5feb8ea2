// The rotations that a plan has still to do, as the moves so far have conjugated them.
//
// Each is a column of bits, and its *size* is the number of its wires. The *front* is those that
// nothing has to precede any more. The first few columns are *in view*, and moves are scored by
// them.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "pauli_networks/move_costs.hpp"
#include "pauli_networks/rotation_order.hpp"

namespace rqm::moves {

// Moves the two bit planes of a Pauli on each of two wires through an entangling move.
inline void conjugate(Word& left_x, Word& left_z, Axis a, Word& right_x, Word& right_z, Axis b) {
  const Word left = (a == X ? 0 : left_x) ^ (a == Z ? 0 : left_z);
  const Word right = (b == X ? 0 : right_x) ^ (b == Z ? 0 : right_z);
  left_x ^= a == Z ? 0 : right;
  left_z ^= a == X ? 0 : right;
  right_x ^= b == Z ? 0 : left;
  right_z ^= b == X ? 0 : left;
}

struct Outlook {
  Score left = 0;    // The number of rotations that are still to do.
  Score weight = 0;  // The sum of the weights of those in view.
  Score size = 0;    // The sum of their sizes, each times its weight.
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
        ahead_(parts_.words()),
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
  // The weight of the layer that comes after those in view.
  [[nodiscard]] double horizon() const { return horizon_; }

  // Does each rotation of the front that is on one wire, and any that this frees.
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
        emit(Move{wire, AXIS_OF_CODE[code(wire, column)], 0, 0, order_->rotations[column]});
        release(column);
      }
      stale_ = true;
    }
    if (stale_ && !front_.empty()) {
      weigh();
    }
  }

  void apply(const Move& move) {
    const std::span<Word> ax = parts_[2 * std::size_t{move.first}];
    const std::span<Word> az = parts_[(2 * std::size_t{move.first}) + 1];
    const std::span<Word> bx = parts_[2 * std::size_t{move.second}];
    const std::span<Word> bz = parts_[(2 * std::size_t{move.second}) + 1];
    for (std::size_t word = first_word_; word < parts_.words(); ++word) {
      const std::array old{ax[word] | az[word], bx[word] | bz[word]};
      conjugate(ax[word], az[word], move.first_axis, bx[word], bz[word], move.second_axis);
      const std::array now{ax[word] | az[word], bx[word] | bz[word]};
      for (const std::size_t side : {0U, 1U}) {
        for_each_bit((old[side] ^ now[side]) & in_front_[word], [&](std::size_t bit) {
          Index& size = sizes_[(word * WORD_BITS) + bit];
          size = (now[side] & bit_in_word(bit)) != 0 ? size + 1 : size - 1;
        });
      }
    }
  }

  [[nodiscard]] Outlook outlook() const {
    Outlook result;
    for (const Word word : left_) {
      result.left += std::popcount(word);
    }
    for (std::size_t word = first_word_; word < end_word_ && !front_.empty(); ++word) {
      const auto add_to = [&](Score& sum, Word columns) {
        for_each_bit(columns & ahead_[word],
                     [&](std::size_t bit) { sum += weights_[(word * WORD_BITS) + bit]; });
      };
      add_to(result.weight, ~Word{0});
      for (Wire wire = 0; wire < wires_; ++wire) {
        add_to(result.size, x(wire)[word] | z(wire)[word]);
      }
    }
    return result;
  }

  // The cost of a move if no column on this wire were on its other wire: each then spreads there,
  // unless it commutes with the move's Pauli on this one.
  [[nodiscard]] Margins margins(Wire wire) const {
    std::array<Score, 4> by_code{};
    for (std::size_t word = first_word_; word < end_word_; ++word) {
      const Word xs = x(wire)[word];
      const Word zs = z(wire)[word];
      for_each_bit((xs | zs) & ahead_[word], [&](std::size_t bit) {
        by_code[code_at(xs, zs, bit)] += weights_[(word * WORD_BITS) + bit];
      });
    }
    return {2 * (by_code[2] + by_code[3]), 2 * (by_code[1] + by_code[2]),
            2 * (by_code[1] + by_code[3])};
  }

  // Corrects the margins for the columns that are on both wires. Each costs two gates less than the
  // margins say, unless it has the move's own Pauli on both.
  void add_joint(Wire a, Wire b, Scores& scores) const {
    std::array<std::array<Score, 4>, 4> by_codes{};
    Score total = 0;
    for (std::size_t word = first_word_; word < end_word_; ++word) {
      const std::array planes{x(a)[word], z(a)[word], x(b)[word], z(b)[word]};
      for_each_bit(
          (planes[0] | planes[1]) & (planes[2] | planes[3]) & ahead_[word], [&](std::size_t bit) {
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
  static constexpr std::size_t LOOK_AHEAD = 160;

  static std::size_t code_at(Word xs, Word zs, std::size_t bit) {
    return ((xs >> bit) & 1U) | (((zs >> bit) & 1U) << 1U);
  }
  [[nodiscard]] std::span<const Word> x(Wire wire) const { return parts_[2 * std::size_t{wire}]; }
  [[nodiscard]] std::span<const Word> z(Wire wire) const {
    return parts_[(2 * std::size_t{wire}) + 1];
  }

  // Puts a column in the front if all its predecessors are done. Otherwise it waits in a list at
  // the last of them, and is looked at again when that one is done.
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

  // The front has full weight, and each layer behind it less.
  void weigh() {
    stale_ = false;
    first_word_ = front_[0] / WORD_BITS;
    Index layer = order_->layers[front_[0]] + 1;
    double weight = discount_;
    Score rounded = scaled(weight);
    std::size_t seen = 0;
    for (end_word_ = first_word_; end_word_ < left_.size() && seen < LOOK_AHEAD; ++end_word_) {
      Word ahead = 0;
      for (Word left = left_[end_word_]; left != 0 && seen < LOOK_AHEAD; left &= left - 1, ++seen) {
        const std::size_t column =
            (end_word_ * WORD_BITS) + static_cast<std::size_t>(std::countr_zero(left));
        for (; layer < order_->layers[column] && rounded != 0; ++layer) {
          weight *= discount_;
          rounded = scaled(weight);
        }
        const bool is_free = test_bit(in_front_, column);
        weights_[column] = is_free ? HALF_GATE : rounded;
        horizon_ = discount_ * (is_free ? 1 : weight);
        ahead |= weights_[column] == 0 ? 0 : bit_in_word(column);
      }
      ahead_[end_word_] = ahead;
    }
  }

  const RotationOrder* order_;
  Wire wires_;
  double discount_;
  BitMatrix parts_;
  // A bit for each column that is still to do, that is in the front, and that is in view.
  std::vector<Word> left_;
  std::vector<Word> in_front_;
  std::vector<Word> ahead_;
  // The columns in view lie in this range of words.
  std::size_t first_word_ = 0;
  std::size_t end_word_ = 0;
  std::vector<Index> front_;
  std::vector<Index> ready_;
  std::vector<Index> sizes_;  // For a column of the front, the number of its wires.
  std::vector<Score> weights_;
  std::vector<Index> first_waiter_;
  std::vector<Index> next_waiter_;
  double horizon_ = 0;
  bool stale_ = true;
};

}  // namespace rqm::moves
