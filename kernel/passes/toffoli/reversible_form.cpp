#include "passes/toffoli/reversible_form.hpp"

#include <algorithm>
#include <utility>

#include "steps/expansion.hpp"
#include "steps/writer.hpp"

namespace rqm {
namespace {

constexpr std::size_t CX_IN_A_TOFFOLI = 6;

bool is_classical(const Quaternion& q) { return is_about(q, Z) || is_not(q); }

// Recovers decomposed CCZ gates. It looks for six CX on three wires whose product is the identity,
// with Z rotations between them that give each parity of two or three wires the angle that CCZ
// does.
class Recovery {
 public:
  explicit Recovery(const StepList& steps)
      : steps_(steps), next_(adjacent_steps(steps, true)), used_(steps.size()) {}

  StepList run(const Coupling& coupling) {
    for (Index index = 0; index < steps_.size(); ++index) {
      tick(index);
      if (steps_[index].is(Kind::CX) && !used_[index] && follow(index) && is_ccz() &&
          is_triangle(coupling)) {
        replace();
      }
    }
    return edits_.apply(steps_);
  }

 private:
  struct WireState {
    Wire wire;
    Index next;       // The step after the last that was taken.
    unsigned parity;  // A bit for each of the three wires whose input it holds.
    Index last;
  };

  [[nodiscard]] bool is_phase(Index index) const {
    return index != NO_STEP && steps_[index].is(Kind::QUATERNION) && is_about(steps_[index].q(), Z);
  }
  [[nodiscard]] Index next_cx(const WireState& state) const {
    const Index index = is_phase(state.next) ? next_[state.next][0] : state.next;
    return index != NO_STEP && steps_[index].is(Kind::CX) && !used_[index] ? index : NO_STEP;
  }
  WireState* state_of(Wire wire) {
    const auto found = std::ranges::find(states_, wire, &WireState::wire);
    return found == states_.end() ? nullptr : &*found;
  }
  // Whether a CX is next on both its wires, or is the one that brings in the third.
  bool is_ready(Index index) {
    return std::ranges::all_of(steps_.wires(steps_[index]), [&](Wire wire) {
      const WireState* state = state_of(wire);
      return state == nullptr ? states_.size() < 3 : next_cx(*state) == index;
    });
  }

  void take(Index index) {
    const Step& cx = steps_[index];
    for (const std::size_t place : {0U, 1U}) {
      if (state_of(cx.on[place]) == nullptr) {
        states_.push_back({cx.on[place], index, 1U << states_.size(), index});
        joined_ = index;
      }
      WireState& state = *state_of(cx.on[place]);
      if (state.next != index) {
        members_.push_back(state.next);
        angles_[state.parity] += angle_about(steps_[state.next].q(), Z);
      }
      state.next = next_[index][place];
      state.last = index;
    }
    state_of(cx.on[1])->parity ^= state_of(cx.on[0])->parity;
    members_.push_back(index);
  }

  bool follow(Index first) {
    states_.clear();
    members_.clear();
    angles_ = {};
    take(first);
    for (std::size_t count = 1; count < CX_IN_A_TOFFOLI; ++count) {
      Index earliest = NO_STEP;
      for (const WireState& state : states_) {
        if (const Index index = next_cx(state); index < earliest && is_ready(index)) {
          earliest = index;
        }
      }
      if (earliest == NO_STEP) {
        return false;
      }
      take(earliest);
    }
    // The gate will stand where the third wire joined, so no wire may have left before that.
    for (std::size_t place = 0; place < states_.size(); ++place) {
      if (states_[place].parity != 1U << place || states_[place].last < joined_) {
        return false;
      }
    }
    return states_.size() == 3;
  }

  // The angle of a CCZ on each odd parity. The even ones have its negative.
  [[nodiscard]] double eighth() const { return wrap(angles_[7]) < 0 ? -PI / 4 : PI / 4; }

  [[nodiscard]] bool is_ccz() const {
    return std::ranges::all_of(std::array{3U, 5U, 6U, 7U}, [&](unsigned parity) {
      return std::abs(wrap(angles_[parity] - (parity == 7 ? eighth() : -eighth()))) < TOLERANCE;
    });
  }

  [[nodiscard]] bool is_triangle(const Coupling& coupling) const {
    return std::ranges::all_of(std::array{0U, 1U, 2U}, [&](unsigned place) {
      return coupling.connects(states_[place].wire, states_[(place + 1) % 3].wire);
    });
  }

  void replace() {
    for (const Index index : members_) {
      used_[index] = true;
      if (index != joined_) {
        edits_.replace(index);
      }
    }
    edits_.replace(joined_);
    const std::array wires{states_[0].wire, states_[1].wire, states_[2].wire};
    edits_.add(steps_.tables().gate(Known::CCZ, wires));
    for (std::size_t place = 0; place < wires.size(); ++place) {
      edits_.add(rotation(Z, angles_[1U << place] - eighth()), wires[place]);
    }
    // Each whole turn on a parity is a sign.
    const double turns = angles_[3] + angles_[5] + angles_[6] + angles_[7] + (2 * eighth());
    edits_.phase.add((PI * std::rint(turns / (2 * PI))) - (eighth() / 2));
  }

  const StepList& steps_;
  std::vector<std::array<Index, 3>> next_;
  std::vector<bool> used_;
  Edits edits_;

  std::vector<WireState> states_;
  std::vector<Index> members_;
  std::array<double, 8> angles_{};  // By parity.
  Index joined_ = NO_STEP;
};

// Chooses the target of each controlled gate. It holds back a Hadamard on a wire for as long as
// that makes the wire's gates classical.
class Targets {
 public:
  explicit Targets(const StepList& steps)
      : steps_(steps),
        next_(adjacent_steps(steps, true)),
        held_(steps.width(), IDENTITY),
        last_(steps.width()),
        writer_(steps) {}

  StepList run() {
    Tables& tables = steps_.tables();
    for (Index index = 0; index < steps_.size(); ++index) {
      tick(index);
      const Step& step = steps_[index];
      if (step.is(Kind::QUATERNION)) {
        held_[step.on[0]] = multiply(step.q(), held_[step.on[0]]);
        last_[step.on[0]] = &step;
      } else if (is_controlled_x(step, tables) || tables.known(step) == Known::CCZ) {
        write(index, is_controlled_x(step, tables));
      } else {
        for (const Wire wire : steps_.wires(step)) {
          release(wire, false);
        }
        writer_.push(step);
      }
    }
    for (Wire wire = 0; wire < steps_.width(); ++wire) {
      release(wire, false);
    }
    return writer_.finish();
  }

 private:
  // Writes the single-qubit gates that a wire holds back. If `turned`, a Hadamard is factored out
  // of them and stays held.
  void release(Wire wire, bool turned) {
    const Quaternion q = turned ? multiply(conjugate(HADAMARD), held_[wire]) : held_[wire];
    if (q != IDENTITY) {
      const Step& last = *last_[wire];
      const bool stays = last.is(Kind::QUATERNION) && last.q() == q;
      writer_.push(quaternion_step(
          q, wire, stays ? steps_.tables().unlabelled(last.origin) : last.origin.derived()));
    }
    held_[wire] = turned ? HADAMARD : IDENTITY;
  }

  [[nodiscard]] bool turns_next(Index index, std::size_t place) const {
    const Index next = place < 3 ? next_[index][place] : NO_STEP;
    return next != NO_STEP && steps_[next].is(Kind::QUATERNION) && !is_classical(steps_[next].q());
  }

  // Of several wires that could be the target, it is the one that was written so, or else one that
  // has a Hadamard after the gate as well.
  void write(Index index, bool has_target) {
    const Step& old = steps_[index];
    const Wires wires = steps_.wires(old);
    const auto was_target = [&](std::size_t place) {
      return has_target && place + 1 == wires.size();
    };
    std::optional<std::size_t> target;
    for (std::size_t place = 0; place < wires.size(); ++place) {
      const bool turned = is_classical(multiply(HADAMARD, held_[wires[place]]));
      if (turned != was_target(place) &&
          (!target || was_target(place) || turns_next(index, place))) {
        target = place;
      }
    }
    if (!target && wires.size() > 3) {  // The table has no Z under three controls.
      target = wires.size() - 1;
    }
    std::vector<Wire> ordered(wires.begin(), wires.end());
    for (std::size_t place = 0; place < wires.size(); ++place) {
      last_[wires[place]] = held_[wires[place]] == IDENTITY ? &old : last_[wires[place]];
      release(wires[place], was_target(place) != (target == place));
      last_[wires[place]] = &old;
    }
    Tables& tables = steps_.tables();
    if (target) {
      std::swap(ordered[*target], ordered.back());
    }
    Step gate = target ? controlled_x(ordered, tables)
                       : tables.gate(wires.size() == 2 ? Known::CZ : Known::CCZ, ordered);
    gate.origin =
        tables.are_equal(gate, old) ? tables.unlabelled(old.origin) : old.origin.derived();
    writer_.push(gate);
  }

  const StepList& steps_;
  std::vector<std::array<Index, 3>> next_;
  std::vector<Quaternion> held_;   // By wire: the single-qubit gates that are not written yet.
  std::vector<const Step*> last_;  // By wire: the step that those come from.
  Writer writer_;
};

}  // namespace

bool is_controlled_x(const Step& step, const Tables& tables) {
  if (!step.is(Kind::NAMED) || !is_plain(step)) {
    return step.is(Kind::CX);
  }
  const Row& row = tables.row(step);
  return row.base == tables.gates()[tables.gates().id(Known::CCX)].base && row.controls > 0 &&
         row.controls <= 3;
}

Step controlled_x(Wires wires, Tables& tables) {
  if (wires.size() == 2) {
    return cx_step(wires[0], wires[1]);
  }
  const GateTable& gates = tables.gates();
  Step step = tables.gate(wires.size() == 3 ? gates.id(Known::CCX) : gates.id("c3x"));
  tables.set_wires(step, wires);
  return step;
}

bool is_not(const Quaternion& q) {
  return std::abs(q[0]) < TOLERANCE && std::abs(q[Z]) < TOLERANCE;
}

std::optional<ReversibleForm> reversible_form(const StepList& steps, const Coupling& coupling) {
  const Tables& tables = steps.tables();
  const StepList parts = expanded(steps, [&](const Step& step) {
    return is_controlled_x(step, tables) || tables.known(step) == Known::CCZ ||
           tables.wires(step).size() > 4;
  });
  const StepList recovered = Recovery(parts).run(coupling);
  if (std::ranges::count_if(
          recovered, [](const Step& step) { return step.is(Kind::NAMED) && step.width > 2; }) < 2) {
    return std::nullopt;
  }
  return ReversibleForm{Targets(recovered).run(), !recovered.is(parts)};
}

}  // namespace rqm
