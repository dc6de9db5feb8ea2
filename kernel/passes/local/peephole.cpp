#include "passes/local/peephole.hpp"

#include <algorithm>
#include <ranges>
#include <string>
#include <utility>

#include "support/small_vector.hpp"
#include "support/watch.hpp"

namespace rqm {
namespace {

// How far back a gate looks for a partner, and the longest word that is shortened at once.
constexpr std::size_t LOOKBACK = 24;
using Nearby = SmallVector<Index, LOOKBACK>;

class Sweep {
 public:
  Sweep(const StepList& source, const WordTable& words)
      : source_(source), tables_(source.tables()), words_(words), by_wire_(source.width()) {
    steps_.reserve(source.size());
    phase_.add(source.phase());
  }

  void push(const Step& step) {
    if (step.is_gate() &&
        (step.width > 1 ? cancel(step) : is_letter(step) && (shorten(step) || conjugate(step)))) {
      return;
    }
    for (const Wire wire : tables_.wires(step)) {
      by_wire_[wire].push_back(static_cast<Index>(steps_.size()));
    }
    steps_.push_back(step);
    removed_.push_back(false);
  }

  StepList finish() {
    std::size_t kept = 0;
    for (std::size_t index = 0; index < steps_.size(); ++index) {
      if (!removed_[index]) {
        steps_[kept++] = steps_[index];
      }
    }
    steps_.resize(kept);
    return source_.with(std::move(steps_), phase_.total(), false);
  }

 private:
  [[nodiscard]] bool is_letter(const Step& step) const {
    return step.is(Kind::NAMED) && is_plain(step) && tables_.row(step).fixed &&
           tables_.known(step) != Known::ID;
  }

  void remove(Index index) {
    for (const Wire wire : tables_.wires(steps_[index])) {
      std::vector<Index>& sequence = by_wire_[wire];
      sequence.erase(std::ranges::find(std::views::reverse(sequence), index).base() - 1);
    }
    removed_[index] = true;
  }

  // The steps on a wire, latest first, up to the first for which `passes` is false.
  template <class Passes>
  [[nodiscard]] Nearby latest(Wire wire, Passes passes) const {
    Nearby found;
    for (auto step = by_wire_[wire].rbegin();
         step != by_wire_[wire].rend() && found.size() < LOOKBACK; ++step) {
      found.push_back(*step);
      if (!passes(steps_[*step])) {
        break;
      }
    }
    return found;
  }

  // The earlier steps that a gate can reach by commuting backwards on one of its wires, which is
  // the one at `place`.
  [[nodiscard]] Nearby reachable(const Step& gate, std::size_t place) const {
    const Wire wire = tables_.wires(gate)[place];
    const Axis axis = tables_.axis_on(gate, place);
    return latest(wire, [&](const Step& other) {
      const Wires wires = tables_.wires(other);
      return axis != 0 && tables_.axis_on(other, place_among(wires, wire)) == axis;
    });
  }

  // Replaces the longest word that ends in this gate and has a cheaper form.
  bool shorten(const Step& gate) {
    const Nearby run = latest(gate.on[0], [&](const Step& step) { return is_letter(step); });
    const std::span members(
        run.begin(), std::ranges::find_if(run, [&](Index i) { return !is_letter(steps_[i]); }));
    for (std::size_t length = members.size(); length > 0; --length) {
      if (replace(members.first(length), gate)) {
        return true;
      }
    }
    const Nearby nearby = reachable(gate, 0);
    for (std::size_t place = 1; place < nearby.size(); ++place) {
      const Step& other = steps_[nearby[place]];
      if (is_letter(other) && tables_.axis_on(other, 0) == tables_.axis_on(gate, 0) &&
          replace({&nearby[place], 1}, gate)) {
        return true;
      }
    }
    return false;
  }

  // The members are given from the latest, and the gate follows them all.
  bool replace(std::span<const Index> members, const Step& gate) {
    word_.clear();
    for (std::size_t place = members.size(); place-- > 0;) {
      word_.push_back(steps_[members[place]].row);
    }
    word_.push_back(gate.row);
    const Phased old = words_.product(word_);
    const FixedWord* shorter = words_.look_up(old.q);
    if (shorter == nullptr || shorter->size() >= word_.size() ||
        words_.price(*shorter) > words_.price(word_)) {
      return false;
    }
    const std::optional<double> phase = missing_phase(words_.product(*shorter), old.q);
    if (!phase) {
      return false;
    }
    phase_.add(old.phase + *phase);
    for (const Index index : members) {
      remove(index);
    }
    for (const RowId row : *shorter) {
      push({.on = gate.on, .origin = gate.origin.derived(), .kind = Kind::NAMED, .row = row});
    }
    return true;
  }

  // Cancels a multi-qubit gate against an earlier inverse that it can reach on all its wires.
  bool cancel(const Step& gate) {
    for (const Index index : reachable(gate, 0)) {
      const Step& earlier = steps_[index];
      if (!earlier.is_gate() || earlier.width != gate.width ||
          !is_same_on(gate, tables_.wires(earlier))) {
        continue;
      }
      bool reached = true;
      for (std::size_t place = 1; reached && place < tables_.wires(gate).size(); ++place) {
        reached = std::ranges::count(reachable(gate, place), index) != 0;
      }
      if (reached && undoes(earlier, gate)) {
        remove(index);
        return true;
      }
    }
    return false;
  }

  // Whether the gate would be the same on these wires.
  [[nodiscard]] bool is_same_on(const Step& gate, Wires others) const {
    const Wires wires = tables_.wires(gate);
    if (std::ranges::equal(wires, others)) {
      return true;
    }
    if (gate.is(Kind::CX) || !std::ranges::is_permutation(wires, others)) {
      return false;
    }
    const Row& row = tables_.row(gate);
    if (row.symmetric && tables_.controls(gate).empty()) {
      return true;
    }
    const std::string states = tables_.controls(gate) + std::string(row.controls, '1');
    for (std::size_t place = 0; place < wires.size(); ++place) {
      const auto other = place_among(others, wires[place]);
      if (other != place &&
          (std::max(place, other) >= states.size() || states[place] != states[other])) {
        return false;
      }
    }
    return true;
  }

  bool undoes(const Step& first, const Step& second) {
    if (first.is(Kind::CX) || second.is(Kind::CX)) {
      return first.kind == second.kind;
    }
    const Row& base = tables_.gates()[tables_.row(first).base];
    if (base.additive) {
      std::vector<Angle> inverse = tables_.arguments(first);
      inverse[0].add(std::exchange(inverse[0], {}), -1);
      return first.row == second.row && tables_.controls(first) == tables_.controls(second) &&
             inverse == tables_.arguments(second);
    }
    if (base.parameters != 0 || !is_plain(first) || !is_plain(second) ||
        tables_.row(second).parameters != 0) {
      return tables_.undoes(first, second);
    }
    std::optional<bool>& known = inverses_[(Word{first.row} << 8U) | second.row];
    if (!known) {
      known = tables_.undoes(first, second);
    }
    return *known;
  }

  // If this H ends the pattern H, CX, H on a target, rewrites that as CZ. Likewise for CZ, CCX and
  // CCZ.
  bool conjugate(const Step& gate) {
    using enum Known;
    const std::vector<Index>& sequence = by_wire_[gate.on[0]];
    if (tables_.known(gate) != H || sequence.size() < 2 ||
        tables_.known(steps_[sequence[sequence.size() - 2]]) != H) {
      return false;
    }
    Step& middle = steps_[sequence.back()];
    for (const auto& [from, to] : {std::pair{CX, CZ}, {CZ, CX}, {CCX, CCZ}, {CCZ, CCX}}) {
      if (tables_.known(middle) == from && tables_.wires(middle).back() == gate.on[0]) {
        const Origin origin = middle.origin.derived();
        middle = tables_.gate(to, tables_.wires(middle));
        middle.origin = origin;
        remove(sequence[sequence.size() - 2]);
        return true;
      }
    }
    return false;
  }

  const StepList& source_;
  Tables& tables_;
  const WordTable& words_;
  std::vector<Step> steps_;
  std::vector<bool> removed_;
  std::vector<std::vector<Index>> by_wire_;  // By wire: the steps on it.
  FlatMap<Word, std::optional<bool>> inverses_;
  FixedWord word_;
  PhaseSum phase_;
};

}  // namespace

StepList peephole(const StepList& steps, const WordTable& words) {
  Sweep sweep(steps, words);
  for (Index index = 0; index < steps.size(); ++index) {
    tick(index);
    sweep.push(steps.tables().resolved(steps[index]));
  }
  return sweep.finish();
}

}  // namespace rqm
