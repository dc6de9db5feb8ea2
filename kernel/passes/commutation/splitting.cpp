#include "passes/commutation/splitting.hpp"

#include <optional>
#include <utility>

#include "steps/writer.hpp"

namespace rqm {
namespace {

// α, if q = R_last(β) R_first(α) for two different axes.
std::optional<double> leading_angle(const Quaternion& q, Axis first, Axis last) {
  if (overlap(q, first, last) >= TOLERANCE) {
    return std::nullopt;
  }
  if ((q[0] * q[0]) + (q[first] * q[first]) > 0.5) {
    return angle_about(q, first);
  }
  return 2 * std::atan2(q[third_axis(first, last)] * (first == next_axis(last) ? 1 : -1), q[last]);
}

class Sweep {
 public:
  Sweep(const StepList& steps, bool pass_paulis)
      : steps_(steps), pass_paulis_(pass_paulis), states_(steps.width()) {
    result_.reserve(steps.size() + steps.width());
    phase_.add(steps.phase());
  }

  StepList run() {
    for (Index index = 0; index < steps_.size(); ++index) {
      tick(index);
      const Step& step = steps_[index];
      if (step.is(Kind::QUATERNION)) {
        WireState& state = states_[step.on[0]];
        state.origin = state.carried ? step.origin.derived() : step.origin;
        state.carried = state.carried ? multiply(step.q(), *state.carried) : step.q();
      } else if (step.is(Kind::CX)) {
        cx(step);
      } else {
        other(step);
      }
    }
    for (Wire wire = 0; wire < steps_.width(); ++wire) {
      arrive(wire, 0, false);
      if (const auto& carried = states_[wire].carried) {
        result_.push_back(quaternion_step(*carried, wire, states_[wire].origin.derived()));
      }
    }
    return fused(steps_.with(std::move(result_), phase_.total(), false));
  }

 private:
  struct WireState {
    // The product of the single-qubit gates that are moving forward.
    std::optional<Quaternion> carried;
    Origin origin;
    // The axis of the last step that was not a quaternion.
    Axis axis = 0;
    // The last quaternion that was written, if a rotation about `axis` can move back to it.
    Index anchor = NO_STEP;

    void carry(const Quaternion& q, Origin cause) {
      origin = (carried ? origin : cause).derived();
      carried = q;
    }
  };

  void cx(const Step& step) {
    const bool control_flips = arrive(step.on[0], Z, pass_paulis_);
    const bool target_flips = arrive(step.on[1], X, pass_paulis_);
    result_.push_back(step);
    // CX (q ⊗ 1) = (1 ⊗ X) (q ⊗ 1) CX if q takes Z to -Z, and likewise for the target.
    if (WireState& target = states_[step.on[1]]; control_flips) {
      target.carry(multiply(pauli(X), target.carried.value_or(IDENTITY)), step.origin);
      phase_.add(PI / 2);
    }
    if (WireState& control = states_[step.on[0]]; target_flips) {
      control.carry(multiply(control.carried.value_or(IDENTITY), pauli(Z)), step.origin);
      phase_.add(PI / 2);
    }
  }

  void other(const Step& step) {
    const Wires wires = steps_.wires(step);
    const bool may_flip = pass_paulis_ && step.is(Kind::ROTATION);
    bool flips = false;
    for (std::size_t place = 0; place < wires.size(); ++place) {
      flips = arrive(wires[place], steps_.tables().axis_on(step, place), may_flip);
    }
    result_.push_back(flips ? reversed_rotation(step) : step);
    result_.back().origin = flips ? step.origin.derived() : step.origin;
  }

  // Moves the wire's carried gate up to a step with this axis. It passes the step if it commutes,
  // is split if it can be, and is otherwise written. Returns true if it is a Pauli that passes by
  // anticommuting, for which the caller must compensate.
  bool arrive(Wire wire, Axis axis, bool may_flip) {
    WireState& state = states_[wire];
    const Axis previous = std::exchange(state.axis, axis);
    const Index anchor = std::exchange(state.anchor, axis == previous ? state.anchor : NO_STEP);
    if (!state.carried) {
      return false;
    }
    const Quaternion q = *state.carried;
    if (axis != 0 ? is_about(q, axis) : is_identity(q) && q[0] > 0) {
      return false;
    }
    if (anchor != NO_STEP && previous != 0 && previous != axis &&
        send_back(state, q, previous, anchor)) {
      return false;
    }
    if (may_flip && axis != 0 && std::abs(q[0]) < TOLERANCE / 2 &&
        std::abs(q[axis]) < TOLERANCE / 2) {
      return true;
    }
    state.anchor = static_cast<Index>(result_.size());
    state.carried.reset();
    result_.push_back(quaternion_step(q, wire, state.origin));
    return false;
  }

  // Moves the leading rotation of q into the anchor, if what is left passes the next step.
  bool send_back(WireState& state, const Quaternion& q, Axis previous, Index anchor) {
    std::optional<double> angle;
    if (state.axis != 0) {
      angle = leading_angle(q, previous, state.axis);
    } else if (is_about(q, previous)) {
      angle = angle_about(q, previous);
    }
    if (!angle) {
      return false;
    }
    const Quaternion back = rotation(previous, *angle);
    result_[anchor].values = multiply(back, result_[anchor].q());
    result_[anchor].origin = result_[anchor].origin.derived();
    state.carry(multiply(q, conjugate(back)), state.origin);
    if (state.axis == 0) {
      state.carried.reset();
    }
    return true;
  }

  const StepList& steps_;
  bool pass_paulis_;
  std::vector<WireState> states_;
  std::vector<Step> result_;
  PhaseSum phase_;
};

}  // namespace

StepList split(const StepList& steps, bool pass_paulis) { return Sweep(steps, pass_paulis).run(); }

}  // namespace rqm
