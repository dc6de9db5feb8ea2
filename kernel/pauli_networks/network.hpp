// A circuit as a network of entangling moves and rotations, without its single-qubit Cliffords.
//
// Each gate is known by its *labels*: the Pauli operators on the input that it acts with. Gates on
// one wire commute if their labels there are equal. Rewriting one part of a network changes no
// label elsewhere, and a rotation may stand wherever a wire carries its label, as long as it keeps
// its order with the rotations that anticommute with it.
#pragma once

#include <algorithm>
#include <vector>

#include "pauli_networks/pauli_graph.hpp"
#include "support/random.hpp"

namespace rqm {

inline constexpr Wire NETWORK_WIRES = WORD_BITS;

// A Pauli operator without its sign: its X parts, and its Z parts.
using Unsigned = Bits<2>;

// Two of the three labels that a wire carries. The third is their product.
struct Carried {
  Unsigned x;
  Unsigned z;

  static Carried at_input(Wire wire) {
    return {{{bit_in_word(wire), 0}}, {{0, bit_in_word(wire)}}};
  }
  // A move passes that has the label `own` on this wire.
  void pass(const Unsigned& own, const Unsigned& other) {
    x = x == own ? x : x ^ other;
    z = z == own ? z : z ^ other;
  }
  [[nodiscard]] Axis axis_of(const Unsigned& label) const {
    return label == x ? X : (label == z ? Z : Y);
  }
};

// A rotation, or a move as one of its two wires sees it. Its fields are narrow, since annealing
// spends much of its time copying nodes.
struct Node {
  static constexpr std::uint16_t MOVE = 0xFFFF;

  Unsigned label;
  Unsigned partner_label;
  double time = 0;
  std::uint16_t rotation = MOVE;
  std::uint8_t wire = 0;
  std::uint8_t partner = 0;
  // Of a move, in a search for depth: the longest chain that ends with it, and the longest
  // that begins with it.
  std::uint16_t head = 0;
  std::uint16_t tail = 0;

  [[nodiscard]] bool is_move() const { return rotation == MOVE; }
  [[nodiscard]] Node from_partner() const {
    return {partner_label, label, time, MOVE, partner, wire, head, tail};
  }
};

// The longest chain of gates up to a point on a wire, and the label of its last move there. Two
// moves with different labels usually have a single-qubit gate between them, which counts too.
struct Chain {
  std::uint16_t length = 0;
  Unsigned label;

  [[nodiscard]] int before(const Unsigned& next) const { return length + (label == next ? 0 : 1); }
};

// Adds a move to the chains on its wires, and returns their new length.
inline std::uint16_t extend(Chain& one, const Unsigned& own, Chain& other, const Unsigned& theirs) {
  const auto length =
      static_cast<std::uint16_t>(std::max(one.before(own), other.before(theirs)) + 1);
  one = {length, own};
  other = {length, theirs};
  return length;
}

class Network {
 public:
  // Of a window (passes/windows.hpp) on at most `NETWORK_WIRES` wires.
  explicit Network(const StepList& steps);

  // Each wire's nodes, in order of time. A move is on both its wires, at one time.
  std::vector<std::vector<Node>> lanes;
  std::size_t moves = 0;
  // The longest chain, at the last `pack`.
  std::size_t depth = 0;

  [[nodiscard]] std::size_t rotations() const { return places_.size(); }

  // Puts each rotation in a random one of its places, and commuting gates in a random order.
  void shuffle(Random& random);
  // Moves the rotations likewise, but puts commuting gates in an order of small depth. It sets
  // `depth`, and the head and tail of each move.
  void pack(Random& random);

  // Lists each gate once, which is all that it takes to write the circuit later.
  void gather(std::vector<Node>& nodes) const;
  [[nodiscard]] StepList realize(std::vector<Node> nodes) const;

 private:
  // A stretch of wire that carries the label of some rotations.
  struct Home {
    double begin;
    double end;
    Wire wire;
    Index next;  // Another with the same label.
  };

  void add(const Step& step, const Pauli& first, const Pauli& second);
  void order_rotations();
  void sort_by_time();
  void find_homes();
  void move_rotations(Random& random);
  void retime(Random& random);
  void justify(bool backwards);
  void measure_chains();
  void distribute();

  // By rotation: those that must come just before it, and just after.
  std::vector<std::vector<Index>> earlier_;
  std::vector<std::vector<Index>> later_;

  // The rest is working space for `shuffle`.
  std::vector<Node> nodes_;
  std::vector<Node> sorted_;
  std::vector<Index> buckets_;
  std::vector<Index> places_;        // By rotation: its place in `nodes_`.
  FlatMap<Unsigned, Index> firsts_;  // By label: one rotation, which stands for all with it.
  std::vector<Index> last_homes_;    // By such a rotation: the last home of its label.
  std::vector<Home> homes_;

  // It comes last, since making it fills the members above.
  PauliGraph graph_;
};

}  // namespace rqm
