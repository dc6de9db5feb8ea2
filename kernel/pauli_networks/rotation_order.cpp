#include "pauli_networks/rotation_order.hpp"

#include <algorithm>

namespace rqm {
namespace {

// Computes `parts` and `predecessors` for the present order of `rotations`.
void relate(RotationOrder& order, const PauliGraph& graph) {
  const std::size_t count = order.rotations.size();
  order.parts = BitMatrix(2 * std::size_t{graph.width()}, count);
  order.predecessors = BitMatrix(count, count);
  for (std::size_t column = 0; column < count; ++column) {
    const Pauli& pauli = graph.paulis()[order.rotations[column]];
    const std::span<Word> anticommuting =
        order.predecessors[column].first((column / WORD_BITS) + 1);
    const auto add = [&](std::size_t row) {
      std::ranges::transform(anticommuting, order.parts[row ^ 1U], anticommuting.begin(),
                             std::bit_xor());
      set_bit(order.parts[row], column);
    };
    pauli.x.for_each([&](std::size_t wire) { add(2 * wire); });
    pauli.z.for_each([&](std::size_t wire) { add((2 * wire) + 1); });
    clear_bit(anticommuting, column);
  }
}

// Scans predecessors backwards, and skips the rest of a word once none can raise the layer.
std::vector<Index> layers_of(const BitMatrix& predecessors, std::size_t count) {
  std::vector<Index> layers(count);
  std::vector<Index> highest_so_far(count);
  for (std::size_t column = 0; column < count; ++column) {
    Index layer = 0;
    for (std::size_t word = (column / WORD_BITS) + 1; word-- > 0;) {
      for (Word left = predecessors[column][word]; left != 0;) {
        const std::size_t earlier =
            (word * WORD_BITS) + static_cast<std::size_t>(std::bit_width(left)) - 1;
        layer = std::max(layer, layers[earlier] + 1);
        left = layer > highest_so_far[earlier] ? 0 : left ^ bit_in_word(earlier);
      }
    }
    layers[column] = layer;
    highest_so_far[column] = column == 0 ? layer : std::max(layer, highest_so_far[column - 1]);
  }
  return layers;
}

}  // namespace

RotationOrder::RotationOrder(const PauliGraph& graph)
    : rotations(identity_permutation(graph.paulis().size())) {
  relate(*this, graph);
  layers = layers_of(predecessors, rotations.size());
  std::ranges::stable_sort(rotations, {}, [&](Index rotation) { return layers[rotation]; });
  std::ranges::sort(layers);
  relate(*this, graph);
}

}  // namespace rqm
