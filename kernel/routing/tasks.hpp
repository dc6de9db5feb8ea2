// A circuit as the router sees it: a list of tasks, and which of them may change places.
//
// A *task* is a maximal block of gates on one pair of wires, a fence, or a symbolic rotation.
// Constant single-qubit gates between tasks are not tasks themselves. On each wire, consecutive
// tasks that commute with rotations about one axis form a *group*, whose tasks may run in any
// order. The axis is conjugated through the single-qubit gates between them, so those gates do not
// end a group.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "routing/device_graph.hpp"
#include "synthesis/two_qubit.hpp"

namespace rqm {

// What a fence asks of the router, as bits.
using Needs = std::uint8_t;
// It keeps its order among such fences, as those that use classical bits must.
inline constexpr Needs IN_ORDER = 1;
// Its two wires must be neighbours.
inline constexpr Needs NEIGHBOURS = 2;
// Its wires must be in one piece of the device.
inline constexpr Needs ONE_PIECE = 4;

inline constexpr int SWAP_COST = 3;

// The part of a task that is on one wire.
struct Slot {
  Wire wire = 0;
  Index group = 0;
  // Single-qubit gates to write before and after the task. They convert from and to the basis in
  // which its group began, so that the group's tasks can be written in any order.
  Quaternion before = IDENTITY;
  Quaternion after = IDENTITY;
  Index gate = NO_STEP;  // The quaternion that the circuit has just before the task.
};

struct Task {
  Index first_slot = 0;
  Index slot_count = 0;
  Index first_member = 0;
  Index member_count = 0;
  // Its entanglers, and what a swap of its two wires adds to them.
  int cost = 0;
  int swap_cost = SWAP_COST;
  bool is_block = false;
  // Whether it has two wires that must be neighbours.
  bool is_coupled = false;
  bool in_one_piece = false;
};

// A task, with or without a swap merged into it, or a swap of two qubits of the device.
struct RouteStep {
  Index task = NO_STEP;
  bool swaps = false;
  std::array<Wire, 2> qubits{};
};

struct Route {
  Layout start;
  std::vector<RouteStep> actions;
};

// A circuit on the qubits of a device.
struct Routed {
  StepList steps;
  Layout start;
  // For each qubit of the device, where the state that starts on it ends.
  std::vector<Wire> moved;
};

class Tasks {
 public:
  static constexpr Index LARGEST_GROUP = 32;

  // Of a normal form, with the needs of each of its fences. Costs are counted in `entangler`.
  // With `finite`, the gates written around a task are only products of the circuit's own, so that
  // a finite basis can express them.
  Tasks(StepList steps, std::span<const Needs> needs, Entangler entangler, bool finite);

  [[nodiscard]] Index size() const { return static_cast<Index>(tasks_.size()); }
  const Task& operator[](Index task) const { return tasks_[task]; }
  // Fences that keep their order have one more slot, on the wire with the number `width()`.
  [[nodiscard]] std::span<const Slot> slots(Index task) const {
    return std::span(slots_).subspan(tasks_[task].first_slot, tasks_[task].slot_count);
  }
  [[nodiscard]] std::array<Wire, 2> pair(Index task) const {
    return {slots(task)[0].wire, slots(task)[1].wire};
  }
  [[nodiscard]] Wire width() const { return steps_.width(); }
  // The entanglers of all blocks.
  [[nodiscard]] int cost() const { return cost_; }

  // The steps of a route. With `restore`, its swaps are undone at the end.
  [[nodiscard]] Routed realize(const Route& route, Wire qubits, bool restore) const;

  // Takes a swap out of each block that is cheaper without it, and renames the later wires instead.
  // Also returns the wire on which each wire then ends.
  [[nodiscard]] std::pair<StepList, std::vector<Wire>> without_swaps() const;

 private:
  class Builder;

  StepList steps_;
  std::vector<Task> tasks_;
  std::vector<Slot> slots_;
  std::vector<Index> members_;
  // By wire: the gate before each of its groups, and then the one after the last.
  std::vector<std::vector<Quaternion>> leads_;
  // The steps that no two-qubit task follows. They are written last, so that no swap comes after a
  // final measurement.
  std::vector<Index> tail_;
  int cost_ = 0;
};

}  // namespace rqm
