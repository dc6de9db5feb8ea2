// Enumerates the short Clifford circuits on three qubits, as paths in a graph of Pauli frames.
//
// A Pauli product without its sign is a *vector* in GF(2)^6. The *frame* after a Clifford U gives
// each wire the vectors of U† X U, U† Y U and U† Z U. Up to single-qubit Cliffords there are
// |Sp(6, 2)| / 6³ = 6,720 frames, which are the vertices. Each has 27 edges, the gates C(P, Q). A
// rotation can be inserted into a path that *visits* its vector, that is, has it in some frame.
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
using Vectors = Word;  // A set, with a bit for each vector.

constexpr bool anticommute(unsigned a, unsigned b) {
  return (std::popcount((((a >> 1U) & b) ^ (a & (b >> 1U))) & 0b010101U) & 1) != 0;
}

// C(P, Q) of pauli_graph.hpp, where P and Q are vectors in the frames of the two wires.
struct Gate {
  std::array<std::uint8_t, 2> wires;
  std::array<Vector, 2> vectors;
};

// Two generators for each wire.
struct Frame {
  std::array<std::array<Vector, 2>, 3> on{{{1, 2}, {4, 8}, {16, 32}}};

  void apply(const Gate& gate) {
    for (const unsigned side : {0U, 1U}) {
      for (Vector& vector : on[gate.wires[side]]) {
        vector ^= vector == gate.vectors[side] ? 0 : gate.vectors[1 - side];
      }
    }
  }
  [[nodiscard]] Vectors vectors_on(std::size_t wire) const {
    const auto [a, b] = on[wire];
    return bit_in_word(a) | bit_in_word(b) | bit_in_word(a ^ b);
  }
};

inline constexpr std::size_t LONGEST_PATH = 6;

struct Path {
  std::array<Gate, LONGEST_PATH> gates{};
  std::size_t length = 0;
};

struct Constraints {
  // The vectors of the rotations, which the path must visit.
  Vectors needed = 0;
  // The vectors of the path to be replaced. A path that visits exactly these is rejected.
  Vectors original = 0;
  // Bit w forbids the pair of wires without w.
  unsigned forbidden = 0;
};

class Paths {
 public:
  using Vertex = std::uint16_t;

  // There is one table, which any thread may use.
  static const Paths& table();

  [[nodiscard]] Vertex vertex_of(const Frame& frame) const;
  // The fewest two-qubit gates that lead here from the identity's frame.
  [[nodiscard]] std::size_t distance(Vertex vertex) const { return distances_[vertex]; }
  // Looks for a random path of exactly this length from the identity's frame to the goal.
  bool find(Vertex goal, std::size_t length, const Constraints& constraints, Random& random,
            Path& path) const;

 private:
  static constexpr unsigned DEGREE = 27;
  // Paths up to this length are tabulated on first use. Longer ones are searched depth first.
  static constexpr std::size_t LISTED = 4;

  struct Entry {
    std::array<std::array<Vector, 3>, 3> sorted;
    Vectors vectors;
    std::array<Vertex, DEGREE> next;
  };
  // The paths of one length to one goal. In `edges`, the low three bits are the pairs of wires that
  // a path uses, and each of its edges, last first, takes five more.
  struct List {
    std::atomic<bool> ready = false;
    std::vector<Vectors> visited;
    std::vector<std::uint32_t> edges;
  };

  Paths();
  [[nodiscard]] Gate gate_of(Vertex vertex, unsigned edge) const;
  const List& listed(Vertex goal, std::size_t length) const;
  void extend(List& list, Vertex vertex, std::size_t left, Vectors visited, std::uint32_t edges,
              unsigned shift) const;
  bool complete(Vertex vertex, std::size_t left, Vectors visited, const Constraints& constraints,
                Random& random, Path& path) const;

  std::vector<Entry> entries_;
  std::vector<std::uint8_t> distances_;
  FlatMap<Word, Vertex> by_key_;
  mutable std::vector<List> lists_;
  mutable std::mutex listing_;
};

}  // namespace rqm::three
