// The form of a circuit that annealing rewrites: rotations and two-qubit Clifford gates C(P, Q)
// (pauli_graph.hpp), in the Heisenberg picture and without single-qubit Cliffords.
//
// Where a gate acts with σ on a wire, it stores the Pauli U† σ U, for U the Clifford gates before
// it. A wire's *frame* is those three Paulis for σ = X, Y, Z. Gates on one wire commute if they
// have the same Pauli there. Replacing a subcircuit by one that ends in the same frames changes no
// Pauli outside it. A rotation may stand wherever a wire's frame contains its Pauli, provided that
// it keeps its order with the rotations that anticommute with it.
#pragma once

#include <algorithm>
#include <vector>

#include "pauli_networks/pauli_graph.hpp"
#include "support/random.hpp"

namespace rqm {

inline constexpr Wire NETWORK_WIRES = WORD_BITS;

// A Pauli product without its sign: a word of X bits and a word of Z bits.
using PauliBits = Bits<2>;

// Any two of the three Paulis of a wire's frame. The third is their product.
struct WireFrame {
  PauliBits x;
  PauliBits z;

  static WireFrame at_input(Wire wire) {
    return {{{bit_in_word(wire), 0}}, {{0, bit_in_word(wire)}}};
  }
  // Applies C(own, other), which multiplies the two Paulis other than `own` by `other`.
  void apply(const PauliBits& own, const PauliBits& other) {
    x = x == own ? x : x ^ other;
    z = z == own ? z : z ^ other;
  }
  [[nodiscard]] Axis axis_of(const PauliBits& pauli) const {
    return pauli == x ? X : (pauli == z ? Z : Y);
  }
};

// A rotation, or a two-qubit gate as seen from `wire`. Its fields are narrow, for fast copying.
struct Node {
  static constexpr std::uint16_t TWO_QUBIT = 0xFFFF;

  PauliBits pauli;
  PauliBits partner_pauli;
  double time = 0;
  std::uint16_t rotation = TWO_QUBIT;
  std::uint8_t wire = 0;
  std::uint8_t partner = 0;
  // Set by `schedule`: the lengths of the longest chains that end and that begin with this gate.
  std::uint16_t head = 0;
  std::uint16_t tail = 0;

  [[nodiscard]] bool is_two_qubit() const { return rotation == TWO_QUBIT; }
  [[nodiscard]] Node from_partner() const {
    return {partner_pauli, pauli, time, TWO_QUBIT, partner, wire, head, tail};
  }
};

// A *chain* is a path in the circuit's dependency graph. This is the longest that ends at a point
// of a wire, with the Pauli of its last gate. A two-qubit gate adds 1 to the length, and so does a
// change of Pauli between two of them, which usually takes a single-qubit gate.
struct Chain {
  std::uint16_t length = 0;
  PauliBits pauli;

  [[nodiscard]] int before(const PauliBits& next) const { return length + (pauli == next ? 0 : 1); }
};

// Appends C(own, theirs) to the chains on its two wires, and returns their new length.
inline std::uint16_t extend(Chain& one, const PauliBits& own, Chain& other,
                            const PauliBits& theirs) {
  const auto length =
      static_cast<std::uint16_t>(std::max(one.before(own), other.before(theirs)) + 1);
  one = {length, own};
  other = {length, theirs};
  return length;
}

class Network {
 public:
  // Takes a window (passes/resynthesis/windows.hpp) on at most `NETWORK_WIRES` wires.
  explicit Network(const StepList& steps);

  // Each wire's nodes, in order of time. A two-qubit gate is on both its wires, at one time.
  std::vector<std::vector<Node>> by_wire;
  std::size_t cx_count = 0;
  std::size_t depth = 0;  // The critical path, as of the last `schedule`.

  [[nodiscard]] std::size_t rotations() const { return places_.size(); }

  // Puts each rotation in a random valid position, and commuting gates in a random order.
  void shuffle(Random& random);
  // Likewise, but orders commuting gates for small depth. Sets `depth`, and each head and tail.
  void schedule(Random& random);

  // Lists each gate once. The list is a snapshot, which `realize` can turn into steps later.
  void gather(std::vector<Node>& nodes) const;
  [[nodiscard]] StepList realize(std::vector<Node> nodes) const;

 private:
  // A span of time in which a wire's frame contains the Pauli of some rotation.
  struct Interval {
    double begin;
    double end;
    Wire wire;
    Index next;  // The next in the linked list for that Pauli.
  };

  void add(const Step& step, const Pauli& first, const Pauli& second);
  void order_rotations();
  void sort_by_time();
  void find_intervals();
  void relocate_rotations(Random& random);
  void retime(Random& random);
  void justify(bool backwards);
  void measure_chains();
  void distribute();

  // By rotation: its direct predecessors and successors.
  std::vector<std::vector<Index>> earlier_;
  std::vector<std::vector<Index>> later_;

  // Working space for `shuffle` and `schedule`.
  std::vector<Node> nodes_;
  std::vector<Node> sorted_;
  std::vector<Index> buckets_;
  std::vector<Index> places_;                  // By rotation: its index in `nodes_`.
  FlatMap<PauliBits, Index> representatives_;  // By Pauli: one of the rotations about it.
  std::vector<Index> last_intervals_;          // By representative: the head of its linked list.
  std::vector<Interval> intervals_;

  // Declared last, since its constructor fills the members above.
  PauliGraph graph_;
};

}  // namespace rqm
