// The dependency graph of the rotations of a Pauli graph: two that anticommute keep their order.
#pragma once

#include <span>
#include <vector>

#include "pauli_networks/pauli_graph.hpp"

namespace rqm {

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

// A *column* for each rotation, sorted by *layer*: the length of the longest path that ends at it.
struct RotationOrder {
  explicit RotationOrder(const PauliGraph& graph);

  // By column: its index in the Pauli graph, its layer, and the earlier ones that anticommute.
  std::vector<Index> rotations;
  std::vector<Index> layers;
  BitMatrix predecessors;
  // Row 2w has the columns with an X part on wire w, and row 2w + 1 those with a Z part.
  BitMatrix parts;
};

}  // namespace rqm
