// Every short circuit of entangling moves on three qubits.
//
// A Pauli operator without its sign is a *vector* of six bits. At any point of a Clifford circuit,
// each wire carries three of them: its X, Y and Z, as operators on the input. Up to single-qubit
// gates there are 6,720 such *frames*, and 27 moves lead from each to others. A circuit is a path
// in that graph, and it has a place for a rotation if it visits the rotation's vector.
#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <cstdint>
#include <mutex>
#include <vector>

#include "support/bits.hpp"
#include "support/flat_map.hpp"
#include "support/random.hpp"

namespace rqm::three {

// Bit 2w is the first generator of wire w at the input, and bit 2w + 1 the second.
using Vector = std::uint8_t;
// A bit for each vector.
using Vectors = Word;

constexpr bool anticommute(unsigned a, unsigned b) {
  return (std::popcount((((a >> 1U) & b) ^ (a & (b >> 1U))) & 0b010101U) & 1) != 0;
}

// The Clifford that is -1 where a vector on each of two wires is -1.
struct Link {
  std::array<std::uint8_t, 2> wires;
  std::array<Vector, 2> vectors;
};

// Two generators for each wire.
struct Frame {
  std::array<std::array<Vector, 2>, 3> on{{{1, 2}, {4, 8}, {16, 32}}};

  void apply(const Link& link) {
    for (const unsigned side : {0U, 1U}) {
      for (Vector& vector : on[link.wires[side]]) {
        vector ^= vector == link.vectors[side] ? 0 : link.vectors[1 - side];
      }
    }
  }
  [[nodiscard]] Vectors carried_by(std::size_t wire) const {
    const auto [a, b] = on[wire];
    return bit_in_word(a) | bit_in_word(b) | bit_in_word(a ^ b);
  }
};

inline constexpr std::size_t LONGEST_PATH = 6;

struct Path {
  std::array<Link, LONGEST_PATH> links{};
  std::size_t length = 0;
};

// What a path has to do.
struct Demand {
  // The vectors of the rotations, which it must visit.
  Vectors needed = 0;
  // The vectors of the path that is to be replaced. A path that visits just these is no change.
  Vectors known = 0;
  // Bit w forbids the pair of wires without w.
  unsigned forbidden = 0;
};

class Paths {
 public:
  using Node = std::uint16_t;

  // There is one table, which any thread may use.
  static const Paths& table();

  [[nodiscard]] Node node_of(const Frame& frame) const;
  // The fewest moves from the input's frame.
  [[nodiscard]] std::size_t distance(Node node) const { return distances_[node]; }
  // Looks for a random path of this length from the input's frame to the goal.
  bool find(Node goal, std::size_t length, const Demand& demand, Random& random, Path& path) const;

 private:
  static constexpr unsigned MOVES = 27;
  // Paths up to this length are listed, when they are first asked for.
  static constexpr std::size_t LISTED = 4;

  struct Place {
    std::array<std::array<Vector, 3>, 3> sorted;
    Vectors carried;
    std::array<Node, MOVES> next;
  };
  // The paths of one length to one goal. Each has the vectors that it visits, and a word in which
  // the low three bits are the pairs that it uses, and each move, from the last, takes five more.
  struct List {
    std::atomic<bool> ready = false;
    std::vector<Vectors> visited;
    std::vector<std::uint32_t> moves;
  };

  Paths();
  [[nodiscard]] Link link_of(Node node, unsigned move) const;
  const List& listed(Node goal, std::size_t length) const;
  void extend(List& list, Node node, std::size_t left, Vectors visited, std::uint32_t moves,
              unsigned shift) const;
  bool complete(Node node, std::size_t left, Vectors visited, const Demand& demand, Random& random,
                Path& path) const;

  std::vector<Place> places_;
  std::vector<std::uint8_t> distances_;
  FlatMap<Word, Node> nodes_;
  mutable std::vector<List> lists_;
  mutable std::mutex listing_;
};

}  // namespace rqm::three
