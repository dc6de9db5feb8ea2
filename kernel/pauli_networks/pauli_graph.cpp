#include "pauli_networks/pauli_graph.hpp"

#include <stdexcept>

#include "algebra/stabilizer.hpp"
#include "steps/writer.hpp"

namespace rqm {
namespace {

// The rotation, or its inverse, on the wire and about the axis that the plan gives it.
Step relocated(Step rotation, const PlannedGate& gate, bool inverse, const GateTable& gates) {
  if (rotation.is(Kind::QUATERNION)) {
    Quaternion q{rotation.q()[0]};
    q[gate.first_axis] = (inverse ? -1 : 1) * rotation.q()[rotation.axis];
    return quaternion_step(q, gate.first);
  }
  rotation.row = gates.rotation_about(gate.first_axis);
  rotation.axis = static_cast<std::uint8_t>(gate.first_axis);
  rotation.on = {gate.first};
  rotation.origin = rotation.origin.derived();
  return inverse ? reversed_rotation(rotation) : rotation;
}

// The signed axis whose row of the tableau is this Pauli.
Axis axis_with_row(const Tableau& tableau, Wire wire, const Pauli& pauli) {
  for (const Axis axis : AXES) {
    if (const Pauli row = tableau.row(wire, axis); row.x == pauli.x && row.z == pauli.z) {
      return row == pauli ? axis : -axis;
    }
  }
  throw std::logic_error("a plan has not brought a Pauli onto its wire");
}

// C(P, Q) or the equal C(Q, P), whichever needs fewer changes of basis around a CX.
PlannedGate as_cx(const PlannedGate& gate) {
  const auto matches = [](Axis control, Axis target) {
    return (control == Z ? 1 : 0) + (target == X ? 1 : 0);
  };
  if (matches(gate.second_axis, gate.first_axis) > matches(gate.first_axis, gate.second_axis)) {
    return {gate.second, gate.second_axis, gate.first, gate.first_axis};
  }
  return gate;
}

}  // namespace

PauliGraph::PauliGraph(const StepList& steps, const Observer& observer)
    : source_(steps), tableau_(steps.width()) {
  const auto add_rotation = [&](const Step& step) {
    paulis_.push_back(tableau_.row(step.on[0], step.axis));
    rotations_.push_back(step);
    if (observer) {
      observer(step, paulis_.back(), {});
    }
  };
  PieceCache pieces;
  for (const Step& step : steps) {
    const Wire wire = step.on[0];
    if (step.is(Kind::CX)) {
      if (observer) {
        observer(step, tableau_.z[wire], tableau_.x[step.on[1]]);
      }
      tableau_.cx(wire, step.on[1]);
      cliffords_.push_back(step);
    } else if (step.is(Kind::ROTATION)) {
      add_rotation(step);
    } else {
      for (const Piece& piece : pieces(step.q())) {
        if (piece.action) {
          tableau_.clifford(wire, piece.action);
          cliffords_.push_back(quaternion_step(piece.q, wire));
        } else {
          add_rotation(
              {.values = piece.q, .on = {wire}, .axis = static_cast<std::uint8_t>(piece.axis)});
        }
      }
    }
  }
}

StepList PauliGraph::realize(const Plan& plan) const {
  Tableau done(width());
  Writer writer(source_);
  std::vector<Step> cliffords;
  const auto local = [&](const Quaternion& q, Wire wire) {
    if (q != IDENTITY) {
      done.clifford(wire, action_of(q));
      writer.push(cliffords.emplace_back(quaternion_step(q, wire)));
    }
  };
  for (const PlannedGate& gate : plan) {
    if (gate.rotation != NO_STEP) {
      const bool inverse = axis_with_row(done, gate.first, paulis_[gate.rotation]) < 0;
      writer.push(relocated(rotations_[gate.rotation], gate, inverse, source_.tables().gates()));
      continue;
    }
    const PlannedGate ends = as_cx(gate);
    const auto turn_both = [&] {
      local(exchange(ends.first_axis, Z), ends.first);
      local(exchange(ends.second_axis, X), ends.second);
    };
    turn_both();
    done.cx(ends.first, ends.second);
    writer.push(cliffords.emplace_back(cx_step(ends.first, ends.second)));
    turn_both();
  }
  for (Wire wire = 0; wire < width(); ++wire) {
    local(conjugate(clifford_taking(axis_with_row(done, wire, tableau_.x[wire]),
                                    axis_with_row(done, wire, tableau_.z[wire]))),
          wire);
  }
  writer.phase.add(phase_against(cliffords));
  return writer.finish();
}

// The phase by which the graph's own Clifford gates differ from others with the same tableau.
double PauliGraph::phase_against(const std::vector<Step>& cliffords) const {
  StabilizerState state(width());
  const auto apply = [&](const Step& step, bool inverse) {
    if (step.is(Kind::CX)) {
      state.cx(step.on[0], step.on[1]);
    } else {
      state.clifford(step.on[0], inverse ? conjugate(step.q()) : step.q());
    }
  };
  for (const Step& step : cliffords_) {
    apply(step, false);
  }
  for (std::size_t index = cliffords.size(); index-- > 0;) {
    apply(cliffords[index], true);
  }
  if (const std::optional<double> phase = state.phase()) {
    return *phase;
  }
  throw std::logic_error("a plan does not end in the Clifford of its graph");
}

}  // namespace rqm
