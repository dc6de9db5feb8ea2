// Takes named gates apart by their definitions, down to quaternions, CX and symbolic rotations.
#pragma once

#include <functional>
#include <map>
#include <tuple>

#include "steps/step_list.hpp"
#include "steps/writer.hpp"

namespace rqm {

// Calls `take` with each step of a definition, for these arguments and wires, and adds its phase.
void instantiate(const Definition& definition, std::span<const Angle> arguments, Wires wires,
                 Tables& tables, PhaseSum& phase, const std::function<void(const Step&)>& take);

class Expander {
 public:
  // Says which named gates and symbolic `p` gates stay whole.
  using Keep = std::function<bool(const Step&)>;

  Expander(Tables& tables, Writer& writer, Keep keep)
      : tables_(tables), writer_(writer), keep_(std::move(keep)) {}
  void push(const Step& step);

 private:
  void push_named(const Step& step);
  const Definition& definition_of(const Step& gate);

  Tables& tables_;
  Writer& writer_;
  Keep keep_;
  // The definitions that Python has supplied, by row and controls. One that is not generic is also
  // keyed by the gate's arguments.
  std::map<std::tuple<RowId, std::string, bool, std::uint32_t, Quaternion>, Definition> known_;
};

// The steps with every gate decomposed, except those that `keep` accepts.
StepList expanded(const StepList& steps, Expander::Keep keep, Fusion fusion = Fusion::ALL);

// The normal form: only CX, fused quaternions, symbolic rotations about an axis, and fences.
StepList normalized(const StepList& steps);

}  // namespace rqm
