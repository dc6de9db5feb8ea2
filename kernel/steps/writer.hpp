// How algorithms make a step list: step by step, fusing single-qubit gates as they come.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "steps/step_list.hpp"
#include "support/watch.hpp"

namespace rqm {

// Which runs of single-qubit gates a writer shortens.
enum class Fusion : std::uint8_t {
  NONE,
  CONSTANTS,  // Runs of quaternions.
  ALL,        // Runs of quaternions and symbolic rotations.
};

// Builds a new list, which has the wires of its source and starts with its global phase. A *run* is
// a stretch of single-qubit gates on one wire, and is *open* until another step on that wire ends
// it.
class Writer {
 public:
  explicit Writer(const StepList& source, Fusion fusion = Fusion::ALL);

  void push(const Step& step) {
    if (fusion_ != Fusion::NONE) {
      if (step.is(Kind::CX)) {
        open_[step.on[0]] = open_[step.on[1]] = NO_STEP;
      } else if (joins_run(step)) {
        return;
      }
    }
    tick(steps_.size());
    store(step, steps_);
  }
  void push(const Quaternion& q, Wire wire) { push(quaternion_step(q, wire)); }
  void push_all(std::span<const Step> steps) {
    std::ranges::for_each(steps, [&](const Step& step) { push(step); });
  }
  // Pushes the steps of a list on other wires, and adds its phase.
  void push(const StepList& steps, Wires wires);

  // The steps that are pushed from now on derive from this one, unless they have an origin.
  void derive_from(const Step& step) { parent_ = step.origin.derived(); }
  // Gives the open run of a wire the origin of the quaternion that it was written for, or a derived
  // one if its product is another rotation.
  void attribute(const Step& quaternion, Wire wire);

  [[nodiscard]] std::size_t size() const { return steps_.size(); }
  StepList finish();

  PhaseSum phase;

 private:
  Step& store(const Step& step, std::vector<Step>& list) const {
    Step& stored = list.emplace_back(step);
    stored.origin = step.origin ? step.origin : parent_;
    return stored;
  }
  // Starts, continues or ends the runs on the step's wires. Returns true if it has stored the step,
  // and false if the caller still has to.
  bool joins_run(const Step& step);
  void settle_constants();
  void settle_symbolic_runs();

  const StepList& source_;
  Fusion fusion_;
  std::vector<Step> steps_;
  // By wire: the first step of its open run, which holds the product so far.
  std::vector<Index> open_;
  // The quaternions that are products, or are not canonical.
  std::vector<Index> untidy_;
  // The runs that have a symbolic rotation. In `steps_`, each has one marked step whose `ref` is
  // its index here.
  std::vector<std::vector<Step>> symbolic_runs_;
  Origin parent_;
  bool has_named_ = false;
};

// Replacements for some steps of a list, made in any order.
class Edits {
 public:
  // Removes a step. The steps that are added next take its place, and derive from it.
  void replace(Index index) { edits_.push_back({index, added_.size(), added_.size()}); }
  void replace_all(std::span<const Index> indices) {
    std::ranges::for_each(indices, [&](Index index) { replace(index); });
  }
  void add(const Step& step) {
    added_.push_back(step);
    edits_.back().end = added_.size();
  }
  void add_all(std::span<const Step> steps) {
    std::ranges::for_each(steps, [&](const Step& step) { add(step); });
  }
  void add(const Quaternion& q, Wire wire) { add(quaternion_step(q, wire)); }

  // The fused result, or the list itself if there is no edit.
  StepList apply(const StepList& steps);

  PhaseSum phase;

 private:
  struct Edit {
    Index index;
    std::size_t begin;
    std::size_t end;
  };
  std::vector<Edit> edits_;
  std::vector<Step> added_;
};

StepList fused(const StepList& steps, Fusion fusion = Fusion::ALL);

// The inverse of a normal form, with each fence standing in for its own inverse. An algorithm
// sweeps from the end by running on this, and mirroring its result.
StepList mirrored(const StepList& steps);

// A step on the wires 0, 1, ... moved onto the given wires.
Step placed(Step step, Wires wires, Tables& tables);
std::vector<Step> placed(const StepList& steps, Wires wires);
// Moves steps from the wires in `numbers`, which rise, onto the wires 0, 1, ...
void renumber(std::vector<Step>& steps, Wires numbers, Tables& tables);

}  // namespace rqm
