// Which pairs of qubits a circuit may act on, so that a routed circuit stays routed.
#pragma once

#include "steps/step_list.hpp"
#include "support/flat_map.hpp"

namespace rqm {

class Coupling {
 public:
  // Any pair, in either direction.
  Coupling() = default;
  // The pairs that these steps use. A pair on which they have cx, ecr or rzx in one direction only
  // is taken for a one-way link. If any gate is wider than two qubits, the circuit cannot have been
  // routed, and no link is one-way.
  explicit Coupling(const StepList& steps);

  [[nodiscard]] bool is_limited() const { return limited_; }
  [[nodiscard]] bool connects(Wire a, Wire b) const { return !limited_ || use(a, b) != 0; }
  [[nodiscard]] bool is_one_way(Wire a, Wire b) const {
    const unsigned ways = directed_ ? use(a, b) & BOTH_WAYS : 0;
    return ways != 0 && ways != BOTH_WAYS;
  }
  // Whether a directed gate may point this way.
  [[nodiscard]] bool allows(Wire control, Wire target) const {
    return !directed_ || (use(control, target) & BOTH_WAYS) != way(target, control);
  }
  [[nodiscard]] bool has_one_way_links() const { return directed_; }

 private:
  static constexpr unsigned BOTH_WAYS = 3;
  static constexpr unsigned USED = 4;

  static unsigned way(Wire control, Wire target) { return control < target ? 1 : 2; }
  static Word key(Wire a, Wire b) { return a < b ? (Word{a} << 32U) | b : (Word{b} << 32U) | a; }
  [[nodiscard]] unsigned use(Wire a, Wire b) const { return uses_.get(key(a, b)); }

  FlatMap<Word, unsigned> uses_;
  bool limited_ = false;
  bool directed_ = false;
};

}  // namespace rqm
