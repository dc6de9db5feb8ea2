#include "routing/coupled_planner.hpp"

#include <algorithm>
#include <bit>
#include <tuple>

#include "pauli_networks/gate_costs.hpp"
#include "pauli_networks/rotation_order.hpp"
#include "support/flat_map.hpp"
#include "support/watch.hpp"

namespace rqm {
namespace {

using planning::KINDS;

// Costs are in half gates, as in gate_costs.hpp.
constexpr int STEINER_POINT = 4;
constexpr int HIGHEST_COST = 128;
// The heuristic cost of a state, with empirical constants, is
//     Σ (DISCOUNT^k c + AVERAGE) + (CLIFFORD + LATE DISCOUNT^K) Σ 4 (√(c + 4) - 2),
// where c is a column's cost. The first sum is over the rotations, each k layers behind the front
// layer, and the last K. The second is over the final Clifford.
constexpr float DISCOUNT = 0.6F;
constexpr float AVERAGE = 2.0F;
constexpr float CLIFFORD = 0.2F;
constexpr float LATE = 0.7F;

// A column's codes on a link's two wires, in one byte, after each kind of gate.
constexpr auto AFTER = [] {
  std::array<std::array<std::uint8_t, KINDS>, 256> table{};
  for (unsigned both = 0; both < table.size(); ++both) {
    for (unsigned kind = 0; kind < KINDS; ++kind) {
      const auto [left, right] = planning::after(kind, both & 15U, both >> 4U);
      table[both][kind] = static_cast<std::uint8_t>(left | (right << 4U));
    }
  }
  return table;
}();

struct Column {
  Word codes = 0;                 // Four bits for each wire.
  std::uint16_t support = 0;      // With the destination.
  std::int16_t own_cost = 0;      // Without the Steiner points.
  std::uint16_t destination = 0;  // As a bit. A rotation has none.
  std::uint16_t number = 0;       // Of a rotation, in the order.

  [[nodiscard]] unsigned code(Wire wire) const { return (codes >> (4 * wire)) & 15U; }
  [[nodiscard]] int cost_at(Wire wire, unsigned code) const {
    return planning::cost(code) +
           (destination == 1U << wire ? planning::destination_cost(code) : 0);
  }
  void set(Wire wire, unsigned now) {
    own_cost = static_cast<std::int16_t>(own_cost + cost_at(wire, now) - cost_at(wire, code(wire)));
    codes ^= Word{code(wire) ^ now} << (4 * wire);
    support = static_cast<std::uint16_t>((support & ~(1U << wire)) | (now == 0 ? 0 : 1U << wire) |
                                         destination);
  }
};

struct State {
  std::vector<Column> columns;  // The final Clifford's, and then the rotations that are left.
  Word done = 0;
  Index history = NO_STEP;
};

// For each set of wires, the Steiner points of its smallest Steiner tree.
std::vector<std::uint8_t> steiner_table(Wire width, const Links& links) {
  std::vector<unsigned> near(width);
  for (const auto& [a, b] : links) {
    near[a] |= 1U << b;
    near[b] |= 1U << a;
  }
  const unsigned count = 1U << width;
  std::vector<std::uint8_t> table(count, static_cast<std::uint8_t>(width));
  for (unsigned set = 1; set < count; ++set) {
    for_each_bit(set, [&](std::size_t wire) {
      const unsigned rest = set ^ (1U << wire);
      table[set] = rest == 0 || (table[rest] == 0 && (near[wire] & rest) != 0) ? 0 : table[set];
    });
  }
  for (unsigned set = count - 1; set > 0; --set) {
    for_each_bit((count - 1) & ~set, [&](std::size_t wire) {
      table[set] = std::min<std::uint8_t>(table[set], table[set | (1U << wire)] + 1);
    });
  }
  return table;
}

class CoupledPlanner {
 public:
  CoupledPlanner(const PauliGraph& graph, const Links& links, std::size_t beam)
      : width_(graph.width()),
        links_(links),
        order_(graph),
        steiner_points_(steiner_table(width_, links)),
        states_(beam),
        children_(beam) {
    for (Wire wire = 0; wire < width_; ++wire) {
      const auto destination = static_cast<std::uint16_t>(1U << wire);
      start_.columns.push_back(
          {0, destination, static_cast<std::int16_t>(planning::destination_cost(0)), destination});
      add(graph.clifford().x[wire], 0);
      add(graph.clifford().z[wire], 2);
    }
    for (std::size_t number = 0; number < order_.rotations.size(); ++number) {
      start_.columns.push_back({.own_cost = -2, .number = static_cast<std::uint16_t>(number)});
      add(graph.paulis()[order_.rotations[number]], 0);
    }
    // It is concave, so that a gate counts most for a column that is nearly at its destination.
    for (std::size_t cost = 0; cost < concave_.size(); ++cost) {
      concave_[cost] = 8 * (std::sqrt(static_cast<float>(cost + 4)) - 2) / 2;
    }
    discounts_[0] = 1;
    for (std::size_t layer = 1; layer < discounts_.size(); ++layer) {
      discounts_[layer] = discounts_[layer - 1] * DISCOUNT;
    }
  }

  std::optional<Plan> run(std::size_t budget) {
    states_[0] = start_;
    emit_ready(states_[0], nullptr);
    std::size_t count = 1;
    for (std::size_t length = 0; count != 0; ++length) {
      for (const State& state : std::span(states_).first(count)) {
        if (is_finished(state)) {
          return replay(state.history);
        }
      }
      if (length == budget) {
        break;
      }
      candidates_.clear();
      for (Index parent = 0; parent < count; ++parent) {
        add_candidates(parent);
      }
      count = expand_best();
      std::swap(states_, children_);
    }
    return std::nullopt;
  }

 private:
  struct Candidate {
    float estimate;
    Index parent;
    Index gate;  // link · KINDS + kind
  };
  struct Backpointer {
    Index previous;
    Index gate;
  };

  void add(const Pauli& pauli, unsigned shift) {
    Column& column = start_.columns.back();
    for (const auto& [bits, plane] :
         {std::pair(pauli.x, 1U << shift), std::pair(pauli.z, 2U << shift)}) {
      bits.for_each([&, plane = plane](std::size_t wire) {
        column.set(static_cast<Wire>(wire), column.code(static_cast<Wire>(wire)) | plane);
      });
    }
  }

  [[nodiscard]] bool is_finished(const State& state) const {
    return state.columns.size() == width_ &&
           std::ranges::all_of(state.columns, [](const Column& c) { return c.own_cost == 0; });
  }

  [[nodiscard]] bool is_in_front(const State& state, const Column& rotation) const {
    return (order_.predecessors[rotation.number][0] & ~state.done) == 0;
  }

  // Emits each rotation of the front layer that acts on one wire.
  void emit_ready(State& state, Plan* plan) const {
    std::size_t kept = width_;
    for (const Column& column : std::span(state.columns).subspan(width_)) {
      if (column.own_cost != 0 || !is_in_front(state, column)) {
        state.columns[kept++] = column;
        continue;
      }
      state.done |= Word{1} << column.number;
      if (plan != nullptr) {
        const auto wire = static_cast<Wire>(std::countr_zero(column.support));
        plan->push_back({wire, planning::AXIS_OF_CODE[column.code(wire)], 0, 0,
                         order_.rotations[column.number]});
      }
    }
    state.columns.resize(kept);
  }

  void apply(State& state, Index gate, Plan* plan) const {
    const auto [a, b] = links_[gate / KINDS];
    for (Column& column : state.columns) {
      if (const unsigned both = column.code(a) | (column.code(b) << 4U); both != 0) {
        column.set(a, AFTER[both][gate % KINDS] & 15U);
        column.set(b, AFTER[both][gate % KINDS] >> 4U);
      }
    }
    if (plan != nullptr) {
      plan->push_back(
          {a, planning::axis_of(gate % KINDS, 0), b, planning::axis_of(gate % KINDS, 1)});
    }
    emit_ready(state, plan);
  }

  [[nodiscard]] int cost_of(int own_cost, unsigned support) const {
    return own_cost + (STEINER_POINT * steiner_points_[support]);
  }

  // Sets the weight of each column, and returns the state's heuristic cost.
  float weigh(const State& state) {
    weights_.clear();
    const auto rotations = std::span(state.columns).subspan(width_);
    const auto layer_of = [&](const Column& column) {
      return order_.layers[column.number] - order_.layers[rotations[0].number];
    };
    const float horizon = rotations.empty() ? 1 : discounts_[layer_of(rotations.back())];
    float sum = 0;
    for (const Column& column : state.columns) {
      const int cost = cost_of(column.own_cost, column.support);
      if (column.destination != 0) {
        weights_.push_back(CLIFFORD + (LATE * horizon));
        sum += weights_.back() * concave_[cost];
      } else {
        weights_.push_back(
            discounts_[is_in_front(state, column) ? 0 : std::max<Index>(layer_of(column), 1)]);
        sum += (weights_.back() * static_cast<float>(cost)) + AVERAGE;
      }
    }
    return sum;
  }

  void add_candidates(Index parent) {
    const State& state = states_[parent];
    const float base = weigh(state);
    for (Index link = 0; link < links_.size(); ++link) {
      const auto [a, b] = links_[link];
      std::array<float, KINDS> changes{};
      for (std::size_t place = 0; place < state.columns.size(); ++place) {
        const Column& column = state.columns[place];
        const unsigned both = column.code(a) | (column.code(b) << 4U);
        if (both == 0 || weights_[place] < 0.01F) {
          continue;
        }
        const int own =
            column.own_cost - column.cost_at(a, both & 15U) - column.cost_at(b, both >> 4U);
        const unsigned rest = (column.support & ~(1U << a) & ~(1U << b)) | column.destination;
        const auto value = [&](unsigned codes) {
          const unsigned left = codes & 15U;
          const unsigned right = codes >> 4U;
          const int cost = cost_of(own + column.cost_at(a, left) + column.cost_at(b, right),
                                   rest | (left == 0 ? 0 : 1U << a) | (right == 0 ? 0 : 1U << b));
          return column.destination != 0 ? concave_[cost] : static_cast<float>(cost);
        };
        const float old = value(both);
        for (unsigned kind = 0; kind < KINDS; ++kind) {
          changes[kind] += weights_[place] * (value(AFTER[both][kind]) - old);
        }
      }
      for (unsigned kind = 0; kind < KINDS; ++kind) {
        candidates_.push_back({base + changes[kind], parent, (link * KINDS) + kind});
      }
    }
  }

  // Equal for states that differ by single-qubit Cliffords only, and seldom for others.
  [[nodiscard]] Word hash_of(const State& state) const {
    Word hash = state.done;
    for (const Column& column : state.columns) {
      hash = (hash * GOLDEN) + (Word{column.support} << 8U) + static_cast<Word>(column.own_cost);
    }
    for (Wire wire = 0; wire < width_; ++wire) {
      // A wire's X bits, its Z bits and their sum are permuted by a single-qubit Clifford, so the
      // hash is symmetric in the three.
      std::array<Word, 2> planes{};
      for (const Column& column : state.columns) {
        const unsigned code = column.code(wire);
        planes[0] = std::rotl(planes[0], 3) ^ (code & 5U);
        planes[1] = std::rotl(planes[1], 3) ^ ((code >> 1U) & 5U);
      }
      hash = scrambled(hash) + scrambled(planes[0]) + scrambled(planes[1]) +
             scrambled(planes[0] ^ planes[1]);
    }
    return hash >> 1U;
  }

  std::size_t expand_best() {
    const auto is_worse = [](const Candidate& a, const Candidate& b) {
      return std::tie(a.estimate, a.parent, a.gate) > std::tie(b.estimate, b.parent, b.gate);
    };
    std::ranges::make_heap(candidates_, is_worse);
    std::size_t count = 0;
    for (; count < children_.size() && !candidates_.empty(); candidates_.pop_back()) {
      std::ranges::pop_heap(candidates_, is_worse);
      State& child = children_[count];
      child = states_[candidates_.back().parent];
      apply(child, candidates_.back().gate, nullptr);
      if (std::exchange(seen_[hash_of(child)], 1) == 0) {
        backpointers_.push_back({child.history, candidates_.back().gate});
        child.history = static_cast<Index>(backpointers_.size() - 1);
        ++count;
      }
    }
    return count;
  }

  [[nodiscard]] Plan replay(Index history) const {
    std::vector<Index> chosen;
    for (; history != NO_STEP; history = backpointers_[history].previous) {
      chosen.push_back(backpointers_[history].gate);
    }
    Plan plan;
    State state = start_;
    emit_ready(state, &plan);
    for (std::size_t left = chosen.size(); left-- > 0;) {
      apply(state, chosen[left], &plan);
    }
    return plan;
  }

  Wire width_;
  const Links& links_;
  RotationOrder order_;
  std::vector<std::uint8_t> steiner_points_;
  std::array<float, HIGHEST_COST> concave_{};
  std::array<float, MOST_COUPLED_ROTATIONS> discounts_{};
  State start_;
  std::vector<State> states_;
  std::vector<State> children_;
  std::vector<float> weights_;
  std::vector<Candidate> candidates_;
  std::vector<Backpointer> backpointers_;
  FlatMap<Word, unsigned> seen_;
};

}  // namespace

std::optional<Plan> plan_on_links(const PauliGraph& graph, const Links& links, std::size_t budget,
                                  std::size_t beam) {
  poll();
  if (graph.width() > MOST_COUPLED_WIRES || graph.paulis().size() > MOST_COUPLED_ROTATIONS) {
    return std::nullopt;
  }
  return CoupledPlanner(graph, links, beam).run(budget);
}

}  // namespace rqm
