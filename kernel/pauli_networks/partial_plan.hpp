// A state of the planner's search: the gates chosen so far, and what remains to be synthesised.
//
// Beam search branches by copying it. It and its two parts are defined in headers, so that the
// inner loop can inline them. Their numerical constants are empirical.
#pragma once

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

#include "pauli_networks/pending_clifford.hpp"
#include "pauli_networks/pending_rotations.hpp"
#include "pauli_networks/planner.hpp"

namespace rqm::planning {

// The gates of all plans in the search, as a tree: each has the index of the gate before it.
using History = std::vector<std::pair<PlannedGate, Index>>;

// A two-qubit gate that may come next, on the wires `a` and `b`. A lower score is better.
struct Candidate {
  Score score;
  Wire a;
  Wire b;
  unsigned kind;
  Score depth_term;  // Included in `score`.

  auto operator<=>(const Candidate&) const = default;
};

class PartialPlan {
 public:
  PartialPlan(const PauliGraph& graph, const RotationOrder& order, const Strategy& strategy,
              History& history)
      : wires_(graph.width()),
        strategy_(strategy),
        rotations_(order, wires_, strategy.discount),
        clifford_(graph.clifford()),
        states_(wires_),
        kinds_(std::size_t{wires_} * wires_),
        history_(&history) {
    emit_ready_rotations();
  }

  // The `count` best candidates, best first. There are none if the plan is complete.
  void find_candidates(std::size_t count, std::vector<Candidate>& best) {
    if (rotations_.front().empty()) {
      propose_for_clifford();
    } else {
      propose_for_rotations();
    }
    best.clear();
    for (const auto& [a, b] : pairs_) {
      rank(a, b, count, best);
    }
    pairs_.clear();
  }

  void append(const Candidate& candidate) {
    const auto [score, a, b, kind, depth_term] = candidate;
    const PlannedGate gate{a, axis_of(kind, 0), b, axis_of(kind, 1)};
    record(gate);
    clifford_.apply(a, b, kind);
    if (!rotations_.front().empty()) {
      rotations_.apply(gate);
    }
    states_[a].depth = states_[b].depth = std::max(states_[a].depth, states_[b].depth) + 1;
    states_[a].last_axis = gate.first_axis;
    states_[b].last_axis = gate.second_axis;
    ++clock_;
    emit_ready_rotations();
  }

  // The parameters of `heuristic_cost`. The whole beam uses those of its best plan.
  struct Scale {
    double size;      // s, the weighted mean size of the rotations in the lookahead.
    double clifford;  // w, the weight of the final Clifford, or 0 if no rotation is left.
  };
  [[nodiscard]] Scale scale() const {
    const Totals totals = rotations_.totals();
    if (totals.left == 0) {
      return {1, 0};
    }
    return {static_cast<double>(totals.size) / static_cast<double>(totals.weight),
            clifford_weight()};
  }

  // Estimates the gates still needed, in the units of a score. In half gates, for n rotations,
  //   2 PROGRESS_FACTOR n (s - 1) + 2 Σ weight · (size - s) + w Σ cost,
  // with sums over the lookahead and the Clifford's columns. If w = 0, the last is Σ 8 √(cost + 4).
  [[nodiscard]] double heuristic_cost(const Scale& scale) const {
    const auto [left, weight, size] = rotations_.totals();
    double clifford = 0;
    for (const int cost : clifford_.costs()) {
      clifford += scale.clifford == 0 ? 8 * std::sqrt(cost + 4) : scale.clifford * cost;
    }
    const double each = PROGRESS_FACTOR * (scale.size - 1);
    return (2 * (static_cast<double>(size) - (scale.size * static_cast<double>(weight)))) +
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
  // Candidates come from at most this many of the cheapest columns.
  static constexpr std::size_t MOST_COLUMNS = 12;
  // A rotation of size s needs s - 1 gates. Overstating that favours plans that have emitted more.
  static constexpr double PROGRESS_FACTOR = 1.5;

  struct WireState {
    Score depth = 0;
    Axis last_axis = 0;  // Of the last two-qubit gate, or 0 after a rotation about another axis.
    WireTerms terms{};
    std::size_t computed_at = 0;  // The value of `clock_` for which `terms` is valid.
  };

  // Makes a candidate of every gate that lowers the cost of the column with these codes.
  template <class Code>
  void propose(Code code_on, Wire destination) {
    support_.clear();
    for (Wire wire = 0; wire < wires_; ++wire) {
      if (const unsigned code = code_on(wire); code != 0 || wire == destination) {
        support_.emplace_back(wire, code);
      }
    }
    const EffectTable& table = effects();
    for (std::size_t later = 1; later < support_.size(); ++later) {
      const auto [b, right] = support_[later];
      for (const auto& [a, left] : std::span(support_).first(later)) {
        const std::uint16_t kinds =
            table[left][right].reducing[a == destination ? 0 : (b == destination ? 1 : 2)];
        std::uint16_t& marked = kinds_[(std::size_t{a} * wires_) + b];
        if (marked == 0 && kinds != 0) {
          pairs_.emplace_back(a, b);
        }
        marked |= kinds;
      }
    }
  }

  void propose_for_rotations() {
    const std::vector<Index>& front = rotations_.front();
    const Index least =
        rotations_.size(std::ranges::min(front, {}, [&](Index c) { return rotations_.size(c); }));
    std::size_t columns = 0;
    for (const Index column : front) {
      if (rotations_.size(column) == least && columns++ < MOST_COLUMNS) {
        propose([&](Wire wire) { return rotations_.code(wire, column); }, wires_);
      }
    }
    clifford_.weigh_equally(clifford_weight());
  }

  void propose_for_clifford() {
    int least = std::numeric_limits<int>::max();
    for (const int cost : clifford_.costs()) {
      least = cost > 0 ? std::min(least, cost) : least;
    }
    std::size_t columns = 0;
    for (Wire column = 0; column < wires_; ++column) {
      if (clifford_.costs()[column] == least && columns++ < MOST_COLUMNS) {
        propose([&](Wire wire) { return clifford_.code(wire, column); }, column);
      }
    }
    clifford_.weigh_by_cost();
  }

  // Includes small penalties for changes of basis: after a gate with another Pauli, and for Y.
  const WireTerms& wire_terms(Wire wire) {
    WireState& state = states_[wire];
    if (std::exchange(state.computed_at, clock_) != clock_) {
      const WireTerms of_rotations =
          rotations_.front().empty() ? WireTerms{} : rotations_.wire_terms(wire);
      state.terms = clifford_.wire_terms(wire);
      for (const Axis axis : AXES) {
        const bool turns = state.last_axis != 0 && state.last_axis != axis;
        state.terms[axis - 1] += of_rotations[axis - 1] + (turns ? HALF_GATE / 50 : 0) +
                                 (axis == Y ? HALF_GATE / 500 : 0);
      }
    }
    return state.terms;
  }

  // Scores the candidates on two wires, and merges them into the `count` best so far.
  void rank(Wire a, Wire b, std::size_t count, std::vector<Candidate>& best) {
    Scores scores{};
    clifford_.add_joint(a, b, scores);
    if (!rotations_.front().empty()) {
      rotations_.add_joint(a, b, scores);
    }
    const WireTerms& left = wire_terms(a);
    const WireTerms& right = wire_terms(b);
    const Score depth = per_layer_ * std::max(states_[a].depth, states_[b].depth);
    for_each_bit(std::exchange(kinds_[(std::size_t{a} * wires_) + b], 0), [&](std::size_t kind) {
      const Candidate candidate{scores[kind] + left[kind / 3] + right[kind % 3] + depth, a, b,
                                static_cast<unsigned>(kind), depth};
      if (best.size() == count) {
        if (candidate.score > best.back().score || candidate > best.back()) {
          return;
        }
        best.pop_back();
      }
      best.insert(std::ranges::upper_bound(best, candidate), candidate);
    });
  }

  void emit_ready_rotations() {
    rotations_.emit_ready([&](const PlannedGate& gate) {
      WireState& state = states_[gate.first];
      ++state.depth;
      state.last_axis = state.last_axis == gate.first_axis ? gate.first_axis : 0;
      record(gate);
    });
  }

  void record(const PlannedGate& gate) {
    history_->emplace_back(gate, std::exchange(last_, static_cast<Index>(history_->size())));
  }

  [[nodiscard]] double clifford_weight() const {
    return strategy_.clifford + (rotations_.weight_beyond() / 2);
  }

  Wire wires_;
  Strategy strategy_;
  Score per_layer_ = scaled(2 * strategy_.depth);
  PendingRotations rotations_;
  PendingClifford clifford_;
  std::vector<WireState> states_;
  std::vector<std::pair<Wire, unsigned>> support_;
  std::vector<std::pair<Wire, Wire>> pairs_;  // The pairs of wires that have candidates.
  std::vector<std::uint16_t> kinds_;  // By pair of wires: a bit for each kind that is a candidate.
  History* history_;
  Index last_ = NO_STEP;   // The index of this plan's last gate in the history.
  std::size_t clock_ = 1;  // Counts the two-qubit gates, from 1.
};

}  // namespace rqm::planning
