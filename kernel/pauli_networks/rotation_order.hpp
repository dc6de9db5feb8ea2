// Which rotations of a Pauli graph must come before which: those that anticommute keep their order.
#pragma once

#include <span>
#include <vector>

#include "pauli_networks/pauli_graph.hpp"

namespace rqm {

// Rows of bits of one length, in one array.
class BitMatrix {
 public:
  BitMatrix() = default;
  BitMatrix(std::size_t rows, std::size_t columns)
      : words_(words_for(columns)), bits_(rows * words_) {}

  [[nodiscard]] std::size_t words() const { return words_; }
  std::span<Word> operator[](std::size_t row) {
    return std::span(bits_).subspan(row * words_, words_);
  }
  std::span<const Word> operator[](std::size_t row) const {
    return std::span(bits_).subspan(row * words_, words_);
  }

 private:
  std::size_t words_ = 0;
  std::vector<Word> bits_;
};

// The rotations are *columns* here, sorted by layer: the length of the longest chain before one.
struct RotationOrder {
  explicit RotationOrder(const PauliGraph& graph);

  // By column: the graph's number for the rotation, its layer, and the columns that it must follow.
  std::vector<Index> rotations;
  std::vector<Index> layers;
  BitMatrix predecessors;
  // Row 2w has the columns with an X part on wire w, and row 2w + 1 those with a Z part.
  BitMatrix parts;
};

}  // namespace rqm
