#include "synthesis/words.hpp"

#include <algorithm>
#include <functional>
#include <queue>
#include <string>
#include <tuple>

#include "algebra/clifford.hpp"
#include "clifford_t/search.hpp"

namespace rqm {
namespace {

// Enough for every Clifford+T rotation with up to six T gates.
constexpr std::size_t ENTRIES = 4500;

// The components to seven decimals, the same for q and -q.
Bits<2> rounded(const Quaternion& q) {
  std::array<std::int32_t, 4> plus{};
  std::array<std::int32_t, 4> minus{};
  for (std::size_t place = 0; place < q.size(); ++place) {
    plus[place] = static_cast<std::int32_t>(std::lrint((q[place] * 1e7) + 0.01));
    minus[place] = static_cast<std::int32_t>(std::lrint((-q[place] * 1e7) + 0.01));
  }
  return {std::bit_cast<std::array<Word, 2>>(std::max(plus, minus))};
}

}  // namespace

double distance(const Quaternion& p, const Quaternion& q) {
  return std::sqrt(std::min(squared_gap(p, q), squared_gap(p, negated(q))));
}

std::optional<double> missing_phase(const Phased& product, const Quaternion& q) {
  if (distance(product.q, q) <= WORD_SLACK) {
    return wrap((squared_gap(product.q, q) > 1 ? PI : 0) - product.phase);
  }
  return std::nullopt;
}

WordTable::WordTable(const GateTable& gates, const std::vector<RowId>& rows) : gates_(gates) {
  for (const RowId row : rows) {
    if (gates[row].fixed && gates[row].known != Known::ID) {
      alphabet_.push_back(gates[row].main);
    }
  }
  std::ranges::sort(alphabet_);
  alphabet_.erase(std::ranges::unique(alphabet_).begin(), alphabet_.end());
}

Phased WordTable::product(const FixedWord& word) const {
  Phased result;
  for (const RowId row : word) {
    const Phased letter = gates_[row].fixed.value_or(Phased{});
    result = {multiply(letter.q, result.q), result.phase + letter.phase};
  }
  return result;
}

std::pair<std::size_t, std::size_t> WordTable::price(const FixedWord& word) const {
  const auto is_hard = [&](RowId row) {
    return !action_of(gates_[row].fixed.value_or(Phased{}).q);
  };
  return {std::ranges::count_if(word, is_hard), word.size()};
}

// Dijkstra's search by price. Of equally cheap words, the first in alphabetical order is kept.
WordTable::Table WordTable::tabulate() const {
  FixedWord letters = alphabet_;
  std::ranges::sort(letters, {}, [&](RowId row) { return gates_[row].name; });
  // The gates that are not Clifford, the length, the word as places in `letters`, and its rotation.
  using Candidate = std::tuple<std::size_t, std::size_t, std::string, Quaternion>;
  std::vector<std::pair<Quaternion, std::size_t>> generators;
  for (const RowId row : letters) {
    generators.emplace_back(product({row}).q, price({row}).first);
  }
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> queue;
  queue.emplace(0, 0, "", IDENTITY);
  Table table;
  while (!queue.empty() && table.entries.size() < ENTRIES) {
    const auto [hard, length, places, q] = queue.top();
    queue.pop();
    if (table.places.find(rounded(q)) != nullptr) {
      continue;
    }
    table.places[rounded(q)] = table.entries.size();
    FixedWord& word = table.entries.emplace_back();
    for (const char place : places) {
      word.push_back(letters[static_cast<unsigned char>(place)]);
    }
    for (std::size_t place = 0; place < generators.size(); ++place) {
      const Quaternion next = multiply(generators[place].first, q);
      if (table.places.find(rounded(next)) == nullptr) {
        queue.emplace(hard + generators[place].second, length + 1,
                      places + static_cast<char>(place), next);
      }
    }
  }
  return table;
}

const WordTable::Table& WordTable::table() const {
  std::call_once(made_, [this] { table_ = tabulate(); });
  return table_;
}

const FixedWord* WordTable::look_up(const Quaternion& q) const {
  const std::size_t* place = table().places.find(rounded(q));
  return place == nullptr ? nullptr : &table().entries[*place];
}

std::optional<FixedWord> WordTable::search(const Quaternion& q) const {
  const std::optional<clifford_t::TWord>& exact = clifford_t::known_word(q);
  if (!exact) {
    return std::nullopt;
  }
  FixedWord word;
  for (const Quaternion& syllable : exact->syllables()) {
    const FixedWord* part = look_up(syllable);
    if (part == nullptr) {
      return std::nullopt;
    }
    word.insert(word.end(), part->begin(), part->end());
  }
  return word;
}

}  // namespace rqm
