#include "clifford_t/flip_graph.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <ranges>
#include <tuple>
#include <utility>

#include "support/watch.hpp"

namespace rqm::clifford_t {
namespace {

using Term = std::array<Word, 3>;
using Triple = std::array<std::size_t, 3>;

constexpr std::size_t MOST_TERMS = 500;
// After PATIENCE flips without progress, the walk adds a term, unless it already has SLACK more
// than its best sum. These limits are empirical.
constexpr std::size_t PATIENCE = 500;
constexpr std::size_t SLACK = 2;
constexpr std::size_t RESULTS = 12;

// The cubic monomials of the phase polynomial: the i < j < k with S_ijk = 1 in the signature
// tensor. There is no result if some S_iij = 1, since the operator is then no product of CCZ gates.
std::optional<std::vector<Triple>> monomials(const ParityTable& parities, std::size_t bits) {
  std::vector<Triple> result;
  for (std::size_t a = 0; a < bits; ++a) {
    for (std::size_t b = a; b < bits; ++b) {
      const Word both = (Word{1} << a) | (Word{1} << b);
      Word thirds = 0;
      for (const Word parity : parities) {
        thirds ^= (parity & both) == both ? parity : 0;
      }
      if ((thirds & both) != 0) {
        return std::nullopt;
      }
      for_each_bit(a == b ? 0 : thirds >> b,
                   [&](std::size_t c) { result.push_back({a, b, b + c}); });
    }
  }
  return result;
}

// Colours the bits greedily so that those of each monomial differ, taking the most constrained bit
// first (DSatur). A multiplier then has one colour for each of its three registers.
std::vector<int> colours_of(const std::vector<Triple>& triples, std::size_t bits) {
  std::vector<Word> neighbours(bits);
  for (const Triple& triple : triples) {
    for (const std::size_t bit : triple) {
      neighbours[bit] |= (Word{1} << triple[0]) | (Word{1} << triple[1]) | (Word{1} << triple[2]);
    }
  }
  std::vector<int> colours(bits, -1);
  std::vector<Word> taken(bits);
  for (std::size_t done = 0; done < bits; ++done) {
    const auto urgency = [&](std::size_t bit) {
      return std::tuple(colours[bit] < 0, std::popcount(taken[bit]),
                        std::popcount(neighbours[bit]));
    };
    const std::size_t next = std::ranges::max(std::views::iota(std::size_t{0}, bits), {}, urgency);
    colours[next] = std::countr_one(taken[next]);
    for_each_bit(neighbours[next],
                 [&](std::size_t bit) { taken[bit] |= Word{1} << colours[next]; });
  }
  return colours;
}

// Merges the monomials that differ only in the factor at `place`: abc + abd = ab(c + d).
std::vector<Term> gathered(const std::vector<Triple>& triples, std::size_t place) {
  std::map<Term, Word> sums;
  for (const Triple& triple : triples) {
    Term rest{Word{1} << triple[0], Word{1} << triple[1], Word{1} << triple[2]};
    const Word factor = std::exchange(rest[place], 0);
    sums[rest] ^= factor;
  }
  std::vector<Term> terms;
  for (const auto& [rest, sum] : sums) {
    terms.emplace_back(rest)[place] = sum;
  }
  return terms;
}

class Walk {
 public:
  Walk(std::vector<Term> terms, Random& random) : terms_(std::move(terms)), random_(&random) {
    tidy();
  }

  [[nodiscard]] std::size_t flips() const { return flips_.size(); }

  // Walks until the work runs out. Returns a reservoir sample of the shortest sums that it met.
  std::vector<std::vector<Term>> run(std::int64_t work) {
    std::vector<std::vector<Term>> best{terms_};
    std::size_t met = 1;
    for (std::size_t step = 0, idle = 0; work > 0 && terms_.size() > 1; ++step) {
      tick(step);
      work -= static_cast<std::int64_t>(20 + terms_.size() + (2 * flips_.size()));
      if (flips_.empty() || ++idle > PATIENCE) {
        idle = 0;
        if (terms_.size() < best[0].size() + SLACK || flips_.empty()) {
          plus_transition();
          work -= static_cast<std::int64_t>(3 * terms_.size() * terms_.size());
        }
      } else if (flip()) {
        tidy();
        work -= static_cast<std::int64_t>(3 * terms_.size() * terms_.size());
        if (terms_.size() < best[0].size()) {
          best = {terms_};
          met = 1;
          idle = 0;
        } else if (terms_.size() == best[0].size()) {
          if (++met <= RESULTS) {
            best.push_back(terms_);
          } else if (const std::size_t place = random_->below(met); place < RESULTS) {
            best[place] = terms_;
          }
        }
      }
    }
    return best;
  }

 private:
  // Two terms with the same factor in one place.
  struct Flip {
    std::uint16_t first;
    std::uint16_t second;
    std::uint16_t place;
  };

  void add_flip(std::size_t first, std::size_t second, std::size_t place) {
    flips_.push_back({static_cast<std::uint16_t>(first), static_cast<std::uint16_t>(second),
                      static_cast<std::uint16_t>(place)});
  }

  // Drops the terms that are zero, and lists the flips anew.
  void tidy() {
    std::erase_if(terms_, [](const Term& term) { return std::ranges::count(term, 0) != 0; });
    flips_.clear();
    for (std::size_t first = 0; first < terms_.size(); ++first) {
      for (std::size_t second = 0; second < first; ++second) {
        for (std::size_t place = 0; place < 3; ++place) {
          if (terms_[first][place] == terms_[second][place]) {
            add_flip(first, second, place);
          }
        }
      }
    }
  }

  // Returns whether a term has become zero.
  bool flip() {
    const Word choice = random_->bits();
    auto [first, second, place] = flips_[((choice >> 32U) * flips_.size()) >> 32U];
    if ((choice & 1U) != 0) {
      std::swap(first, second);
    }
    const std::size_t one = (place + 1 + ((choice >> 1U) & 1U)) % 3;
    const std::size_t other = 3 - place - one;
    terms_[first][one] ^= terms_[second][one];
    terms_[second][other] ^= terms_[first][other];
    if (terms_[first][one] == 0 || terms_[second][other] == 0) {
      return true;
    }
    for (std::size_t index = flips_.size(); index-- > 0;) {
      const Flip old = flips_[index];
      const std::size_t changed = old.place == one ? first : second;
      if (old.place != place && (old.first == changed || old.second == changed)) {
        flips_[index] = flips_.back();
        flips_.pop_back();
      }
    }
    const Word new_one = terms_[first][one];
    const Word new_other = terms_[second][other];
    for (std::size_t index = 0; index < terms_.size(); ++index) {
      if (terms_[index][one] == new_one && index != first) {
        add_flip(first, index, one);
      }
      if (terms_[index][other] == new_other && index != second) {
        add_flip(second, index, other);
      }
    }
    return false;
  }

  // Rewrites two random terms as three, which lets the walk out of a dead end.
  void plus_transition() {
    const std::size_t first = random_->below(terms_.size());
    const std::size_t second = (first + 1 + random_->below(terms_.size() - 1)) % terms_.size();
    const std::size_t place = random_->below(3);
    const std::size_t one = (place + 1) % 3;
    const std::size_t other = (place + 2) % 3;
    Term part = terms_[first];
    part[place] = terms_[second][place];
    terms_[first][place] ^= part[place];
    part[one] ^= terms_[second][one];
    terms_[second][other] ^= part[other];
    terms_.push_back(part);
    tidy();
  }

  std::vector<Term> terms_;
  std::vector<Flip> flips_;
  Random* random_;
};

}  // namespace

std::vector<ParityTable> through_fewer_ccz(const ParityTable& parities, std::size_t bits,
                                           Random& random, std::int64_t work) {
  std::optional<std::vector<Triple>> triples = monomials(parities, bits);
  if (!triples) {
    return {};
  }
  const std::vector<int> colours = colours_of(*triples, bits);
  for (Triple& triple : *triples) {
    std::ranges::sort(triple, {}, [&](std::size_t bit) { return colours[bit]; });
  }
  // The start with the fewest terms, and then the most flips.
  std::optional<Walk> walk;
  std::size_t fewest = MOST_TERMS;
  for (std::size_t place = 0; place < 3; ++place) {
    if (std::vector<Term> terms = gathered(*triples, place); terms.size() <= fewest) {
      const bool is_shorter = std::exchange(fewest, terms.size()) > terms.size();
      Walk start(std::move(terms), random);
      if (is_shorter || !walk || start.flips() > walk->flips()) {
        walk = std::move(start);
      }
    }
  }
  if (!walk || walk->flips() == 0) {
    return {};
  }
  std::vector<ParityTable> results;
  for (const std::vector<Term>& terms : walk->run(work)) {
    ParityTable all;
    for (const auto [a, b, c] : terms) {
      all.insert(all.end(), {a, b, c, a ^ b, a ^ c, b ^ c, a ^ b ^ c});
    }
    results.push_back(cancelled(std::move(all)));
  }
  return results;
}

}  // namespace rqm::clifford_t
