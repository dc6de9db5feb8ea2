// A plan in the making: it offers the best moves that may come next, and takes one of them.
//
// A copy goes on by itself, which is how a beam branches. This class and its two parts are defined
// in their headers, since the planner's inner loop needs them inlined.
#pragma once

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

#include "pauli_networks/pending_clifford.hpp"
#include "pauli_networks/pending_rotations.hpp"
#include "pauli_networks/planner.hpp"

namespace rqm::moves {

// The moves of all the plans that are being tried, each with the one before it.
using History = std::vector<std::pair<Move, Index>>;

// A move that may come next, on the wires `a` and `b`. The lower its score, the better.
struct Offer {
  Score score;
  Wire a;
  Wire b;
  unsigned kind;
  Score for_depth;  // The part of the score that is for depth.

  auto operator<=>(const Offer&) const = default;
};

class PartialPlan {
 public:
  PartialPlan(const PauliGraph& graph, const RotationOrder& order, const Strategy& strategy,
              History& history)
      : wires_(graph.width()),
        strategy_(strategy),
        rotations_(order, wires_, strategy.discount),
        clifford_(graph.clifford()),
        lanes_(wires_),
        offered_(std::size_t{wires_} * wires_),
        history_(&history) {
    do_ready_rotations();
  }

  // The best moves that may come next, in order. There are none if the plan is complete.
  void find_offers(std::size_t count, std::vector<Offer>& best) {
    if (rotations_.front().empty()) {
      offer_for_clifford();
    } else {
      offer_for_rotations();
    }
    best.clear();
    for (const auto& [a, b] : offers_) {
      rank(a, b, count, best);
    }
    offers_.clear();
  }

  void take(const Offer& offer) {
    const auto [score, a, b, kind, for_depth] = offer;
    const Move move{a, axis_of(kind, 0), b, axis_of(kind, 1)};
    record(move);
    clifford_.apply(a, b, kind);
    if (!rotations_.front().empty()) {
      rotations_.apply(move);
    }
    lanes_[a].depth = lanes_[b].depth = std::max(lanes_[a].depth, lanes_[b].depth) + 1;
    lanes_[a].last_axis = move.first_axis;
    lanes_[b].last_axis = move.second_axis;
    ++moves_;
    do_ready_rotations();
  }

  // The scale on which a beam compares its plans. All use that of the best plan so far.
  struct Yardstick {
    double size;      // Of a typical rotation.
    double clifford;  // The weight of the final Clifford, or 0 if nothing else is left.
  };
  [[nodiscard]] Yardstick yardstick() const {
    const Outlook outlook = rotations_.outlook();
    if (outlook.left == 0) {
      return {1, 0};
    }
    return {static_cast<double>(outlook.size) / static_cast<double>(outlook.weight),
            clifford_weight()};
  }

  // An estimate of the work that is left, in the units of an offer's score.
  [[nodiscard]] double work_left(const Yardstick& yardstick) const {
    const auto [left, weight, size] = rotations_.outlook();
    double clifford = 0;
    for (const int cost : clifford_.costs()) {
      clifford += yardstick.clifford == 0 ? 8 * std::sqrt(cost + 4) : yardstick.clifford * cost;
    }
    // Each rotation counts as a typical one, and those in view also by how they differ from that.
    const double each = WORTH_OF_PROGRESS * (yardstick.size - 1);
    return (2 * (static_cast<double>(size) - (yardstick.size * static_cast<double>(weight)))) +
           (HALF_GATE * (clifford + (2 * each * static_cast<double>(left))));
  }

  [[nodiscard]] Plan plan() const {
    Plan result;
    for (Index place = last_; place != NO_STEP; place = (*history_)[place].second) {
      result.push_back((*history_)[place].first);
    }
    std::ranges::reverse(result);
    return result;
  }

 private:
  // How many of the cheapest columns offer their moves.
  static constexpr std::size_t TARGETS = 12;
  // A beam values a rotation that is done a little above the size that it had.
  static constexpr double WORTH_OF_PROGRESS = 1.5;

  struct Lane {
    Score depth = 0;
    Axis last_axis = 0;  // That of the last move on the wire, if no gate has come between.
    Margins margins{};
    std::size_t margins_at = 0;  // The move for which they were found.
  };

  // Offers every move that lowers the cost of a column with these codes.
  template <class Code>
  void offer(Code code_on, Wire home) {
    support_.clear();
    for (Wire wire = 0; wire < wires_; ++wire) {
      if (const unsigned code = code_on(wire); code != 0 || wire == home) {
        support_.emplace_back(wire, code);
      }
    }
    const EffectTable& table = effects();
    for (std::size_t later = 1; later < support_.size(); ++later) {
      const auto [b, right] = support_[later];
      for (const auto& [a, left] : std::span(support_).first(later)) {
        const std::uint16_t kinds = table[left][right].gaining[a == home ? 0 : (b == home ? 1 : 2)];
        std::uint16_t& offered = offered_[(std::size_t{a} * wires_) + b];
        if (offered == 0 && kinds != 0) {
          offers_.emplace_back(a, b);
        }
        offered |= kinds;
      }
    }
  }

  void offer_for_rotations() {
    const std::vector<Index>& front = rotations_.front();
    const Index least =
        rotations_.size(std::ranges::min(front, {}, [&](Index c) { return rotations_.size(c); }));
    std::size_t targets = 0;
    for (const Index column : front) {
      if (rotations_.size(column) == least && targets++ < TARGETS) {
        offer([&](Wire wire) { return rotations_.code(wire, column); }, wires_);
      }
    }
    clifford_.weigh_alike(clifford_weight());
  }

  void offer_for_clifford() {
    int least = std::numeric_limits<int>::max();
    for (const int cost : clifford_.costs()) {
      least = cost > 0 ? std::min(least, cost) : least;
    }
    std::size_t targets = 0;
    for (Wire column = 0; column < wires_; ++column) {
      if (clifford_.costs()[column] == least && targets++ < TARGETS) {
        offer([&](Wire wire) { return clifford_.code(wire, column); }, column);
      }
    }
    clifford_.weigh_by_cost();
  }

  // The margins of a wire, with a small charge for the single-qubit gates that a move would need.
  const Margins& margins(Wire wire) {
    Lane& lane = lanes_[wire];
    if (std::exchange(lane.margins_at, moves_) != moves_) {
      const Margins of_rotations =
          rotations_.front().empty() ? Margins{} : rotations_.margins(wire);
      lane.margins = clifford_.margins(wire);
      for (const Axis axis : AXES) {
        const bool turns = lane.last_axis != 0 && lane.last_axis != axis;
        lane.margins[axis - 1] += of_rotations[axis - 1] + (turns ? HALF_GATE / 50 : 0) +
                                  (axis == Y ? HALF_GATE / 500 : 0);
      }
    }
    return lane.margins;
  }

  // Adds the moves on offer for two wires to the best so far.
  void rank(Wire a, Wire b, std::size_t count, std::vector<Offer>& best) {
    Scores scores{};
    clifford_.add_joint(a, b, scores);
    if (!rotations_.front().empty()) {
      rotations_.add_joint(a, b, scores);
    }
    const Margins& left = margins(a);
    const Margins& right = margins(b);
    const Score depth = per_layer_ * std::max(lanes_[a].depth, lanes_[b].depth);
    for_each_bit(std::exchange(offered_[(std::size_t{a} * wires_) + b], 0), [&](std::size_t kind) {
      const Offer offer{scores[kind] + left[kind / 3] + right[kind % 3] + depth, a, b,
                        static_cast<unsigned>(kind), depth};
      if (best.size() == count) {
        if (offer.score > best.back().score || offer > best.back()) {
          return;
        }
        best.pop_back();
      }
      best.insert(std::ranges::upper_bound(best, offer), offer);
    });
  }

  void do_ready_rotations() {
    rotations_.emit_ready([&](const Move& move) {
      Lane& lane = lanes_[move.first];
      ++lane.depth;
      lane.last_axis = lane.last_axis == move.first_axis ? move.first_axis : 0;
      record(move);
    });
  }

  void record(const Move& move) {
    history_->emplace_back(move, std::exchange(last_, static_cast<Index>(history_->size())));
  }

  [[nodiscard]] double clifford_weight() const {
    return strategy_.clifford + (rotations_.horizon() / 2);
  }

  Wire wires_;
  Strategy strategy_;
  Score per_layer_ = scaled(2 * strategy_.depth);
  PendingRotations rotations_;
  PendingClifford clifford_;
  std::vector<Lane> lanes_;
  std::vector<std::pair<Wire, unsigned>> support_;
  std::vector<std::pair<Wire, Wire>> offers_;
  std::vector<std::uint16_t> offered_;  // By pair of wires: a bit for each kind on offer.
  History* history_;
  Index last_ = NO_STEP;  // The place of this plan's last move in the history.
  std::size_t moves_ = 1;
};

}  // namespace rqm::moves
