#include "passes/basis/one_qubit_gates.hpp"

#include <algorithm>
#include <utility>

#include "algebra/euler.hpp"
#include "steps/writer.hpp"

namespace rqm {
namespace {

// Rescaling such a quaternion would only disturb its last bits.
bool has_exact_norm(const Quaternion& q) { return std::abs(squared_norm(q) - 1) < 2 * NOISE; }

// The decompositions of recent quaternions, since most circuits have few distinct ones.
class Decompositions {
 public:
  struct Entry {
    std::vector<Letter> word;
    double phase = 0;
  };

  explicit Decompositions(const OneQubitDecomposer& decomposer) : decomposer_(decomposer) {}

  // The pointer is valid until the next call. It is null if the gates cannot express q.
  const Entry* operator()(const Quaternion& q) {
    constexpr std::size_t CAPACITY = 2048;
    if (places_.size() == CAPACITY) {
      poll();
      places_.clear();
    }
    if (const std::size_t* place = places_.find(key_of(q))) {
      return &entries_[*place];
    }
    const std::size_t place = places_.size();
    entries_.resize(std::max(entries_.size(), place + 1));
    if (!find(q, entries_[place])) {
      return nullptr;
    }
    places_[key_of(q)] = place;
    return &entries_[place];
  }

  std::size_t length(const Quaternion& q) {
    const Entry* entry = (*this)(canonical(q).q);
    return entry == nullptr ? NO_STEP : entry->word.size();
  }

 private:
  bool find(const Quaternion& q, Entry& entry) const {
    if (const std::optional<Decomposition> decomposition = decomposer_.decompose(q)) {
      entry.word.assign(decomposition->word.begin(), decomposition->word.end());
      entry.phase = decomposition->phase;
      return true;
    }
    poll();
    const std::optional<FixedWord> word = decomposer_.words().search(q);
    const std::optional<double> phase =
        word ? missing_phase(decomposer_.words().product(*word), q) : std::nullopt;
    if (!word || !phase) {
      return false;
    }
    entry = {{}, *phase};
    for (const RowId row : *word) {
      entry.word.push_back({row});
    }
    return true;
  }

  const OneQubitDecomposer& decomposer_;
  FlatMap<Bits<4>, std::size_t> places_;
  std::vector<Entry> entries_;
};

template <class Take>
void for_each_letter(const Decompositions::Entry& decomposition, const Step& gate, Take take) {
  const Origin origin = decomposition.word.size() == 1 ? gate.origin : gate.origin.derived();
  for (const Letter& letter : decomposition.word) {
    take(Step{.values = letter.angles,
              .on = gate.on,
              .origin = origin,
              .kind = Kind::NAMED,
              .row = letter.row});
  }
}

class Balancer {
 public:
  Balancer(const StepList& steps, const OneQubitDecomposer& decomposer)
      : source_(steps), steps_(steps.begin(), steps.end()), decompositions_(decomposer) {}

  StepList run(Reach reach) {
    // For each wire, the last single-qubit gate, and the axis whose rotations commute with all
    // steps since then.
    struct WireState {
      Index gate = NO_STEP;
      Axis axis = 0;
    };
    std::vector<WireState> states(source_.width());
    for (Index index = 0; index < steps_.size(); ++index) {
      tick(index);
      Step& step = steps_[index];
      if (step.is(Kind::QUATERNION) || step.is(Kind::ROTATION)) {
        if (const WireState state = std::exchange(states[step.on[0]], {index, step.axis});
            state.gate != NO_STEP) {
          balance(steps_[state.gate], step, state.axis, reach);
        }
        continue;
      }
      const Wires wires = source_.wires(step);
      for (std::size_t place = 0; place < wires.size(); ++place) {
        WireState& state = states[wires[place]];
        const Axis axis = reach == Reach::ALL_GATES ? source_.tables().axis_on(step, place) : 0;
        state = axis != 0 && (state.axis == 0 || state.axis == axis) ? WireState{state.gate, axis}
                                                                     : WireState{};
      }
    }
    phase_.add(source_.phase());
    return fused(source_.with(std::move(steps_), phase_.total(), false), Fusion::CONSTANTS);
  }

 private:
  std::size_t length(const Step& gate) {
    return gate.is(Kind::ROTATION) ? 0 : decompositions_.length(gate.q());
  }

  // Moves a rotation about `axis` between two gates, if that shortens their decompositions in
  // total. It tries the angles that remove an outer Euler rotation of either, or leave a quarter
  // turn. A symbolic rotation absorbs any constant angle at no cost.
  void balance(Step& early, Step& late, Axis axis, Reach reach) {
    axis = axis == 0 ? late.axis : axis;
    const bool symbolic = early.is(Kind::ROTATION) || late.is(Kind::ROTATION);
    if (axis == 0 || (late.is(Kind::ROTATION) && late.axis != axis) ||
        (!symbolic && reach != Reach::ALL_GATES)) {
      return;
    }
    SmallVector<double, 8> angles;
    if (early.is(Kind::QUATERNION)) {
      const double trailing = euler_angles(early.q(), axis, next_axis(axis)).last;
      angles.append(std::array{trailing, trailing - (PI / 2), trailing + PI, trailing + (PI / 2)});
    }
    if (late.is(Kind::QUATERNION)) {
      const Euler parts = euler_angles(late.q(), axis, next_axis(axis));
      const double leading = parts.middle == 0 || parts.middle == PI
                                 ? (parts.middle == 0 ? parts.last : -parts.last)
                                 : parts.first;
      angles.push_back(-leading);
      if (symbolic) {
        angles.append(std::array{PI - leading, (PI / 2) - leading, -(PI / 2) - leading});
      }
    }
    std::size_t shortest = length(early) + length(late);
    std::optional<double> best;
    for (const double angle : angles) {
      const std::size_t first = length(turned(early, axis, -angle, true));
      const std::size_t both =
          first < shortest ? first + length(turned(late, axis, angle, false)) : first;
      if (both < shortest) {
        shortest = both;
        best = angle;
      }
    }
    if (best) {
      turn(early, axis, -*best, true);
      turn(late, axis, *best, false);
    }
  }

  // The gate with a rotation after it, or before it.
  static Step turned(Step gate, Axis axis, double angle, bool after) {
    if (gate.is(Kind::ROTATION)) {
      gate.values[0] += angle;
    } else {
      const Quaternion turn = rotation(axis, angle);
      gate.values = after ? multiply(turn, gate.q()) : multiply(gate.q(), turn);
    }
    gate.origin = gate.origin.derived();
    return gate;
  }

  void turn(Step& gate, Axis axis, double angle, bool after) {
    gate = turned(gate, axis, angle, after);
    if (source_.tables().known(gate) == Known::P) {
      phase_.add(-angle / 2);
    }
  }

  const StepList& source_;
  std::vector<Step> steps_;
  Decompositions decompositions_;
  PhaseSum phase_;
};

}  // namespace

StepList decompose_one_qubit(const StepList& steps, const OneQubitDecomposer& decomposer) {
  if (std::ranges::find(steps, Kind::QUATERNION, &Step::kind) == steps.end()) {
    return steps;
  }
  Writer writer(steps, Fusion::NONE);
  Decompositions decompositions(decomposer);
  for (const Step& step : steps) {
    if (!step.is(Kind::QUATERNION)) {
      writer.push(step);
      continue;
    }
    const Decompositions::Entry* decomposition =
        decompositions(has_exact_norm(step.q()) ? step.q() : rescaled(step.q()));
    require(decomposition != nullptr, "the rotations of a backend must be universal");
    for_each_letter(*decomposition, step, [&](const Step& letter) { writer.push(letter); });
    writer.phase.add(decomposition->phase);
  }
  return writer.finish();
}

StepList in_basis(const StepList& steps, const Basis& basis) {
  const Tables& tables = steps.tables();
  Writer writer(steps, Fusion::NONE);
  Decompositions decompositions(*basis.decomposer);
  const auto push = [&](Step gate) {
    const RowId row = tables.gates()[tables.row_of(gate)].main;
    if (!tables.controls(gate).empty() || !basis.decomposer->has(row)) {
      basis.refuse(gate);
    }
    if (basis.written_as[row] != tables.row_of(gate)) {
      gate.kind = gate.is(Kind::CX) ? Kind::NAMED : gate.kind;
      gate.row = basis.written_as[row];
    }
    writer.push(gate);
  };
  for (const Step& step : steps) {
    if (step.is(Kind::QUATERNION)) {
      const auto [q, flip] = has_exact_norm(step.q()) ? canonical(step.q()) : tidied(step.q());
      if (const Decompositions::Entry* decomposition = decompositions(q)) {
        for_each_letter(*decomposition, step, push);
        writer.phase.add(decomposition->phase + flip);
      } else if (basis.decomposer->has(Known::QUAT)) {
        writer.push(step);
      } else {
        basis.refuse(quaternion_step(q, step.on[0], step.origin.derived()));
      }
    } else {
      step.is_gate() ? push(step) : writer.push(step);
    }
  }
  return writer.finish();
}

StepList rebalance(const StepList& steps, const Basis& basis, Reach reach) {
  const OneQubitDecomposer& decomposer = *basis.decomposer;
  reach =
      decomposer.is_universal() && !decomposer.takes_one_gate() ? reach : Reach::SYMBOLIC_ANGLES;
  if (reach == Reach::SYMBOLIC_ANGLES &&
      std::ranges::find(steps, Kind::ROTATION, &Step::kind) == steps.end()) {
    return steps;
  }
  return Balancer(steps, decomposer).run(reach);
}

}  // namespace rqm
