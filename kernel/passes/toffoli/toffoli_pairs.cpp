#include "passes/toffoli/toffoli_pairs.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "passes/toffoli/reversible_form.hpp"
#include "support/watch.hpp"

namespace rqm {
namespace {

// Hash-consed Boolean terms: equal numbers are equal functions, although equal functions may have
// different numbers. A value is an exclusive or of *atoms*. An atom is the constant 1, an unknown,
// or a product of values. The value 0 is the constant 1.
class Values {
 public:
  using Value = Index;

  Values() { number_of({ONE}); }

  Value unknown() { return number_of({atoms_++}); }
  Value negation(Value value) { return sum(value, 0); }
  // The factors are sorted.
  Value product(const std::vector<Value>& factors) {
    if (factors.size() == 1) {
      return factors[0];
    }
    const auto [place, is_new] = products_.try_emplace(factors);
    return is_new ? place->second = unknown() : place->second;
  }
  Value sum(Value a, Value b) {
    Atoms atoms;
    std::ranges::set_symmetric_difference(*sums_[a], *sums_[b], std::back_inserter(atoms));
    return atoms.size() > LONGEST ? unknown() : number_of(std::move(atoms));
  }

 private:
  using Atoms = std::vector<Index>;
  static constexpr Index ONE = 0;
  // A longer sum is replaced by a new unknown, which keeps the time linear.
  static constexpr std::size_t LONGEST = 64;

  Value number_of(Atoms atoms) {
    const auto [place, is_new] = numbers_.try_emplace(std::move(atoms), sums_.size());
    if (is_new) {
      sums_.push_back(&place->first);
    }
    return place->second;
  }

  Index atoms_ = ONE + 1;
  std::map<Atoms, Value> numbers_;
  std::vector<const Atoms*> sums_;
  std::map<std::vector<Value>, Value> products_;
};
using Value = Values::Value;

struct Toffoli {
  Index step;
  std::vector<Value> controls;  // In the order of its wires.
  Index partner = NO_STEP;
  // The Toffolis before it and after it on its target, if no other gate is between.
  std::array<Index, 2> neighbours{NO_STEP, NO_STEP};
};

class Pairing {
 public:
  explicit Pairing(const StepList& steps)
      : steps_(steps), on_(steps.width()), last_(steps.width(), NO_STEP) {
    std::ranges::generate(on_, [&] { return values_.unknown(); });
    for (Index index = 0; index < steps.size(); ++index) {
      tick(index);
      follow(index);
    }
  }

  // Nothing is fused, so that the result differs from the input only in the pairs.
  StepList run() {
    if (std::ranges::all_of(toffolis_,
                            [](const Toffoli& each) { return each.partner == NO_STEP; })) {
      return steps_;
    }
    std::vector<Step> result;
    Index number = 0;
    for (Index index = 0; index < steps_.size(); ++index) {
      const bool is_toffoli = number < toffolis_.size() && toffolis_[number].step == index;
      const Index partner = is_toffoli ? toffolis_[number].partner : NO_STEP;
      if (partner == NO_STEP) {
        result.push_back(steps_[index]);
      } else {
        const auto [first, second] = std::minmax(number, partner);
        write(toffolis_[number], order_of(toffolis_[first], toffolis_[second]), number == second,
              result);
      }
      number += is_toffoli ? 1 : 0;
    }
    return steps_.with(std::move(result), steps_.phase(), false);
  }

 private:
  void follow(Index index) {
    const Step& step = steps_[index];
    const Wires wires = steps_.wires(step);
    const Wire target = wires.empty() ? 0 : wires.back();
    const Tables& tables = steps_.tables();
    Index toffoli = NO_STEP;
    if (step.is(Kind::CX)) {
      on_[target] = values_.sum(on_[target], on_[wires[0]]);
    } else if (is_controlled_x(step, tables)) {
      toffoli = static_cast<Index>(toffolis_.size());
      add_toffoli(index, wires);
    } else if (step.is(Kind::QUATERNION) && is_not(step.q())) {
      on_[target] = values_.negation(on_[target]);
    } else if (step.width > 3 || !step.is_gate() || tables.axis_on(step, 0) != Z) {
      for (const Wire wire : wires) {
        on_[wire] = values_.unknown();
      }
    }
    for (const Wire wire : wires) {
      last_[wire] = wire == target ? toffoli : NO_STEP;
    }
  }

  void add_toffoli(Index index, Wires wires) {
    const auto number = static_cast<Index>(toffolis_.size());
    const Wire target = wires.back();
    Toffoli& toffoli = toffolis_.emplace_back(Toffoli{index, {}});
    for (const Wire wire : wires.first(wires.size() - 1)) {
      toffoli.controls.push_back(on_[wire]);
    }
    if (const Index before = last_[target]; before != NO_STEP) {
      toffoli.neighbours[0] = before;
      toffolis_[before].neighbours[1] = number;
    }
    std::vector<Value> factors = toffoli.controls;
    std::ranges::sort(factors);
    const Value product = values_.product(factors);
    const Value found = std::exchange(on_[target], values_.sum(on_[target], product));
    if (const auto open = open_.find({product, found}); open != open_.end()) {
      toffoli.partner = open->second;
      toffolis_[open->second].partner = number;
      open_.erase(open);
    } else {
      open_[{product, on_[target]}] = number;
    }
  }

  // Orders the controls of a pair. The last control of a relative-phase gate has the outermost CX,
  // which cancel against a neighbouring such gate on the target if that has the same last control.
  // So the control that most neighbours share goes last.
  [[nodiscard]] std::vector<Value> order_of(const Toffoli& first, const Toffoli& second) const {
    std::vector<Value> order = first.controls;
    std::ranges::stable_sort(order, {}, [&](Value value) {
      std::ptrdiff_t shared = 0;
      for (const Index near :
           {first.neighbours[0], first.neighbours[1], second.neighbours[0], second.neighbours[1]}) {
        shared += near == NO_STEP ? 0 : std::ranges::count(toffolis_[near].controls, value);
      }
      return shared;
    });
    return order;
  }

  // rccx is its own inverse, and that of rc3x is rc3x between two X on the target.
  void write(const Toffoli& toffoli, const std::vector<Value>& order, bool inverse,
             std::vector<Step>& result) {
    Tables& tables = steps_.tables();
    const Wires old = steps_.wires(steps_[toffoli.step]);
    std::vector<Wire> wires;
    wires.reserve(old.size());
    for (const Value value : order) {
      wires.push_back(old[place_among(toffoli.controls, value)]);
    }
    wires.push_back(old.back());
    Step step = tables.gate(tables.gates().id(order.size() == 2 ? "rccx" : "rc3x"));
    tables.set_wires(step, wires);
    step.origin = steps_[toffoli.step].origin.derived();
    if (inverse && order.size() == 3) {
      result.insert(result.end(), {quaternion_step(pauli(X), old.back(), step.origin), step,
                                   quaternion_step(conjugate(pauli(X)), old.back(), step.origin)});
    } else {
      result.push_back(step);
    }
  }

  const StepList& steps_;
  Values values_;
  std::vector<Value> on_;    // By wire.
  std::vector<Index> last_;  // By wire: the Toffoli whose target it is, if that is its last gate.
  std::vector<Toffoli> toffolis_;
  // The Toffolis without a partner, by the product of their controls and the value that they left.
  std::map<std::pair<Value, Value>, Index> open_;
};

}  // namespace

StepList pair_toffolis(const StepList& steps) { return Pairing(steps).run(); }

}  // namespace rqm
