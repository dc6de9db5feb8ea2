#include "clifford_t/todd.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <optional>
#include <span>

#include "clifford_t/flip_graph.hpp"
#include "support/flat_map.hpp"
#include "support/watch.hpp"

namespace rqm::clifford_t {
namespace {

// A *neutral* rewrite changes the table but not its length. A descent ends after this many in a
// row, and the search for one rewrite after finding more than this many and nothing better.
constexpr int MOST_NEUTRAL = 10;
// How many random subsets are tried with each shift. Both constants are empirical.
constexpr int SUBSETS = 4;

using Subset = std::vector<Word>;  // A bit for each parity.

void add(std::span<Word> sum, std::span<const Word> term) {
  std::ranges::transform(sum, term, sum.begin(), std::bit_xor());
}

bool is_odd(std::span<const Word> subset) {
  const Word folded = std::accumulate(subset.begin(), subset.end(), Word{0}, std::bit_xor());
  return std::popcount(folded) % 2 != 0;
}

struct Rewrite {
  Word shift = 0;
  Subset subset;
  int saving = 0;
};

// Finds the rewrites of a table. Let L be the matrix with a row for each parity a, which holds the
// products a_i a_j for i ≥ j. TOHPE's subsets are the left null space of L.
class RewriteFinder {
 public:
  RewriteFinder(const ParityTable& parities, std::size_t bits, std::int64_t& work)
      : parities_(parities),
        bits_(bits),
        words_(words_for(parities.size())),
        work_(work),
        residues_(bits * bits),
        sources_(bits * bits * words_),
        shifted_((parities.size() + 1) * bits) {
    eliminate();
    for (std::size_t index = 0; index < parities.size(); ++index) {
      index_of_[parities[index]] = index;
      for_each_bit(parities[index], [&](std::size_t bit) {
        add(std::span(shifted_).subspan(index * bits, bits),
            std::span(residues_).subspan(bit * bits, bits));
      });
    }
  }

  // Tries as the shift each parity and each sum of two, in random order. Returns the best of the
  // first `wanted` rewrites that save T gates, or else a neutral one.
  std::optional<Rewrite> choose(Random& random, std::size_t wanted) {
    const std::size_t count = parities_.size() + 1;  // The last is zero.
    const std::size_t pairs = count * (count / 2);
    std::size_t stride = 1 + random.below(pairs);
    while (std::gcd(stride, pairs) != 1) {
      ++stride;
    }
    std::optional<Rewrite> best;
    int neutral = 0;
    std::size_t pair = random.below(pairs);
    for (std::size_t seen = 0; seen < pairs && wanted > 0 && work_ > 0; ++seen) {
      tick(seen);
      pair = (pair + stride) % pairs;
      const std::size_t first = pair % count;
      const std::size_t second = (first + 1 + (pair / count)) % count;
      if (std::optional<Rewrite> rewrite = best_for(first, second, random)) {
        wanted -= rewrite->saving > 0 ? 1 : 0;
        if (!best || rewrite->saving > best->saving) {
          best = std::move(rewrite);
        }
        if (best->saving == 0 && ++neutral > MOST_NEUTRAL) {
          break;
        }
      }
    }
    return best;
  }

 private:
  // Brings L into reduced row echelon form. A row holds the products, then the subset of parities
  // whose rows it sums, and then a 64-bit linear hash of the products.
  void eliminate() {
    const std::size_t products = words_for(bits_ * (bits_ + 1) / 2);
    const std::size_t width = products + words_ + 1;
    const auto column = [](std::size_t high, std::size_t low) {
      return (high * (high + 1) / 2) + low;
    };
    std::vector<Word> hashes(products * WORD_BITS);
    std::ranges::generate(hashes, [random = Random(bits_)]() mutable { return random.bits(); });
    std::vector<Word> table(parities_.size() * width);
    const auto row = [&](std::size_t index) {
      return std::span(table).subspan(index * width, width);
    };
    std::vector<std::size_t> pivots;
    for (std::size_t index = 0; index < parities_.size(); ++index) {
      const std::span<Word> own = row(pivots.size());
      std::ranges::fill(own, 0);
      for_each_bit(parities_[index], [&](std::size_t high) {
        for_each_bit(parities_[index] & ((Word{2} << high) - 1), [&](std::size_t low) {
          set_bit(own, column(high, low));
          own.back() ^= hashes[column(high, low)];
        });
      });
      set_bit(own.subspan(products), index);
      for (std::size_t other = 0; other < pivots.size(); ++other) {
        if (test_bit(own, pivots[other])) {
          add(own, row(other));
        }
      }
      const auto lead = static_cast<std::size_t>(
          std::ranges::find_if(own, [](Word word) { return word != 0; }) - own.begin());
      if (lead >= products) {
        tohpe_basis_.insert(tohpe_basis_.end(), own.begin() + products, own.end() - 1);
        continue;
      }
      const std::size_t pivot = (lead * WORD_BITS) + std::countr_zero(own[lead]);
      for (std::size_t other = 0; other < pivots.size(); ++other) {
        if (test_bit(row(other), pivot)) {
          add(row(other), own);
        }
      }
      pivots.push_back(pivot);
    }
    std::vector<std::size_t> row_of(hashes.size(), pivots.size());
    for (std::size_t index = 0; index < pivots.size(); ++index) {
      row_of[pivots[index]] = index;
    }
    for (std::size_t cell = 0; cell < residues_.size(); ++cell) {
      const std::size_t high = std::max(cell / bits_, cell % bits_);
      const std::size_t low = std::min(cell / bits_, cell % bits_);
      residues_[cell] = high == low ? 0 : hashes[column(high, low)];
      if (const std::size_t index = row_of[column(high, low)];
          high != low && index < pivots.size()) {
        residues_[cell] ^= row(index).back();
        add(source(cell), row(index).subspan(products));
      }
    }
    work_ -= static_cast<std::int64_t>((parities_.size() * parities_.size() * (width + 8) / 3) +
                                       (parities_.size() * bits_ * bits_ / 2) + 2000);
  }

  std::span<Word> source(std::size_t cell) {
    return std::span(sources_).subspan(cell * words_, words_);
  }
  [[nodiscard]] Word parity(std::size_t index) const {
    return index < parities_.size() ? parities_[index] : 0;
  }

  // FastTODD, for the shift z = a + b of two parities. It finds the w for which z wᵀ + w zᵀ is in
  // the row space of L, as the null space of the hashed residues, and the subset for each. The
  // subset {a, b}, which only exchanges the two, is left out.
  void find_subsets(std::size_t first, std::size_t second, Word shift) {
    todd_basis_.clear();
    std::array<Word, PARITY_BITS> rows;
    std::array<Word, PARITY_BITS> sums;
    std::size_t count = 0;
    // w = z is a trivial solution, which leaving out the lowest bit of z excludes.
    for_each_bit(((Word{1} << bits_) - 1) ^ (shift & (0 - shift)), [&](std::size_t bit) {
      rows[count] = shifted_[(first * bits_) + bit] ^ shifted_[(second * bits_) + bit];
      sums[count++] = Word{1} << bit;
    });
    for (std::size_t index = 0; index < count; ++index) {
      const Word own = rows[index];
      const Word sum = sums[index];
      if (own == 0) {
        todd_basis_.resize(todd_basis_.size() + words_);
        for_each_bit(sum, [&](std::size_t a) {
          for_each_bit(shift, [&](std::size_t b) {
            add(std::span(todd_basis_).last(words_), source((a * bits_) + b));
          });
        });
        work_ -= 3 * std::popcount(sum) * std::popcount(shift);
        continue;
      }
      const int pivot = std::countr_zero(own);
      for (std::size_t later = index + 1; later < count; ++later) {
        const Word mask = 0 - ((rows[later] >> pivot) & 1U);
        rows[later] ^= own & mask;
        sums[later] ^= sum & mask;
      }
    }
    work_ -= static_cast<std::int64_t>(40 + (bits_ * bits_ / 2));
  }

  std::optional<Rewrite> best_for(std::size_t first, std::size_t second, Random& random) {
    const Word shift = parity(first) ^ parity(second);
    find_subsets(first, second, shift);
    if (todd_basis_.empty() && tohpe_basis_.empty()) {
      return std::nullopt;
    }
    pairs_.clear();
    for (std::size_t index = 0; index < parities_.size(); ++index) {
      if (const std::size_t* other = index_of_.find(parities_[index] ^ shift);
          other && *other > index) {
        pairs_.push_back({index, *other});
      }
    }
    const std::size_t* equal_to_shift = index_of_.find(shift);
    std::optional<Rewrite> best;
    Subset subset(words_);
    for (int trial = 0; trial < SUBSETS; ++trial) {
      for (const Subset* list : {&tohpe_basis_, &todd_basis_}) {
        for (std::size_t start = 0; start < list->size(); start += words_) {
          if ((random.bits() & 1U) != 0) {
            add(subset, std::span(*list).subspan(start, words_));
          }
        }
      }
      // An odd subset appends z, which adds a T gate. But if z is in the table already, one is
      // saved if that z cancels with the new one or is shifted to 0, and none if both apply.
      const bool odd = is_odd(subset);
      int saving =
          equal_to_shift == nullptr ? -int{odd} : int{odd != test_bit(subset, *equal_to_shift)};
      int changed = equal_to_shift != nullptr && test_bit(subset, *equal_to_shift) ? -1 : 0;
      for (const auto [a, b] : pairs_) {
        saving += test_bit(subset, a) != test_bit(subset, b) ? 2 : 0;
        changed -= test_bit(subset, a) ? 2 : 0;
      }
      for (const Word word : subset) {
        changed += std::popcount(word);
      }
      if ((saving > 0 || (saving == 0 && changed > 0)) && (!best || saving > best->saving)) {
        best = {shift, subset, saving};
      }
    }
    work_ -= static_cast<std::int64_t>((4 * parities_.size()) +
                                       (8 * (tohpe_basis_.size() + todd_basis_.size())) + 100);
    return best;
  }

  const ParityTable& parities_;
  std::size_t bits_;
  std::size_t words_;
  std::int64_t& work_;
  // For i ≠ j, the unit vector of the product a_i a_j is reduced modulo the row space of L. These
  // hold the hash of its residue, and the subset of parities whose rows were subtracted.
  std::vector<Word> residues_;
  std::vector<Word> sources_;
  // By parity a and bit i: the hashed residue of a e_iᵀ + e_i aᵀ, for the unit vector e_i.
  std::vector<Word> shifted_;
  // Bases, stored end to end, of TOHPE's subsets and of FastTODD's for the present shift.
  Subset tohpe_basis_;
  Subset todd_basis_;
  FlatMap<Word, std::size_t> index_of_;
  // The pairs of parities that differ by the present shift. They cancel if only one is shifted.
  std::vector<std::array<std::size_t, 2>> pairs_;
};

// Applies a rewrite, unless an exact check shows that it came from a collision of hashes.
bool apply(const Rewrite& rewrite, ParityTable& parities) {
  std::array<Word, PARITY_BITS> products{};
  ParityTable result = parities;
  for (std::size_t index = 0; index < parities.size(); ++index) {
    if (test_bit(rewrite.subset, index)) {
      result[index] ^= rewrite.shift;
      const Word projected = std::min(result[index], parities[index]);
      for_each_bit(projected, [&](std::size_t bit) { products[bit] ^= projected; });
    }
  }
  if (products != decltype(products){}) {
    return false;
  }
  result.push_back(is_odd(rewrite.subset) ? rewrite.shift : 0);
  parities = cancelled(std::move(result));
  return true;
}

// A descent: its first table, that after each rewrite that saved T gates, and its last.
using Path = std::vector<ParityTable>;

void extend(Path& path, std::size_t bits, Random& random, std::int64_t& work) {
  const std::size_t wanted = std::size_t{4} << random.below(8);
  ParityTable parities = path.back();
  for (int neutral = 0; neutral < MOST_NEUTRAL && work > 0 && parities.size() > 1; ++neutral) {
    poll();
    const std::optional<Rewrite> rewrite =
        RewriteFinder(parities, bits, work).choose(random, wanted);
    if (!rewrite || !apply(*rewrite, parities)) {
      break;
    }
    if (rewrite->saving > 0) {
      path.push_back(parities);
      neutral = -1;
    }
  }
  path.push_back(std::move(parities));
}

}  // namespace

ParityTable cancelled(ParityTable parities) {
  std::ranges::sort(parities);
  std::size_t kept = 0;
  for (const Word parity : parities) {
    if (kept > 0 && parities[kept - 1] == parity) {
      --kept;
    } else if (parity != 0) {
      parities[kept++] = parity;
    }
  }
  parities.resize(kept);
  return parities;
}

ParityTable descend(ParityTable parities, std::size_t bits, Random& random, std::int64_t& work) {
  Path path{cancelled(std::move(parities))};
  extend(path, bits, random, work);
  return path.back();
}

ParityTable fewest_parities(const ParityTable& parities, std::size_t bits, Random& random,
                            std::int64_t work) {
  std::vector<ParityTable> starts = through_fewer_ccz(parities, bits, random, work / 2);
  work -= starts.empty() ? 0 : work / 2;
  starts.push_back(cancelled(parities));
  Path best{starts.back()};
  // Half of the remaining work goes to descents from each start in turn, and half to descents that
  // branch off from the best one so far.
  const std::int64_t branching = work / 2;
  for (std::size_t turn = 0; work > 0; ++turn) {
    const auto kept = static_cast<std::ptrdiff_t>(1 + random.below(best.size()));
    Path path = work > branching ? Path{starts[turn % starts.size()]}
                                 : Path(best.begin(), best.begin() + kept);
    work -= 1000;
    extend(path, bits, random, work);
    if (path.back().size() <= best.back().size()) {
      path.erase(std::ranges::unique(path, {}, &ParityTable::size).begin(), path.end());
      best = std::move(path);
    }
  }
  return best.back();
}

}  // namespace rqm::clifford_t
