// Sorts the rotations of a circuit into groups whose angles can be added up in any one member.
//
// R_P(α) and a later R_Q(β) are in one group if C P C† = ±Q for the Clifford gates C between them,
// and every rotation between them commutes with P as conjugated up to there. A Pauli frame tracks
// P. A quaternion is first factored into Cliffords and rotations, its *pieces* (clifford.hpp).
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "algebra/clifford.hpp"
#include "steps/step_list.hpp"

namespace rqm {

// CCZ is the product of seven rotations, one about each product of Z on some of its wires. The
// angle is π/4 for one or three wires, and -π/4 for two. Each such *term* is listed with a bit for
// each wire. Term 3 + k is the pair without wire k.
inline constexpr std::array<unsigned, 7> CCZ_TERMS{1, 2, 4, 6, 5, 3, 7};

class RotationGroups {
 public:
  struct Member {
    Index step;
    std::uint8_t piece;  // Its place among the step's pieces, or among the terms of a CCZ.
    bool negative;       // Whether its operator is minus that of the group's first member.
  };

  // Takes a normal form, which may also have `ccz` gates.
  explicit RotationGroups(const StepList& steps);

  // Only the groups with more than one member are listed.
  [[nodiscard]] std::size_t size() const { return starts_.size() - 1; }
  std::span<const Member> operator[](std::size_t group) const {
    return std::span(members_).subspan(starts_[group], starts_[group + 1] - starts_[group]);
  }

  // The pieces of a quaternion. Where there is a choice, the outer ones commute with the
  // neighbouring gates.
  const Pieces& pieces(Index index) {
    return cache_(steps_[index].q(), around_[index].before, around_[index].after);
  }
  // Whether a single-qubit gate stands between two CX on one pair of wires.
  [[nodiscard]] bool is_wrapped(Index index) const { return around_[index].wrapped; }

 private:
  class Sweep;

  // For a single-qubit gate: the axes that commute with the wider steps before it and after it.
  struct Around {
    std::uint8_t before = 0;
    std::uint8_t after = 0;
    bool wrapped = false;
  };

  void find_neighbours();

  const StepList& steps_;
  std::vector<Around> around_;
  PieceCache cache_;
  std::vector<Member> members_;
  std::vector<Index> starts_{0};
};

}  // namespace rqm
