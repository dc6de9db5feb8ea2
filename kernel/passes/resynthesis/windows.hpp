// Cuts a normal form into windows of bounded width and length, so that some can be replaced.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "steps/step_list.hpp"

namespace rqm {

class Windows {
 public:
  Windows(StepList steps, Wire width);

  // Each window on more than two wires, as steps on the wires 0, 1, ... Equal ones are listed once.
  [[nodiscard]] const std::vector<StepList>& distinct() const { return distinct_; }
  // The whole circuit, with a replacement or none for each of those.
  [[nodiscard]] StepList joined(const std::vector<std::optional<StepList>>& replacements) const;

 private:
  class Cutter;

  // A window or a fence. The parts are in a topological order.
  struct Part {
    std::vector<Index> members;
    std::vector<Wire> wires;
    Index window = NO_STEP;  // Its place in `distinct_`.
  };

  void find_distinct();

  StepList steps_;
  std::vector<Part> parts_;
  std::vector<StepList> distinct_;
};

// Replaces each window for which `improve` has a result. `work` is the size of the whole job, as
// for `parallel_for`, so that 0 keeps it on this thread.
StepList improve_windows(const StepList& steps, Wire width, std::size_t work,
                         const std::function<std::optional<StepList>(const StepList&)>& improve);

}  // namespace rqm
