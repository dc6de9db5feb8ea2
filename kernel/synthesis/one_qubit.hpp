// Writes a unit quaternion in a gate set, with the fewest gates and then the least total angle.
#pragma once

#include <optional>
#include <vector>

#include "algebra/euler.hpp"
#include "steps/gate_table.hpp"
#include "support/small_vector.hpp"
#include "synthesis/words.hpp"

namespace rqm {

using ShortWord = SmallVector<Letter, 5>;

// Gates in the order in which they apply, and the phase that makes them equal the quaternion.
struct Decomposition {
  ShortWord word;
  double phase = 0;
};

class OneQubitDecomposer {
 public:
  OneQubitDecomposer(const GateTable& gates, const std::vector<RowId>& rows);

  // Tries Euler forms. For a finite set of gates these seldom fit, and `words` finds more.
  [[nodiscard]] std::optional<Decomposition> decompose(const Quaternion& q) const;
  [[nodiscard]] const WordTable& words() const { return words_; }

  [[nodiscard]] const GateTable& gates() const { return gates_; }
  [[nodiscard]] bool has(RowId row) const { return has_[gates_[row].main]; }
  [[nodiscard]] bool has(Known gate) const { return has_[gates_.id(gate)]; }
  // Whether every rotation has a decomposition.
  [[nodiscard]] bool is_universal() const;
  // Whether every rotation is a single gate.
  [[nodiscard]] bool takes_one_gate() const { return has(Known::U) || has(Known::ROT); }

 private:
  class Choice;

  // A gate without parameters, with its Euler angles about one of the axes.
  struct Core {
    RowId row;
    Euler angles;
  };

  [[nodiscard]] std::optional<Letter> fixed(const Quaternion& q) const;
  [[nodiscard]] std::optional<Letter> named(const Quaternion& q) const;
  [[nodiscard]] Letter letter(Known gate, double a = 0, double b = 0, double c = 0) const;
  void turn(ShortWord& word, Axis axis, double angle) const;
  void try_euler_forms(Choice& choice) const;
  void try_forms_with_h(Choice& choice) const;
  void try_forms_around_fixed(Choice& choice, Axis axis) const;
  void try_equatorial_forms(Choice& choice) const;

  const GateTable& gates_;
  WordTable words_;
  std::vector<bool> has_;
  // By axis: the gate that turns about it by any angle.
  std::array<std::optional<RowId>, 4> about_;
  std::array<std::vector<Core>, 4> cores_;
};

}  // namespace rqm
