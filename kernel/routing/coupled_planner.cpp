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
constexpr int CROSSING = 4;
constexpr int HIGHEST_COST = 128;
// The weights of the estimate. A rotation is discounted by DISCOUNT for each layer that it is
// behind the front, and adds AVERAGE in any case. The final Clifford has the weight CLIFFORD while
// many layers remain, and gains up to LATE as they run out.
constexpr float DISCOUNT = 0.6F;
constexpr float AVERAGE = 2.0F;
constexpr float CLIFFORD = 0.2F;
constexpr float LATE = 0.7F;

// A *code* is the four bits that a column has on one wire (gate_costs.hpp). For the codes on a
// link's two wires, packed in one byte, and for each kind of move, this gives the codes afterwards.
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

// A rotation's Pauli, or a pair of the final Clifford.
struct Column {
  Word codes = 0;             // Four bits for each wire.
  std::uint16_t support = 0;  // For a pair, with its home.
  std::int16_t own_cost = 0;  // Without the wires that it has to cross.
  std::uint16_t home = 0;     // As a bit. A rotation has none.
  std::uint16_t number = 0;   // Of a rotation, in the order.

  [[nodiscard]] unsigned code(Wire wire) const { return (codes >> (4 * wire)) & 15U; }
  [[nodiscard]] int cost_at(Wire wire, unsigned code) const {
    return planning::cost(code) + (home == 1U << wire ? planning::destination_cost(code) : 0);
  }
  void set(Wire wire, unsigned now) {
    own_cost = static_cast<std::int16_t>(own_cost + cost_at(wire, now) - cost_at(wire, code(wire)));
    codes ^= Word{code(wire) ^ now} << (4 * wire);
    support =
        static_cast<std::uint16_t>((support & ~(1U << wire)) | (now == 0 ? 0 : 1U << wire) | home);
  }
};

struct State {
  std::vector<Column> columns;  // The pairs, and then the rotations that are left.
  Word done = 0;
  Index trail = NO_STEP;
};

// For each set of wires, the number of other wires in its smallest Steiner tree.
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
        links_(&links),
        order_(graph),
        crossed_(steiner_table(width_, links)),
        states_(beam),
        children_(beam) {
    for (Wire wire = 0; wire < width_; ++wire) {
      const auto home = static_cast<std::uint16_t>(1U << wire);
      start_.columns.push_back(
          {0, home, static_cast<std::int16_t>(planning::destination_cost(0)), home});
      add(graph.clifford().x[wire], 0);
      add(graph.clifford().z[wire], 2);
    }
    for (std::size_t number = 0; number < order_.rotations.size(); ++number) {
      start_.columns.push_back({.own_cost = -2, .number = static_cast<std::uint16_t>(number)});
      add(graph.paulis()[order_.rotations[number]], 0);
    }
    // The cost of a pair is concave, so that a step counts most for a pair that is nearly home.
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
    do_ready(states_[0], nullptr);
    std::size_t count = 1;
    for (std::size_t spent = 0; count != 0; ++spent) {
      for (const State& state : std::span(states_).first(count)) {
        if (is_finished(state)) {
          return replay(state.trail);
        }
      }
      if (spent == budget) {
        break;
      }
      offers_.clear();
      for (Index parent = 0; parent < count; ++parent) {
        offer_moves(parent);
      }
      count = take_best_offers();
      std::swap(states_, children_);
    }
    return std::nullopt;
  }

 private:
  struct Offer {
    float rank;
    Index parent;
    Index move;  // The link times the number of kinds, and the kind.
  };
  struct Trail {
    Index previous;
    Index move;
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

  [[nodiscard]] bool is_free(const State& state, const Column& rotation) const {
    return (order_.predecessors[rotation.number][0] & ~state.done) == 0;
  }

  // Does each rotation that is on one wire, and that nothing has to precede any more.
  void do_ready(State& state, Plan* plan) const {
    std::size_t kept = width_;
    for (const Column& column : std::span(state.columns).subspan(width_)) {
      if (column.own_cost != 0 || !is_free(state, column)) {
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

  void apply(State& state, Index move, Plan* plan) const {
    const auto [a, b] = (*links_)[move / KINDS];
    for (Column& column : state.columns) {
      if (const unsigned both = column.code(a) | (column.code(b) << 4U); both != 0) {
        column.set(a, AFTER[both][move % KINDS] & 15U);
        column.set(b, AFTER[both][move % KINDS] >> 4U);
      }
    }
    if (plan != nullptr) {
      plan->push_back(
          {a, planning::axis_of(move % KINDS, 0), b, planning::axis_of(move % KINDS, 1)});
    }
    do_ready(state, plan);
  }

  [[nodiscard]] int cost_of(int own_cost, unsigned support) const {
    return own_cost + (CROSSING * crossed_[support]);
  }

  // Sets the weight of each column, and returns what the state is expected to cost.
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
      if (column.home != 0) {
        weights_.push_back(CLIFFORD + (LATE * horizon));
        sum += weights_.back() * concave_[cost];
      } else {
        weights_.push_back(
            discounts_[is_free(state, column) ? 0 : std::max<Index>(layer_of(column), 1)]);
        sum += (weights_.back() * static_cast<float>(cost)) + AVERAGE;
      }
    }
    return sum;
  }

  void offer_moves(Index parent) {
    const State& state = states_[parent];
    const float base = weigh(state);
    for (Index link = 0; link < links_->size(); ++link) {
      const auto [a, b] = (*links_)[link];
      std::array<float, KINDS> changes{};
      for (std::size_t place = 0; place < state.columns.size(); ++place) {
        const Column& column = state.columns[place];
        const unsigned both = column.code(a) | (column.code(b) << 4U);
        if (both == 0 || weights_[place] < 0.01F) {
          continue;
        }
        const int own =
            column.own_cost - column.cost_at(a, both & 15U) - column.cost_at(b, both >> 4U);
        const unsigned rest = (column.support & ~(1U << a) & ~(1U << b)) | column.home;
        const auto value = [&](unsigned codes) {
          const unsigned left = codes & 15U;
          const unsigned right = codes >> 4U;
          const int cost = cost_of(own + column.cost_at(a, left) + column.cost_at(b, right),
                                   rest | (left == 0 ? 0 : 1U << a) | (right == 0 ? 0 : 1U << b));
          return column.home != 0 ? concave_[cost] : static_cast<float>(cost);
        };
        const float old = value(both);
        for (unsigned kind = 0; kind < KINDS; ++kind) {
          changes[kind] += weights_[place] * (value(AFTER[both][kind]) - old);
        }
      }
      for (unsigned kind = 0; kind < KINDS; ++kind) {
        offers_.push_back({base + changes[kind], parent, (link * KINDS) + kind});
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

  std::size_t take_best_offers() {
    const auto is_worse = [](const Offer& a, const Offer& b) {
      return std::tie(a.rank, a.parent, a.move) > std::tie(b.rank, b.parent, b.move);
    };
    std::ranges::make_heap(offers_, is_worse);
    std::size_t count = 0;
    for (; count < children_.size() && !offers_.empty(); offers_.pop_back()) {
      std::ranges::pop_heap(offers_, is_worse);
      State& child = children_[count];
      child = states_[offers_.back().parent];
      apply(child, offers_.back().move, nullptr);
      if (std::exchange(seen_[hash_of(child)], 1) == 0) {
        trails_.push_back({child.trail, offers_.back().move});
        child.trail = static_cast<Index>(trails_.size() - 1);
        ++count;
      }
    }
    return count;
  }

  [[nodiscard]] Plan replay(Index trail) const {
    std::vector<Index> chosen;
    for (; trail != NO_STEP; trail = trails_[trail].previous) {
      chosen.push_back(trails_[trail].move);
    }
    Plan plan;
    State state = start_;
    do_ready(state, &plan);
    for (std::size_t left = chosen.size(); left-- > 0;) {
      apply(state, chosen[left], &plan);
    }
    return plan;
  }

  Wire width_;
  const Links* links_;
  RotationOrder order_;
  std::vector<std::uint8_t> crossed_;
  std::array<float, HIGHEST_COST> concave_{};
  std::array<float, MOST_COUPLED_ROTATIONS> discounts_{};
  State start_;
  std::vector<State> states_;
  std::vector<State> children_;
  std::vector<float> weights_;
  std::vector<Offer> offers_;
  std::vector<Trail> trails_;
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
