// A Pauli frame: it conjugates many Pauli operators at once through a circuit's Clifford gates.
//
// Each wire has a row of X bits and a row of Z bits, with a column for each followed operator, so a
// gate updates them all in a few word operations. An operator is *live* for as long as it commutes
// with every non-Clifford gate that it has passed.
//
// The frame also keeps the inverse tableau of the Clifford gates C so far, without signs. The *key*
// of a single-qubit Pauli P is a linear hash of C† P C. So two Paulis at different points of the
// circuit have equal keys if the Clifford gates between them turn one into ± the other.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "algebra/clifford.hpp"
#include "algebra/wire.hpp"
#include "support/bits.hpp"

namespace rqm {

// Keys are exact on up to 64 wires. Further wires start with pseudo-random keys, so that the cost
// of a gate does not grow with the width. Two operators then collide with probability 2^-128.
using PauliKey = Bits<2>;

class Frame {
 public:
  using Operator = std::uint16_t;

  explicit Frame(Wire wires);

  [[nodiscard]] PauliKey key(Wire wire, Axis axis) const {
    const WireState& state = wires_[wire];
    return axis == Y ? state.x ^ state.z : (axis == X ? state.x : state.z);
  }
  [[nodiscard]] bool is_live(Operator op) const { return live_[op]; }
  [[nodiscard]] bool is_negative(Operator op) const { return negative_[op]; }
  // The axis, or 0, of a followed operator on this wire.
  [[nodiscard]] Axis factor(Operator op, Wire wire) const;
  // Whether a live operator acts on the wire. If not, its single-qubit gates may be skipped.
  [[nodiscard]] bool is_watched(Wire wire) const;

  // Whether this many more operators can be followed before `recycle` is due.
  [[nodiscard]] bool has_room(std::size_t count) const { return free_.size() >= count; }
  // Makes room for `count` more operators, and drops the oldest if too many are live. The numbers
  // of those that are not live will be reused, so the caller must discard them.
  void recycle(std::size_t count);
  // Starts to follow the product of these Paulis, or its negative.
  Operator follow(std::span<const Factor> factors, bool negative = false);
  void forget(Operator op) { clear_bit(live_.words, op); }
  // Forgets each operator that is newer than `since` and anticommutes with this Pauli product.
  void forget_anticommuting(std::span<const Factor> factors, Operator since);

  void cx(Wire control, Wire target);
  void clifford(Wire wire, Action action);
  // Passes a non-Clifford rotation. The operators that anticommute with it cease to be live.
  void rotate(Wire wire, Axis axis);
  // Passes a fence or a general gate. All operators on the wire cease to be live.
  void forget_all_on(Wire wire);

 private:
  static constexpr std::size_t WORDS = 24;
  static constexpr std::size_t CAPACITY = WORDS * WORD_BITS;
  static constexpr std::uint32_t NO_ROWS = 0;

  // The operators that have an X part on a wire, and those that have a Z part.
  struct Rows {
    Bits<WORDS> x;
    Bits<WORDS> z;

    // Those that anticommute with a Pauli on the wire.
    [[nodiscard]] Word anticommuting(Axis axis, std::size_t word) const {
      return (axis == X ? 0 : x.words[word]) ^ (axis == Z ? 0 : z.words[word]);
    }
  };
  struct WireState {
    PauliKey x;
    PauliKey z;
    // An index into `rows_`. The wires on which no operator acts can share the empty rows.
    std::uint32_t rows = NO_ROWS;
  };

  void allocate_rows(Wire wire);

  std::vector<WireState> wires_;
  std::vector<Rows> rows_;
  std::vector<std::uint32_t> spare_rows_;
  std::vector<Wire> with_rows_;
  Bits<WORDS> live_;
  Bits<WORDS> negative_;
  std::size_t words_ = 0;  // How many words of each row are in use.
  std::vector<Operator> free_;
  // The operators that have been handed out, oldest first.
  std::vector<Operator> taken_;
  std::array<Operator, CAPACITY> age_{};  // Each operator's index in `taken_`.
};

}  // namespace rqm
