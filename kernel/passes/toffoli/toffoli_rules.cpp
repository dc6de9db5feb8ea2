#include "passes/toffoli/toffoli_rules.hpp"

#include <algorithm>
#include <utility>

#include "passes/toffoli/reversible_form.hpp"
#include "support/watch.hpp"

namespace rqm {
namespace {

// How many gates of a wire are looked through.
constexpr std::ptrdiff_t LOOKAHEAD = 24;

// A Toffoli: target ⊕= first · second.
struct Product {
  Wire first;
  Wire second;
  Wire target;

  [[nodiscard]] bool has(Wire control) const { return first == control || second == control; }
  [[nodiscard]] Wire besides(Wire control) const { return first == control ? second : first; }
  bool operator==(const Product& other) const {
    return target == other.target && has(other.first) && has(other.second);
  }
};

// The later gates of a match always move back to its first.
class Matcher {
 public:
  explicit Matcher(const StepList& steps)
      : steps_(steps), by_wire_(steps.width()), moved_(steps.size()) {
    for (Index index = 0; index < steps.size(); ++index) {
      for (const Wire wire : steps.wires(steps[index])) {
        by_wire_[wire].push_back(index);
      }
    }
  }

  std::optional<Rewritten> run(Rules rules) {
    bool has_matched = false;
    for (Index index = 0; index < steps_.size(); ++index) {
      tick(index);
      if (moved_[index]) {
        continue;
      }
      if (match(index, rules)) {
        has_matched = true;
      } else {
        gathered_.push_back(steps_[index]);
        replaced_.push_back(steps_[index]);
      }
    }
    if (!has_matched) {
      return std::nullopt;
    }
    return Rewritten{steps_.with(std::move(gathered_), steps_.phase(), false),
                     steps_.with(std::move(replaced_), steps_.phase(), false)};
  }

 private:
  using Members = std::initializer_list<Index>;

  bool match(Index index, Rules rules) {
    const std::optional<Product> gate = product_at(index);
    if (rules == Rules::CANCELLATION) {
      return (gate || steps_[index].is(Kind::CX)) && cancel(index);
    }
    if (!gate) {
      return false;
    }
    const auto on_either_control = [&](auto rule) {
      return (this->*rule)(index, *gate) ||
             (this->*rule)(index, Product{gate->second, gate->first, gate->target});
    };
    if (rules == Rules::LADDERS) {
      return on_either_control(&Matcher::ladder);
    }
    return on_either_control(&Matcher::merge) || on_either_control(&Matcher::majority);
  }

  bool cancel(Index index) {
    const Step& step = steps_[index];
    return std::ranges::any_of(after(index, step.on[0]), [&](Index later) {
      const bool same =
          step.is(Kind::CX) ? steps_[later] == step : product_at(later) == product_at(index);
      return same && gather({index, later});
    });
  }

  // Takes the gate's first control as the rung. The rule pays only if the rung is toggled back in
  // the same way, so that the new gate has a partner. The gates on the rung must therefore be two
  // matching feet, one directly after the other.
  bool ladder(Index index, const Product& gate) {
    const auto [rung, control, target] = gate;
    const std::vector<Index>& sequence = by_wire_[rung];
    const auto foot_at = [&](std::ptrdiff_t place) -> std::optional<Product> {
      if (place < 0 || place + 3 > std::ssize(sequence)) {
        return std::nullopt;
      }
      const auto at = [&](std::ptrdiff_t offset) {
        return product_at(sequence.begin()[place + offset]);
      };
      const std::optional<Product> outer = at(0);
      const std::optional<Product> inner = at(1);
      const bool fits = outer && inner && outer == at(2) && outer->has(rung) &&
                        inner->target == rung && !inner->has(outer->target) &&
                        !inner->has(outer->besides(rung));
      return fits ? inner : std::nullopt;
    };
    const std::ptrdiff_t place = std::ranges::lower_bound(sequence, index) - sequence.begin();
    const std::optional<Product> inner = foot_at(place);
    if (!inner || (foot_at(place + 3) != inner && foot_at(place - 3) != inner) ||
        !gather({index, sequence.begin()[place + 1], sequence.begin()[place + 2]})) {
      return false;
    }
    add({inner->first, inner->second, control, target});
    add({inner->first, inner->second, rung});
    return true;
  }

  // Merges the gate with a later Toffoli that shares its first control and one other wire. The
  // exclusive or is always computed on the higher wire, so that a merge and its mirror image come
  // out alike and can be paired.
  bool merge(Index index, const Product& gate) {
    const Wire shared = gate.first;
    return std::ranges::any_of(after(index, shared), [&](Index later) {
      const std::optional<Product> other = product_at(later);
      if (!other || !other->has(shared) ||
          (other->target == gate.target) == other->has(gate.second) || !gather({index, later})) {
        return false;
      }
      if (other->target == gate.target) {
        add_on_sum(shared, gate.second, other->besides(shared), gate.target);
      } else {
        const auto [low, high] = std::minmax(gate.target, other->target);
        add({low, high});
        add({shared, gate.second, low});
        add({low, high});
      }
      return true;
    });
  }

  // Matches a carry: two Toffolis with the same target and first control. Between them, a CX adds
  // the other control of one of them to the shared control.
  bool majority(Index index, const Product& gate) {
    const Wire shared = gate.first;
    const std::span<const Index> next = after(index, shared);
    if (next.size() < 2 || !steps_[next[0]].is(Kind::CX) || steps_[next[0]].on[1] != shared) {
      return false;
    }
    const Wire source = steps_[next[0]].on[0];
    const std::optional<Product> other = product_at(next[1]);
    if (!other || other->target != gate.target || !other->has(shared) || other->has(gate.second) ||
        (source != gate.second && !other->has(source)) || !gather({index, next[0], next[1]})) {
      return false;
    }
    if (source == gate.second) {
      add({source, shared});
      add({source, gate.target});
    }
    add_on_sum(shared, gate.second, other->besides(shared), gate.target);
    if (source != gate.second) {
      add({source, gate.target});
      add({source, shared});
    }
    return true;
  }

  void add_on_sum(Wire shared, Wire a, Wire b, Wire target) {
    const auto [low, high] = std::minmax(a, b);
    add({low, high});
    add({shared, high, target});
    add({low, high});
  }

  void add(std::initializer_list<Wire> wires) {
    replaced_.emplace_back(controlled_x(wires, steps_.tables())).origin =
        gathered_.back().origin.derived();
  }

  [[nodiscard]] std::optional<Product> product_at(Index index) const {
    const Step& step = steps_[index];
    if (step.width != 3 || !is_controlled_x(step, steps_.tables())) {
      return std::nullopt;
    }
    return Product{step.on[0], step.on[1], step.on[2]};
  }

  [[nodiscard]] std::span<const Index> after(Index index, Wire wire) const {
    const auto begin = std::ranges::upper_bound(by_wire_[wire], index);
    return {begin, begin + std::min(LOOKAHEAD, by_wire_[wire].end() - begin)};
  }

  [[nodiscard]] Axis axis_on(Index index, Wire wire) const {
    const Step& step = steps_[index];
    const Wires wires = steps_.wires(step);
    const std::size_t place = place_among(wires, wire);
    // Only the gates that reversible logic is made of are passed.
    const bool is_logic = step.is_gate() && wires.size() <= 4;
    const Axis axis = is_logic ? steps_.tables().axis_on(step, place) : 0;
    return axis == X && step.width == 1 && !(step.is(Kind::QUATERNION) && is_not(step.q())) ? 0
                                                                                            : axis;
  }

  // Whether a member commutes with every other gate that is left between it and the first.
  [[nodiscard]] bool can_move(Index member, Members members) const {
    return !moved_[member] && std::ranges::all_of(steps_.wires(steps_[member]), [&](Wire wire) {
      const Axis axis = axis_on(member, wire);
      for (const Index between : after(*members.begin(), wire)) {
        if (between == member) {
          return true;
        }
        if (!moved_[between] && std::ranges::find(members, between) == members.end() &&
            axis_on(between, wire) != axis) {
          break;
        }
      }
      return false;
    });
  }

  // Brings the members together if they can be. The caller then adds their replacement.
  bool gather(Members members) {
    if (!std::all_of(members.begin() + 1, members.end(),
                     [&](Index member) { return can_move(member, members); })) {
      return false;
    }
    for (const Index member : members) {
      moved_[member] = true;
      gathered_.push_back(steps_[member]);
    }
    return true;
  }

  const StepList& steps_;
  std::vector<std::vector<Index>> by_wire_;  // By wire: its steps.
  std::vector<bool> moved_;
  std::vector<Step> gathered_;
  std::vector<Step> replaced_;
};

}  // namespace

std::optional<Rewritten> apply_rules(const StepList& steps, Rules rules) {
  return Matcher(steps).run(rules);
}

}  // namespace rqm
