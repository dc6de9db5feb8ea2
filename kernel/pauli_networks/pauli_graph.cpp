#include "pauli_networks/pauli_graph.hpp"

#include <ranges>
#include <stdexcept>
#include <utility>

#include "algebra/stabilizer.hpp"
#include "steps/writer.hpp"

namespace rqm {
namespace {

// The same rotation, or its inverse, about another axis of another wire.
Step moved(Step rotation, const Move& move, bool inverse, const GateTable& gates) {
  if (rotation.is(Kind::QUATERNION)) {
    Quaternion q{rotation.q()[0]};
    q[move.first_axis] = (inverse ? -1 : 1) * rotation.q()[rotation.axis];
    return quaternion_step(q, move.first);
  }
  rotation.row = gates.rotation_about(move.first_axis);
  rotation.axis = static_cast<std::uint8_t>(move.first_axis);
  rotation.on = {move.first};
  rotation.label = 0;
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

// The two ends of an entangling move, in the order that needs fewer gates around a CX.
Move as_cx(const Move& move) {
  const auto matches = [](Axis control, Axis target) {
    return (control == Z ? 1 : 0) + (target == X ? 1 : 0);
  };
  if (matches(move.second_axis, move.first_axis) > matches(move.first_axis, move.second_axis)) {
    return {move.second, move.second_axis, move.first, move.first_axis};
  }
  return move;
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
  for (const Move& move : plan) {
    if (move.rotation != NO_STEP) {
      const bool inverse = axis_with_row(done, move.first, paulis_[move.rotation]) < 0;
      writer.push(moved(rotations_[move.rotation], move, inverse, source_.tables().gates()));
      continue;
    }
    const Move ends = as_cx(move);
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
