#include "clifford_t/reduction.hpp"

#include <algorithm>
#include <atomic>
#include <set>

#include "clifford_t/pauli_products.hpp"
#include "clifford_t/runs.hpp"
#include "clifford_t/todd.hpp"
#include "passes/resynthesis/windows.hpp"
#include "pauli_networks/planner.hpp"

namespace rqm::clifford_t {
namespace {

constexpr Wire WIDTH = 64;
// The shortest identity among T gates has 15 distinct parities, so only 8 or more can be shortened.
constexpr std::size_t SMALLEST_SET = 8;
// Empirical limits on a round, in units of roughly a nanosecond. A window with t of the n T gates
// of the circuit gets min(WORK_PER_PAIR t², WINDOW_WORK t / n + WORK_PER_GATE t).
constexpr std::int64_t WORK_PER_PAIR = 40'000;
constexpr std::int64_t WINDOW_WORK = 2'500'000'000;
constexpr std::int64_t WORK_PER_GATE = 200'000;

// A rotation about a Pauli product, by `eighths` times π/4. If that is 0, the angle is that of the
// step `other`, which is a rotation about its own axis.
struct PauliRotation {
  Pauli about;
  int eighths = 0;
  Step other;

  [[nodiscard]] bool is_t() const { return eighths % 2 != 0; }
};

// A window as its `rotations`, then the Clifford `corrections` reversed, then its own Cliffords.
struct Product {
  std::vector<PauliRotation> rotations;
  std::vector<PauliRotation> corrections;
  int sixteenths = 0;  // The phase, in multiples of π/8.

  [[nodiscard]] std::size_t t_count() const {
    return std::ranges::count_if(rotations, &PauliRotation::is_t);
  }
};

// Independent generators of a commuting set, in reduced row echelon form. Up to sign, each member
// is a product of some of them, and its *parity* has a bit for each of those.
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

struct CommutingSet {
  std::vector<std::size_t> members;
  Generators generators;
  ParityTable parities;
  Word hash = 0;
};

// The partial order of the rotations: the transitive closure of "is earlier and anticommutes".
class Precedence {
 public:
  Precedence(const std::vector<PauliRotation>& rotations, std::int64_t& work)
      : rotations_(rotations),
        related_(rotations.size(), rotations.size()),
        early_(rotations.size()),
        late_(rotations.size()) {
    const std::size_t count = rotations.size();
    for (std::size_t later = 0; later < count; ++later) {
      for (std::size_t earlier = later; earlier-- > 0;) {
        if (!test_bit(related_[later], earlier) &&
            anticommute(rotations[earlier].about, rotations[later].about)) {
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

  // A random maximal antichain of T gates, among those unordered with a random seed. They are added
  // greedily, nearest to the seed first, by one of four distances: in earliest layer, in latest
  // layer, in index, or the number of rotations that are ordered with it but not with the seed.
  [[nodiscard]] std::vector<std::size_t> random_antichain(Random& random) const {
    const std::size_t seed = random.below(early_.size());
    const std::size_t mode = random.below(4);
    std::vector<std::pair<Word, std::size_t>> candidates;
    for (std::size_t index = 0; index < early_.size(); ++index) {
      if (rotations_[index].is_t() && !test_bit(related_[seed], index)) {
        const auto gap = [](std::size_t a, std::size_t b) {
          return std::max(a, b) - std::min(a, b);
        };
        std::size_t unlike = 0;
        for (std::size_t word = 0; mode == 3 && word < related_.words(); ++word) {
          unlike += std::popcount(related_[index][word] & ~related_[seed][word]);
        }
        const std::array ranks{gap(early_[index], early_[seed]), gap(late_[index], late_[seed]),
                               gap(index, seed), unlike};
        candidates.emplace_back((Word{ranks[mode]} << 32U) | (random.bits() >> 32U), index);
      }
    }
    std::ranges::sort(candidates);
    std::vector<Word> barred(related_.words());
    std::vector<std::size_t> members;
    for (const auto& [rank, index] : candidates) {
      if (!test_bit(barred, index)) {
        members.push_back(index);
        join(barred, related_[index]);
      }
    }
    return members;
  }

 private:
  static void join(std::span<Word> into, std::span<const Word> other) {
    std::ranges::transform(into, other, into.begin(), std::bit_or());
  }

  const std::vector<PauliRotation>& rotations_;
  BitMatrix related_;
  // The length of the longest chain before each rotation, and after it.
  std::vector<std::size_t> early_;
  std::vector<std::size_t> late_;
};

// TODD preserves a set only up to a diagonal Clifford. This returns that Clifford, as rotations by
// multiples of π/2, and adds the missing phase to the product. It is determined by the symmetric
// matrix `overlaps` = Σ eighths · a aᵀ, summed over the old parities a minus the new ones.
std::vector<PauliRotation> correction(const CommutingSet& set, const ParityTable& parities,
                                      Product& product) {
  const Generators& generators = set.generators;
  const std::size_t bits = generators.size();
  std::vector<int> overlaps(bits * bits);
  const auto count = [&](Word parity, int eighths) {
    product.sixteenths -= eighths;
    for_each_bit(parity, [&](std::size_t a) {
      for_each_bit(parity, [&](std::size_t b) { overlaps[(a * bits) + b] += eighths; });
    });
  };
  for (const std::size_t member : set.members) {
    const PauliRotation& rotation = product.rotations[member];
    const Word parity = generators.parity(rotation.about);
    count(parity, rotation.eighths * sign_between(rotation.about, generators.product(parity)));
  }
  for (const Word parity : parities) {
    count(parity, -1);
  }
  std::vector<PauliRotation> result;
  const auto take = [&](Word parity, int eighths) {
    if (eighths != 0) {
      result.push_back({generators.product(parity), eighths, {}});
      count(parity, -eighths);
    }
  };
  // For each bit, one rotation clears its row modulo 4, and another its diagonal entry modulo 8.
  for (std::size_t a = 0; a < bits; ++a) {
    Word row = 0;
    for (std::size_t b = a + 1; b < bits; ++b) {
      row |= (overlaps[(a * bits) + b] & 2) != 0 ? Word{1} << b : 0;
    }
    take(row | (Word{1} << a), row != 0 ? 2 : 0);
    take(Word{1} << a, overlaps[(a * bits) + a] & 7);
  }
  product.sixteenths &= 15;
  return result;
}

// Replaces a set by T gates on new parities, and commutes the Clifford correction to the end.
void replace(Product& product, const Precedence& order, const CommutingSet& set,
             const ParityTable& parities) {
  const std::vector<PauliRotation> quarters = correction(set, parities, product);
  std::vector<PauliRotation> before;
  std::vector<PauliRotation> after;
  for (std::size_t index = 0; index < product.rotations.size(); ++index) {
    if (!std::ranges::binary_search(set.members, index)) {
      const bool is_early = std::ranges::any_of(
          set.members, [&](std::size_t member) { return order.precedes(index, member); });
      (is_early ? before : after).push_back(product.rotations[index]);
    }
  }
  for (const Word parity : parities) {
    before.push_back({set.generators.product(parity), 1, {}});
  }
  for (PauliRotation& rotation : after) {
    for (const PauliRotation& quarter : quarters) {
      if (anticommute(quarter.about, rotation.about)) {
        rotation.about = quarter.eighths == 4
                             ? rotation.about.times_i(2)
                             : (quarter.about * rotation.about).times_i(quarter.eighths / 2);
      }
    }
    before.push_back(rotation);
  }
  product.rotations = std::move(before);
  product.corrections.insert(product.corrections.end(), quarters.begin(), quarters.end());
}

class Round {
 public:
  Round(Word seed, std::int64_t work) : random_(seed), work_(work) {}

  // The first attempt searches each large set at length. Later ones are quick random restarts, from
  // the input or from the best so far. The numbers in this class are empirical.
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
    // A replacement that saves nothing may still let an overlapping set be reduced.
    std::size_t neutral_left = thorough ? 0 : random_.below(4 + (product.rotations.size() / 8));
    for (bool changed = true; changed && work_ > 0;) {
      changed = false;
      const Precedence order(product.rotations, work_);
      while (!changed && work_ > 0) {
        const std::optional<CommutingSet> set = choose(product, order, tried);
        if (!set) {
          break;
        }
        const ParityTable parities = improved(*set, product, thorough);
        const bool saves = parities.size() < set->members.size();
        changed = saves || (neutral_left > 0 && parities != cancelled(set->parities));
        if (changed) {
          neutral_left -= saves ? 0 : 1;
          replace(product, order, *set, parities);
        }
        thorough = thorough && 2 * set->members.size() < product.t_count();
      }
    }
    return product;
  }

  // If `thorough`, a large set gets work in proportion to its share of all pairs of T gates.
  ParityTable improved(const CommutingSet& set, const Product& product, bool thorough) {
    const std::size_t bits = set.generators.size();
    const double part =
        static_cast<double>(set.members.size()) / static_cast<double>(product.t_count());
    if (!thorough || part < 0.25) {
      return descend(set.parities, bits, random_, work_);
    }
    const auto share = static_cast<std::int64_t>(0.9 * part * part * static_cast<double>(work_));
    work_ -= share;
    return fewest_parities(set.parities, bits, random_, share);
  }

  // The largest of a few random sets that have not been tried.
  std::optional<CommutingSet> choose(const Product& product, const Precedence& order,
                                     std::set<Word>& tried) {
    CommutingSet best;
    const std::size_t draws = 8 + (product.rotations.size() / 8);
    for (std::size_t draw = 0, found = 0; draw < draws && found < 6; ++draw) {
      poll();
      std::vector<std::size_t> members = order.random_antichain(random_);
      work_ -=
          static_cast<std::int64_t>((8 * product.rotations.size()) + (60 * members.size()) + 200);
      Word hash = 0;
      for (const std::size_t member : members) {
        const Pauli& about = product.rotations[member].about;
        hash += Random(mix(HashWords{}(about.x), HashWords{}(about.z))).bits();
      }
      if (members.size() >= SMALLEST_SET && !tried.contains(hash)) {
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
      return !best.generators.add(product.rotations[member].about);
    });
    std::ranges::sort(best.members);
    for (const std::size_t member : best.members) {
      best.parities.push_back(best.generators.parity(product.rotations[member].about));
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
        start.rotations.push_back({tableau_.row(wire, step.axis), 0, step});
      } else if (const std::optional<TWord>& word = known_word(step.q())) {
        for (const Axis axis : word->turns()) {
          start.rotations.push_back({tableau_.row(wire, std::abs(axis)), axis < 0 ? -1 : 1, {}});
        }
        const bool is_opposite = multiply(conjugate(word->product()), step.q())[0] < 0;
        add_clifford(is_opposite ? negated(word->last_clifford()) : word->last_clifford(), wire);
      } else {
        add_pieces(step.q(), wire);
      }
    }
  }

  // Each rotation is written on its own, and the planner then finds a short circuit for them all.
  [[nodiscard]] StepList written(const Product& product) const {
    Writer writer(steps_, Fusion::NONE);
    for (const PauliRotation& rotation : product.rotations) {
      write(rotation, writer);
    }
    for (std::size_t place = product.corrections.size(); place-- > 0;) {
      write(product.corrections[place], writer);
    }
    writer.push_all(cliffords_);
    writer.phase.add(product.sixteenths * PI / 8);
    const StepList plain = writer.finish();
    const PauliGraph graph(plain);
    const std::optional<Plan> found =
        plan(graph, RotationOrder(graph), {0.85, 0.3, 0.02}, plain.size());
    return found ? graph.realize(*found) : fused(plain);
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
      start.rotations.push_back(
          {tableau_.row(wire, piece.axis),
           is_t ? static_cast<int>(eighths) : 0,
           {.values = piece.q, .axis = static_cast<std::uint8_t>(piece.axis)}});
    }
  }

  static void write(const PauliRotation& rotation, Writer& writer) {
    std::vector<Factor> factors;
    Pauli product;
    ((rotation.about.x ^ rotation.about.z) ^ (rotation.about.x & rotation.about.z))
        .for_each([&](std::size_t wire) {
          factors.push_back(
              {static_cast<Wire>(wire), axis_with(rotation.about.x[wire], rotation.about.z[wire])});
          product = product * Pauli::on(wire, factors.back().axis);
        });
    const auto [wire, axis] = factors.back();
    factors.pop_back();
    Step step = rotation.eighths == 0
                    ? rotation.other
                    : Step{.values = rqm::rotation(Z, rotation.eighths * PI / 4), .axis = Z};
    step.on = {wire};
    step.origin = step.origin.derived();
    // This Clifford takes the step's axis to that of the last factor, with the Pauli's sign.
    Quaternion frame = exchange(step.axis, axis);
    frame = product == rotation.about ? frame : multiply(pauli(next_axis(axis)), frame);
    fan_out(writer, {wire, next_axis(axis)}, factors);
    writer.push(conjugate(frame), wire);
    writer.push(step.is(Kind::QUATERNION) ? quaternion_step(step.q(), wire) : step);
    writer.push(frame, wire);
    fan_out(writer, {wire, next_axis(axis)}, factors);
  }

  StepList steps_;
  Tableau tableau_;
  std::vector<Step> cliffords_;
};

}  // namespace

StepList reduce_t(const StepList& steps, std::uint32_t rounds, std::uint64_t seed) {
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
    std::vector<Product> results(before < SMALLEST_SET ? 0 : rounds);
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
