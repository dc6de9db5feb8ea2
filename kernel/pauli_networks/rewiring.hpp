// One step of the search: replaces a few moves on three wires of a network by others.
//
// The *block* is a random move and some gates around it on three wires, which are brought together
// through whatever commutes with them. Its replacement is a path to the same frame that has a place
// for each of its rotations, in their order. So the network stays the same operator.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "pauli_networks/network.hpp"
#include "pauli_networks/three_qubit_paths.hpp"
#include "steps/coupling.hpp"

namespace rqm {

class Rewirer {
 public:
  // All three must outlive it.
  Rewirer(Network& network, const Coupling& coupling, Random& random);

  // Tries one block. It takes a shorter path if there is one, or else one of the same length or,
  // with the probability `heat`, one that is a move longer.
  void step(double heat);
  // Tries one block of a network that has been packed. It takes a path that shortens the longest
  // chains through the block or, the likelier the greater the `heat`, one that does not.
  void step_for_depth(double heat);

 private:
  static constexpr std::size_t MOST_GATES = 24;

  // A gate of the block, on its wires 0, 1 and 2. A rotation has only a first wire and vector.
  struct Gate {
    three::Link link;
    const Node* node;
    std::array<Index, 2> places;  // In the lanes of its wires.
  };
  struct Rotation {
    std::uint16_t number;
    three::Vector vector;
    std::size_t place;  // The number of links of the new path that come before it.
  };

  using Chains = std::array<Chain, 3>;

  bool choose_block(std::size_t moves);
  template <int DIRECTION>
  std::size_t collect(std::size_t most_moves);
  void leave_free_rotations(std::size_t first);
  [[nodiscard]] Carried carried_into(std::size_t side) const;
  three::Frame translate();
  bool find_path(three::Paths::Node goal, std::size_t length);
  [[nodiscard]] bool is_taken(std::size_t side, Index place) const;
  void find_chains();
  std::uint16_t extend(Chains& chains, const three::Link& link) const;
  [[nodiscard]] double strain(std::span<const three::Link> links) const;
  void replace();
  [[nodiscard]] Unsigned label_of(three::Vector vector) const;

  Network* network_;
  const Coupling* coupling_;
  Random* random_;
  const three::Paths* paths_ = &three::Paths::table();

  std::array<std::uint8_t, 3> wires_{};
  // The block is gathered at this time, which is just before these places of the lanes.
  double time_ = 0;
  std::array<Index, 3> middles_{};
  std::vector<Gate> gates_;
  std::size_t moves_ = 0;
  // By wire: a bit for each of the 32 nodes before the middle and after it that is in the block.
  std::array<Word, 3> taken_{};
  std::array<Carried, 3> inputs_{};
  bool for_depth_ = false;
  // By wire, in a search for depth: the longest chain before the block, and after it.
  Chains heads_{};
  Chains tails_{};
  std::vector<Rotation> rotations_;
  three::Demand demand_;
  three::Path path_;
  std::array<std::vector<Node>, 3> written_;
};

}  // namespace rqm
