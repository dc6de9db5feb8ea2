#include "clifford_t/merging.hpp"

#include <algorithm>

#include "clifford_t/pauli_products.hpp"
#include "clifford_t/runs.hpp"
#include "passes/resynthesis/windows.hpp"

namespace rqm::clifford_t {
namespace {

// How many earlier units are searched for a partner. It is empirical.
constexpr std::size_t LOOKBACK = 1000;

// Which pairs of rotations may become one general gate: none, those in which both need an
// approximation, or those in which at least one does. A merge keeps both from merging with others,
// so the sweeps allow these in turn.
enum class Pairs : std::uint8_t { NONE, INEXACT, ALL };

// The non-Clifford part of a step, with the Clifford gates before it pushed to the end.
struct Unit {
  // By axis: the Pauli products that stand for X, Y and Z in `gate`.
  std::array<Pauli, 4> paulis;
  // The only axis that the gate turns about, or 0.
  Axis axis = 0;
  Quaternion gate = IDENTITY;
  // The index of the step, or NO_STEP for a fence or a symbolic rotation, which never merges.
  Index step = NO_STEP;
  // If this was a rotation and has become a general gate, its original axis. The Pauli of the next
  // axis then comes from the merged unit, and may act on other wires.
  Axis grown_from = 0;
  // The X and Z of the wire that last shared a CX with this unit's wire.
  std::array<Pauli, 2> neighbour;

  [[nodiscard]] bool conflicts(const Pauli& other) const {
    return axis != 0 ? anticommute(paulis[axis], other)
                     : anticommute(paulis[X], other) || anticommute(paulis[Z], other);
  }
  [[nodiscard]] bool conflicts(const Unit& other) const {
    return other.axis != 0 ? conflicts(other.paulis[other.axis])
                           : conflicts(other.paulis[X]) || conflicts(other.paulis[Z]);
  }
  // The signed axis that a Pauli stands for, or 0.
  [[nodiscard]] Axis axis_for(const Pauli& pauli) const {
    for (const Axis each : AXES) {
      if (const int sign = sign_between(paulis[each], pauli);
          sign != 0 && (axis == 0 || axis == each)) {
        return sign * each;
      }
    }
    return 0;
  }
  // Whether a Pauli acts only on this wire and its neighbour.
  [[nodiscard]] bool is_near(const Pauli& pauli) const {
    Pauli product;
    for (const auto& [x, z] : {std::array{paulis[X], paulis[Z]}, neighbour}) {
      product = anticommute(pauli, z) ? product * x : product;
      product = anticommute(pauli, x) ? product * z : product;
    }
    return sign_between(product, pauli) != 0;
  }
};

// If q is a rotation about an axis followed by a Clifford, returns that axis and the Clifford. A
// Clifford gives axis 0 and itself, and any other gate gives axis 0 and the identity.
std::pair<Axis, Quaternion> split_off_clifford(const Quaternion& q) {
  if (action_of(q)) {
    return {0, q};
  }
  for (const Axis axis : AXES) {
    if (const Axis to = axis_image(q, axis); to != 0) {
      const Quaternion swap = exchange(axis, std::abs(to));
      return {axis, to > 0 ? swap : multiply(swap, pauli(next_axis(axis)))};
    }
  }
  return {0, IDENTITY};
}

class Merger {
 public:
  Merger(const StepList& steps, Pairs pairs, bool any_pair)
      : steps_(steps), pairs_(pairs), any_pair_(any_pair), fates_(steps.size(), Fate::STAYS) {}

  StepList run() {
    std::vector<Wire> partners(steps_.width(), NO_WIRE);
    sweep([&](Index index, const Tableau& tableau, Axis axis, const Quaternion& clifford) {
      const Step& step = steps_[index];
      if (step.is(Kind::CX)) {
        partners[step.on[0]] = step.on[1];
        partners[step.on[1]] = step.on[0];
        return;
      }
      if (step.is(Kind::QUATERNION) && clifford == step.q()) {
        return;
      }
      for (const Wire wire : steps_.wires(step)) {
        Unit unit;
        unit.paulis = {Pauli{}, tableau.x[wire], tableau.row(wire, Y), tableau.z[wire]};
        unit.axis = step.is(Kind::ROTATION) ? step.axis : axis;
        if (step.is(Kind::QUATERNION)) {
          unit.gate = multiply(conjugate(clifford), step.q());
          unit.step = index;
        }
        if (partners[wire] != NO_WIRE) {
          unit.neighbour = {tableau.x[partners[wire]], tableau.z[partners[wire]]};
        }
        place(unit);
      }
    });
    return std::ranges::count(fates_, Fate::ABSORBED) == 0 ? steps_ : written();
  }

 private:
  enum class Fate : std::uint8_t { STAYS, ABSORBED, ABSORBS };

  // Visits each step with the tableau before it, and with what `split_off_clifford` gives.
  template <class Visit>
  void sweep(const Visit& visit) const {
    Tableau tableau(steps_.width());
    for (Index index = 0; index < steps_.size(); ++index) {
      // A step may cost a search for a partner, so this polls 64 times as often as usual.
      tick((index * 64) + 63);
      const Step& step = steps_[index];
      const auto [axis, clifford] =
          step.is(Kind::QUATERNION) ? split_off_clifford(step.q()) : std::pair(0, IDENTITY);
      visit(index, tableau, axis, clifford);
      if (step.is(Kind::CX)) {
        tableau.cx(step.on[0], step.on[1]);
      } else if (clifford != IDENTITY) {
        tableau.clifford(step.on[0], action_of(clifford));
      }
    }
  }

  static std::size_t price(const Quaternion& q) {
    const std::optional<TWord>& word = known_word(rescaled(q));
    return word ? word->t_count() : ROTATION_PRICE;
  }

  // Merges a unit into an earlier one that it can reach, or else appends it.
  void place(const Unit& unit) {
    const std::size_t stop = units_.size() - std::min(units_.size(), LOOKBACK);
    for (std::size_t place = units_.size(); unit.step != NO_STEP && place-- > stop;) {
      Unit& earlier = units_[place];
      const bool obstructs = earlier.conflicts(unit);
      const bool same = unit.axis != 0 && earlier.axis_for(unit.paulis[unit.axis]) != 0;
      if ((obstructs || same) && earlier.step != NO_STEP && join(earlier, unit)) {
        fates_[earlier.step] = Fate::ABSORBS;
        fates_[unit.step] = Fate::ABSORBED;
        return;
      }
      if (obstructs) {
        break;
      }
    }
    units_.push_back(unit);
  }

  // Multiplies a unit into an earlier one, if their Paulis fit one qubit and that saves T gates.
  bool join(Unit& earlier, const Unit& unit) const {
    Unit joint = earlier;
    if (earlier.axis != 0 && earlier.conflicts(unit)) {
      const Axis own = unit.axis != 0 ? unit.axis : (earlier.conflicts(unit.paulis[X]) ? X : Z);
      if ((unit.axis != 0 && !may_pair(earlier, unit)) ||
          !(any_pair_ || earlier.is_near(unit.paulis[own]))) {
        return false;
      }
      const Axis second = next_axis(earlier.axis);
      joint.paulis[second] = unit.paulis[own];
      joint.paulis[next_axis(second)] =
          (earlier.paulis[earlier.axis] * unit.paulis[own]).times_i(3);
      joint.grown_from = std::exchange(joint.axis, 0);
    }
    Quaternion gate{unit.gate[0]};
    for (const Axis axis : AXES) {
      if (unit.axis == 0 || unit.axis == axis) {
        const Axis to = joint.axis_for(unit.paulis[axis]);
        if (to == 0) {
          return false;
        }
        gate[std::abs(to)] = to < 0 ? -unit.gate[axis] : unit.gate[axis];
      }
    }
    joint.gate = multiply(gate, earlier.gate);
    if (price(joint.gate) >= price(earlier.gate) + price(unit.gate)) {
      return false;
    }
    earlier = joint;
    return true;
  }

  [[nodiscard]] bool may_pair(const Unit& earlier, const Unit& unit) const {
    const int inexact = (price(earlier.gate) > 1 ? 1 : 0) + (price(unit.gate) > 1 ? 1 : 0);
    return pairs_ != Pairs::NONE && inexact >= (pairs_ == Pairs::ALL ? 1 : 2);
  }

  [[nodiscard]] StepList written() const {
    Writer writer(steps_);
    auto earlier = units_.begin();
    sweep([&](Index index, const Tableau& tableau, Axis, const Quaternion& clifford) {
      const Step& step = steps_[index];
      writer.derive_from(step);
      if (fates_[index] == Fate::STAYS) {
        writer.push(step);
        return;
      }
      if (fates_[index] == Fate::ABSORBS) {
        earlier = std::ranges::find(earlier, units_.end(), index, &Unit::step);
        write(*earlier, step.on[0], tableau, writer);
      }
      writer.push(clifford, step.on[0]);
    });
    return writer.finish();
  }

  // Writes a merged gate. If it acts on other wires, CX gates around it reduce it to this one.
  static void write(const Unit& merged, Wire wire, const Tableau& tableau, Writer& writer) {
    const Axis first = merged.grown_from;
    if (first == 0) {
      writer.push(merged.gate, wire);
      return;
    }
    const Axis second = next_axis(first);
    const Axis third = next_axis(second);
    const Pauli& far = merged.paulis[second];
    std::vector<Factor> others;
    Pauli product;
    Axis own = 0;
    for (Wire each = 0; each < tableau.x.size(); ++each) {
      const Axis axis =
          axis_with(anticommute(far, tableau.z[each]), anticommute(far, tableau.x[each]));
      if (axis == 0) {
        continue;
      }
      product = product * tableau.row(each, axis);
      if (each == wire) {
        own = axis;
      } else {
        others.push_back({each, axis});
      }
    }
    Quaternion gate = merged.gate;
    const double sign = sign_between(product, far);
    gate[second] = sign * (own == second ? merged.gate[second] : -merged.gate[third]);
    gate[third] = sign * (own == second ? merged.gate[third] : merged.gate[second]);
    fan_out(writer, {wire, first}, others);
    writer.push(gate, wire);
    fan_out(writer, {wire, first}, others);
  }

  const StepList& steps_;
  Pairs pairs_;
  bool any_pair_;
  std::vector<Fate> fates_;
  std::vector<Unit> units_;
};

}  // namespace

StepList merge_rotations(const StepList& steps, bool any_pair) {
  if (steps.width() > TABLEAU_WIRES) {
    return improve_windows(steps, TABLEAU_WIRES, 0, [&](const StepList& window) {
      return merge_rotations(window, any_pair);
    });
  }
  StepList result = steps;
  for (const Pairs pairs : {Pairs::NONE, Pairs::INEXACT, Pairs::ALL}) {
    for (int round = 0; round < 3; ++round) {
      const StepList start = result;
      result = Merger(start, pairs, any_pair).run();
      const StepList mirror = mirrored(result);
      const StepList back = Merger(mirror, pairs, any_pair).run();
      result = back.is(mirror) ? result : mirrored(back);
      if (result.is(start)) {
        break;
      }
    }
  }
  return result;
}

}  // namespace rqm::clifford_t
