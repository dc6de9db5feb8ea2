#include "clifford_t/reduction.hpp"

#include <algorithm>
#include <atomic>
#include <set>

#include "clifford_t/pauli_frame.hpp"
#include "clifford_t/runs.hpp"
#include "clifford_t/todd.hpp"
#include "passes/resynthesis/windows.hpp"
#include "pauli_networks/planner.hpp"

namespace rqm::clifford_t {
namespace {

constexpr Wire WIDTH = 64;
// The shortest identity among T gates has 15 distinct parities. So a block needs at least 8 before
// TODD can shorten it.
constexpr std::size_t SMALLEST_BLOCK = 8;
// The work allowed for a round, in units of roughly a nanosecond. A window gets WORK_PER_PAIR times
// the square of its T count. But it gets no more than its share of WINDOW_WORK, which is for the
// whole circuit, plus WORK_PER_GATE for each of its T gates.
constexpr std::int64_t WORK_PER_PAIR = 40'000;
constexpr std::int64_t WINDOW_WORK = 2'500'000'000;
constexpr std::int64_t WORK_PER_GATE = 200'000;

// A rotation about a Pauli product, by `eighths` times π/4. If that is 0, the angle is that of the
// step `other`, which is a rotation about its own axis.
struct Turn {
  Pauli about;
  int eighths = 0;
  Step other;

  [[nodiscard]] bool is_t() const { return eighths % 2 != 0; }
};

// A window as a product. First come the turns, then the Clifford `corrections` in reverse order,
// and then the window's own Clifford gates.
struct Product {
  std::vector<Turn> turns;
  std::vector<Turn> corrections;
  int sixteenths = 0;  // The phase, in multiples of π/8.

  [[nodiscard]] std::size_t t_count() const { return std::ranges::count_if(turns, &Turn::is_t); }
};

// Independent generators of a block's commuting Paulis, in reduced echelon form. Each member of the
// block is a product of some of them, and its *parity* has a bit for each of those.
class Generators {
 public:
  [[nodiscard]] std::size_t size() const { return rows_.size(); }

  // Returns false if the Pauli needs another generator and there is no room.
  bool add(const Pauli& pauli) {
    const Pauli rest = pauli * product(parity(pauli));
    if (!rest.x.any() && !rest.z.any()) {
      return true;
    }
    if (size() == PARITY_BITS) {
      return false;
    }
    pivots_.push_back(rest.x.any() ? rest.x.first() : TABLEAU_WIRES + rest.z.first());
    for (Pauli& row : rows_) {
      row = has(row, pivots_.back()) ? row * rest : row;
    }
    rows_.push_back(rest);
    return true;
  }

  [[nodiscard]] Word parity(const Pauli& pauli) const {
    Word bits = 0;
    for (std::size_t row = 0; row < size(); ++row) {
      bits |= has(pauli, pivots_[row]) ? Word{1} << row : 0;
    }
    return bits;
  }

  [[nodiscard]] Pauli product(Word parity) const {
    Pauli result;
    for_each_bit(parity, [&](std::size_t row) { result = result * rows_[row]; });
    return result;
  }

 private:
  static bool has(const Pauli& pauli, std::size_t bit) {
    return bit < TABLEAU_WIRES ? pauli.x[bit] : pauli.z[bit - TABLEAU_WIRES];
  }

  std::vector<Pauli> rows_;
  std::vector<std::size_t> pivots_;
};

struct Block {
  std::vector<std::size_t> members;
  Generators generators;
  Parities parities;
  Word hash = 0;
};

// Which turns must come before which, directly or through others.
class Precedence {
 public:
  Precedence(const std::vector<Turn>& turns, std::int64_t& work)
      : turns_(&turns),
        related_(turns.size(), turns.size()),
        early_(turns.size()),
        late_(turns.size()) {
    const std::size_t count = turns.size();
    for (std::size_t later = 0; later < count; ++later) {
      for (std::size_t earlier = later; earlier-- > 0;) {
        if (!test_bit(related_[later], earlier) &&
            anticommute(turns[earlier].about, turns[later].about)) {
          set_bit(related_[later], earlier);
          join(related_[later], related_[earlier]);
          early_[later] = std::max(early_[later], early_[earlier] + 1);
        }
      }
    }
    for (std::size_t later = count; later-- > 0;) {
      for (std::size_t earlier = 0; earlier < later; ++earlier) {
        if (test_bit(related_[later], earlier)) {
          set_bit(related_[earlier], later);
          late_[earlier] = std::max(late_[earlier], late_[later] + 1);
        }
      }
    }
    work -= static_cast<std::int64_t>(3 * count * count);
  }

  [[nodiscard]] bool precedes(std::size_t earlier, std::size_t later) const {
    return earlier < later && test_bit(related_[later], earlier);
  }

  // A random maximal block. It picks a seed turn, and adds T gates greedily in the order of their
  // distance from it, by one of four measures.
  [[nodiscard]] std::vector<std::size_t> random_block(Random& random) const {
    const std::size_t seed = random.below(early_.size());
    const std::size_t mode = random.below(4);
    std::vector<std::pair<Word, std::size_t>> offers;
    for (std::size_t turn = 0; turn < early_.size(); ++turn) {
      if ((*turns_)[turn].is_t() && !test_bit(related_[seed], turn)) {
        const auto gap = [](std::size_t a, std::size_t b) {
          return std::max(a, b) - std::min(a, b);
        };
        std::size_t unlike = 0;
        for (std::size_t word = 0; mode == 3 && word < related_.words(); ++word) {
          unlike += std::popcount(related_[turn][word] & ~related_[seed][word]);
        }
        const std::array ranks{gap(early_[turn], early_[seed]), gap(late_[turn], late_[seed]),
                               gap(turn, seed), unlike};
        offers.emplace_back((Word{ranks[mode]} << 32U) | (random.bits() >> 32U), turn);
      }
    }
    std::ranges::sort(offers);
    std::vector<Word> barred(related_.words());
    std::vector<std::size_t> members;
    for (const auto& [rank, turn] : offers) {
      if (!test_bit(barred, turn)) {
        members.push_back(turn);
        join(barred, related_[turn]);
      }
    }
    return members;
  }

 private:
  static void join(std::span<Word> set, std::span<const Word> other) {
    std::ranges::transform(set, other, set.begin(), std::bit_or());
  }

  const std::vector<Turn>* turns_;
  BitMatrix related_;
  // The longest chain before each turn, and after it.
  std::vector<std::size_t> early_;
  std::vector<std::size_t> late_;
};

// TODD preserves a block only up to a diagonal Clifford. This returns that Clifford, as rotations
// by multiples of π/2, and adds the missing phase to the product. It is determined by the
// difference between the old and the new phase polynomial where one generator is -1, and where two
// are.
std::vector<Turn> correction(const Block& block, const Parities& parities, Product& product) {
  const Generators& generators = block.generators;
  const std::size_t bits = generators.size();
  std::vector<int> together(bits * bits);
  const auto count = [&](Word parity, int eighths) {
    product.sixteenths -= eighths;
    for_each_bit(parity, [&](std::size_t a) {
      for_each_bit(parity, [&](std::size_t b) { together[(a * bits) + b] += eighths; });
    });
  };
  for (const std::size_t member : block.members) {
    const Turn& turn = product.turns[member];
    const Word parity = generators.parity(turn.about);
    count(parity, turn.eighths * sign_between(turn.about, generators.product(parity)));
  }
  for (const Word parity : parities) {
    count(parity, -1);
  }
  std::vector<Turn> result;
  const auto take = [&](Word parity, int eighths) {
    if (eighths != 0) {
      result.push_back({generators.product(parity), eighths, {}});
      count(parity, -eighths);
    }
  };
  // One turn for each row of the symmetric matrix that is left, so at most two for each bit.
  for (std::size_t a = 0; a < bits; ++a) {
    Word row = 0;
    for (std::size_t b = a + 1; b < bits; ++b) {
      row |= (together[(a * bits) + b] & 2) != 0 ? Word{1} << b : 0;
    }
    take(row | (Word{1} << a), row != 0 ? 2 : 0);
    take(Word{1} << a, together[(a * bits) + a] & 7);
  }
  product.sixteenths &= 15;
  return result;
}

// Replaces a block by T gates on new parities. The correction is pushed to the end, which
// conjugates the turns that it passes.
void replace(Product& product, const Precedence& order, const Block& block,
             const Parities& parities) {
  const std::vector<Turn> quarters = correction(block, parities, product);
  std::vector<Turn> before;
  std::vector<Turn> after;
  for (std::size_t turn = 0; turn < product.turns.size(); ++turn) {
    if (!std::ranges::binary_search(block.members, turn)) {
      const bool is_early = std::ranges::any_of(
          block.members, [&](std::size_t member) { return order.precedes(turn, member); });
      (is_early ? before : after).push_back(product.turns[turn]);
    }
  }
  for (const Word parity : parities) {
    before.push_back({block.generators.product(parity), 1, {}});
  }
  for (Turn& turn : after) {
    for (const Turn& quarter : quarters) {
      if (anticommute(quarter.about, turn.about)) {
        turn.about = quarter.eighths == 4
                         ? turn.about.times_i(2)
                         : (quarter.about * turn.about).times_i(quarter.eighths / 2);
      }
    }
    before.push_back(turn);
  }
  product.turns = std::move(before);
  product.corrections.insert(product.corrections.end(), quarters.begin(), quarters.end());
}

class Round {
 public:
  Round(Word seed, std::int64_t work) : random_(seed), work_(work) {}

  // The first attempt searches each large block at length. Later ones are quick random restarts,
  // from the input or from the best so far.
  Product run(const Product& start) {
    Product best = attempt(start, true);
    for (int idle = 0; idle < 30 && work_ > 0; ++idle) {
      Product found = attempt(random_.below(2) == 0 ? start : best, false);
      if (found.t_count() < best.t_count()) {
        best = std::move(found);
        idle = 0;
      }
    }
    return best;
  }

 private:
  Product attempt(Product product, bool thorough) {
    std::set<Word> tried;
    // A block that changes but saves nothing may open a way for its neighbours.
    std::size_t level_moves = thorough ? 0 : random_.below(4 + (product.turns.size() / 8));
    for (bool changed = true; changed && work_ > 0;) {
      changed = false;
      const Precedence order(product.turns, work_);
      while (!changed && work_ > 0) {
        const std::optional<Block> block = choose(product, order, tried);
        if (!block) {
          break;
        }
        const Parities parities = improved(*block, product, thorough);
        const bool saves = parities.size() < block->members.size();
        changed = saves || (level_moves > 0 && parities != cancelled(block->parities));
        if (changed) {
          level_moves -= saves ? 0 : 1;
          replace(product, order, *block, parities);
        }
        thorough = thorough && 2 * block->members.size() < product.t_count();
      }
    }
    return product;
  }

  // The work that a block gets is in proportion to its share of all pairs of T gates.
  Parities improved(const Block& block, const Product& product, bool thorough) {
    const std::size_t bits = block.generators.size();
    const double part =
        static_cast<double>(block.members.size()) / static_cast<double>(product.t_count());
    if (!thorough || part < 0.25) {
      return descend(block.parities, bits, random_, work_);
    }
    const auto share = static_cast<std::int64_t>(0.9 * part * part * static_cast<double>(work_));
    work_ -= share;
    return fewest_parities(block.parities, bits, random_, share);
  }

  // The largest of a few blocks that have not been tried.
  std::optional<Block> choose(const Product& product, const Precedence& order,
                              std::set<Word>& tried) {
    Block best;
    const std::size_t draws = 8 + (product.turns.size() / 8);
    for (std::size_t draw = 0, found = 0; draw < draws && found < 6; ++draw) {
      poll();
      std::vector<std::size_t> members = order.random_block(random_);
      work_ -= static_cast<std::int64_t>((8 * product.turns.size()) + (60 * members.size()) + 200);
      Word hash = 0;
      for (const std::size_t member : members) {
        const Pauli& about = product.turns[member].about;
        hash += Random(mix(HashWords{}(about.x), HashWords{}(about.z))).bits();
      }
      if (members.size() >= SMALLEST_BLOCK && !tried.contains(hash)) {
        ++found;
        if (members.size() > best.members.size()) {
          best.members = std::move(members);
          best.hash = hash;
        }
      }
    }
    if (best.members.empty()) {
      return std::nullopt;
    }
    tried.insert(best.hash);
    std::erase_if(best.members, [&](std::size_t member) {
      return !best.generators.add(product.turns[member].about);
    });
    std::ranges::sort(best.members);
    for (const std::size_t member : best.members) {
      best.parities.push_back(best.generators.parity(product.turns[member].about));
    }
    return best;
  }

  Random random_;
  std::int64_t work_;
};

// Converts a window of the circuit to a `Product`, and a product back to steps.
class Window {
 public:
  explicit Window(const StepList& steps) : steps_(steps), tableau_(steps.width()) {
    for (const Step& step : steps) {
      const Wire wire = step.on[0];
      if (step.is(Kind::CX)) {
        tableau_.cx(wire, step.on[1]);
        cliffords_.push_back(step);
      } else if (step.is(Kind::ROTATION)) {
        start.turns.push_back({tableau_.row(wire, step.axis), 0, step});
      } else if (const std::optional<TWord>& word = known_word(step.q())) {
        for (const Axis axis : word->turns()) {
          start.turns.push_back({tableau_.row(wire, std::abs(axis)), axis < 0 ? -1 : 1, {}});
        }
        const bool is_opposite = multiply(conjugate(word->product()), step.q())[0] < 0;
        add_clifford(is_opposite ? negated(word->last_clifford()) : word->last_clifford(), wire);
      } else {
        add_pieces(step.q(), wire);
      }
    }
  }

  // Each turn is written on its own, and the planner then finds a short circuit for them all.
  [[nodiscard]] StepList written(const Product& product) const {
    Writer writer(steps_, Fusion::NONE);
    for (const Turn& turn : product.turns) {
      write(turn, writer);
    }
    for (std::size_t place = product.corrections.size(); place-- > 0;) {
      write(product.corrections[place], writer);
    }
    for (const Step& step : cliffords_) {
      writer.push(step);
    }
    writer.phase.add(product.sixteenths * PI / 8);
    const StepList plain = writer.finish();
    const PauliGraph graph(plain);
    const std::optional<Plan> moves =
        plan(graph, RotationOrder(graph), {0.85, 0.3, 0.02}, plain.size());
    return moves ? graph.realize(*moves) : fused(plain);
  }

  Product start;

 private:
  void add_clifford(const Quaternion& q, Wire wire) {
    tableau_.clifford(wire, action_of(q));
    cliffords_.push_back(quaternion_step(q, wire));
  }

  void add_pieces(const Quaternion& q, Wire wire) {
    for (const Piece& piece : pieces_of(q, Z, Z)) {
      if (piece.action) {
        add_clifford(piece.q, wire);
        continue;
      }
      const double eighths = std::rint(piece.angle / (PI / 4));
      const bool is_t = std::abs(piece.angle - (eighths * PI / 4)) < TOLERANCE;
      start.turns.push_back({tableau_.row(wire, piece.axis),
                             is_t ? static_cast<int>(eighths) : 0,
                             {.values = piece.q, .axis = static_cast<std::uint8_t>(piece.axis)}});
    }
  }

  static void write(const Turn& turn, Writer& writer) {
    std::vector<Factor> factors;
    Pauli product;
    ((turn.about.x ^ turn.about.z) ^ (turn.about.x & turn.about.z)).for_each([&](std::size_t wire) {
      factors.push_back(
          {static_cast<Wire>(wire), axis_with(turn.about.x[wire], turn.about.z[wire])});
      product = product * Pauli::on(wire, factors.back().axis);
    });
    const auto [wire, axis] = factors.back();
    factors.pop_back();
    Step step = turn.eighths == 0 ? turn.other
                                  : Step{.values = rotation(Z, turn.eighths * PI / 4), .axis = Z};
    step.on = {wire};
    step.label = 0;
    // It takes the axis of the step to that of the last factor, with the Pauli's sign.
    Quaternion frame = exchange(step.axis, axis);
    frame = product == turn.about ? frame : multiply(pauli(next_axis(axis)), frame);
    spread(writer, {wire, next_axis(axis)}, factors);
    writer.push(conjugate(frame), wire);
    writer.push(step.is(Kind::QUATERNION) ? quaternion_step(step.q(), wire) : step);
    writer.push(frame, wire);
    spread(writer, {wire, next_axis(axis)}, factors);
  }

  StepList steps_;
  Tableau tableau_;
  std::vector<Step> cliffords_;
};

}  // namespace

StepList reduce_t(const StepList& steps, std::size_t rounds, std::uint64_t seed) {
  const Windows windows(steps, WIDTH);
  const std::vector<StepList>& distinct = windows.distinct();
  const double total = std::max(1.0, static_cast<double>(count_t(steps).gates));
  std::vector<std::optional<StepList>> replacements(distinct.size());
  std::atomic<std::size_t> done = 0;
  constexpr std::size_t STEPS_PER_GATE = 100;
  parallel_for(distinct.size(), steps.size() * STEPS_PER_GATE, [&](std::size_t index) {
    const Window window(distinct[index]);
    const std::size_t before = window.start.t_count();
    const auto count = static_cast<double>(before);
    const auto work = static_cast<std::int64_t>(
        std::min(WORK_PER_PAIR * count * count, count * ((WINDOW_WORK / total) + WORK_PER_GATE)));
    std::vector<Product> results(before < SMALLEST_BLOCK ? 0 : rounds);
    parallel_for(results.size(), before * STEPS_PER_GATE, [&](std::size_t round) {
      results[round] = Round(mix(mix(1, seed), round), work).run(window.start);
      report_share(static_cast<double>(++done) / static_cast<double>(distinct.size() * rounds));
    });
    const auto best = std::ranges::min_element(results, {}, &Product::t_count);
    if (best != results.end() && best->t_count() < before) {
      replacements[index] = window.written(*best);
    }
  });
  report_share(0);
  return windows.joined(replacements);
}

}  // namespace rqm::clifford_t
