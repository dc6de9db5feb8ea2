// Exact decompositions in a finite set of gates, such as Clifford+T, from a table of short words.
#pragma once

#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "steps/gate_table.hpp"
#include "support/flat_map.hpp"

namespace rqm {

// A single-qubit gate of the table, with its arguments.
struct Letter {
  RowId row = 0;
  std::array<double, 4> angles{};
};
// Gates without parameters, in the order in which they apply.
using FixedWord = std::vector<RowId>;

// min(|p - q|, |p + q|): the distance between two rotations.
double distance(const Quaternion& p, const Quaternion& q);

// How far a word may be from its rotation, since each angle may be rounded to a special value.
inline constexpr double WORD_SLACK = 4 * TOLERANCE;

// The phase that makes the product of a word equal q, if the two are the same rotation.
std::optional<double> missing_phase(const Phased& product, const Quaternion& q);

class WordTable {
 public:
  // The alphabet is those of the rows that are single-qubit gates without parameters.
  WordTable(const GateTable& gates, const std::vector<RowId>& rows);

  [[nodiscard]] const FixedWord& alphabet() const { return alphabet_; }
  [[nodiscard]] Phased product(const FixedWord& word) const;
  // What the table minimises: the gates that are not Clifford, and then all gates.
  [[nodiscard]] std::pair<std::size_t, std::size_t> price(const FixedWord& word) const;

  // The cheapest word for a rotation near q, if the table has one. The caller checks it.
  [[nodiscard]] const FixedWord* look_up(const Quaternion& q) const;
  // Likewise, for a longer Clifford+T word, of which the table decomposes each syllable.
  [[nodiscard]] std::optional<FixedWord> search(const Quaternion& q) const;

 private:
  struct Table {
    std::vector<FixedWord> entries;
    FlatMap<Bits<2>, std::size_t> places;
  };

  const Table& table() const;  // Built on first use.
  [[nodiscard]] Table tabulate() const;

  const GateTable& gates_;
  FixedWord alphabet_;
  mutable std::once_flag made_;
  mutable Table table_;
};

}  // namespace rqm
