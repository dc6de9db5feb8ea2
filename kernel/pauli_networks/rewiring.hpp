// One step of simulated annealing: an exact rewrite of a subcircuit on three wires of a network.
//
// The *subcircuit* is gates that can be commuted to the time of a random two-qubit gate, its
// *middle*. It is replaced by another path to the same frame (three_qubit_paths.hpp) into which its
// rotations can be inserted, with those that anticommute in their order. So the network stays the
// same operator. A *side* is one of the three wires, numbered 0, 1 or 2.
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
  // The arguments must outlive it.
  Rewirer(Network& network, const Coupling& coupling, Random& random)
      : network_(network), coupling_(coupling), random_(random) {}

  // Tries one subcircuit. If that is short, then with probability `temperature` it looks only for a
  // path of one more gate. Otherwise it takes the shortest that it finds, unless that is longer.
  void step(double temperature);
  // Tries one subcircuit of a scheduled network. It accepts a path that raises `depth_cost` by at
  // most 2 `temperature` u / v, for u and v uniform in (0, 1).
  void step_for_depth(double temperature);

 private:
  static constexpr std::size_t MOST_GATES = 24;

  // A gate of the subcircuit, on sides. For a rotation, `gate` only gives the side.
  struct Member {
    three::Gate gate;
    const Node* node;
    std::array<Index, 2> places;  // Its indices among the nodes of its wires.
  };
  struct Rotation {
    std::uint16_t number;
    three::Vector vector;
    std::size_t place;  // The number of gates of the new path that come before it.
  };

  using Chains = std::array<Chain, 3>;

  bool choose_subcircuit(std::size_t count);
  template <int DIRECTION>
  std::size_t collect(std::size_t most);
  void drop_outer_rotations(std::size_t first);
  [[nodiscard]] WireFrame frame_before(std::size_t side) const;
  three::Frame translate();
  bool find_path(three::Paths::Vertex goal, std::size_t length);
  [[nodiscard]] bool is_taken(std::size_t side, Index place) const;
  void find_chains();
  std::uint16_t extend(Chains& chains, const three::Gate& gate) const;
  [[nodiscard]] double depth_cost(std::span<const three::Gate> gates) const;
  void replace();
  [[nodiscard]] PauliBits pauli_of(three::Vector vector) const;

  Network& network_;
  const Coupling& coupling_;
  Random& random_;
  const three::Paths* paths_ = &three::Paths::table();

  std::array<std::uint8_t, 3> wires_{};
  // The time of the middle and, by side, the index of the first node from then on.
  double time_ = 0;
  std::array<Index, 3> middles_{};
  std::vector<Member> members_;
  std::size_t cx_count_ = 0;
  // By side: which of the 32 nodes before the middle and the 32 from it on are in the subcircuit.
  std::array<Word, 3> taken_{};
  std::array<WireFrame, 3> inputs_{};
  bool for_depth_ = false;
  // By side, in a search for depth: the longest chain before the subcircuit, and after it.
  Chains heads_{};
  Chains tails_{};
  std::vector<Rotation> rotations_;
  three::Constraints constraints_;
  three::Path path_;
  std::array<std::vector<Node>, 3> written_;
};

}  // namespace rqm
