#include "passes/commutation/orientation.hpp"

#include <optional>
#include <utility>

#include "steps/writer.hpp"

namespace rqm {
namespace {

// Union-find, in which each element knows whether it differs from its root.
class Parities {
 public:
  explicit Parities(std::size_t size) : parents_(identity_permutation(size)), differs_(size) {}

  std::pair<Index, bool> find(Index element) {
    unsigned differs = 0;
    while (parents_[element] != element) {
      differs_[element] ^= differs_[parents_[element]];  // Halve the path.
      differs ^= differs_[element];
      element = parents_[element] = parents_[parents_[element]];
    }
    return {element, differs != 0};
  }

  void relate(Index a, Index b, bool differ) {
    const auto [root_a, flip_a] = find(a);
    const auto [root_b, flip_b] = find(b);
    if (root_a != root_b) {
      parents_[std::max(root_a, root_b)] = std::min(root_a, root_b);
      differs_[std::max(root_a, root_b)] = differ == (flip_a == flip_b) ? 1 : 0;
    }
  }

 private:
  std::vector<Index> parents_;
  std::vector<std::uint8_t> differs_;
};

// The kinds of constraint, by what stands between two steps on a wire. BARE_ALIKE and BARE_UNLIKE
// have no gate there, between equal and unequal axes. ALIGNED has a gate that takes the first axis
// to the second, and ACROSS one that takes it to a perpendicular.
enum Rank : std::uint8_t { BARE_ALIKE, BARE_UNLIKE, ALIGNED, ACROSS };

struct Constraint {
  Rank rank;
  bool differ;  // Whether just one of the two should be reversed.
};

// For the gate, if any, between steps with these axes. A step that is no CX has the axis 0.
std::optional<Constraint> constraint(const Step* gate, Axis previous, Axis axis) {
  if (gate == nullptr) {
    return Constraint{previous == axis ? BARE_ALIKE : BARE_UNLIKE, false};
  }
  if (previous != 0 && axis != 0) {
    const double along = overlap(gate->q(), previous, axis);
    if (along > 1 - TOLERANCE) {
      return Constraint{ALIGNED, previous != axis};
    }
    return along < TOLERANCE ? std::optional(Constraint{ACROSS, previous == axis}) : std::nullopt;
  }
  const Quaternion reversed =
      previous != 0 ? multiply(gate->q(), HADAMARD) : multiply(HADAMARD, gate->q());
  return is_about(reversed, X + Z - previous - axis) ? std::optional(Constraint{ACROSS, true})
                                                     : std::nullopt;
}

// A variable for each CX that can be reversed, from 1. Element 0 stands for all other steps.
class Constraints {
 public:
  Constraints(const StepList& steps, const Coupling& coupling) : states_(steps.width()) {
    for (Index index = 0; index < steps.size(); ++index) {
      tick(index);
      const Step& step = steps[index];
      if (step.is(Kind::QUATERNION)) {
        states_[step.on[0]].gate = &step;
      } else if (step.is(Kind::CX)) {
        const bool fixed = coupling.is_one_way(step.on[0], step.on[1]);
        const bool wrong = fixed && !coupling.allows(step.on[0], step.on[1]);
        const Index element = fixed ? 0 : elements_++;
        link(step.on[0], {element, Z, wrong});
        link(step.on[1], {element, X, wrong});
      } else {
        for (const Wire wire : steps.wires(step)) {
          link(wire, {});
        }
      }
    }
    for (Wire wire = 0; wire < steps.width(); ++wire) {
      link(wire, {});
    }
  }

  [[nodiscard]] Parities solve(bool may_add_gates) const {
    Parities parities(elements_);
    for (const Rank rank : {BARE_ALIKE, may_add_gates ? ALIGNED : BARE_UNLIKE,
                            may_add_gates ? BARE_UNLIKE : ALIGNED, ACROSS}) {
      for (const auto& [a, b, differ] : by_rank_[rank]) {
        parities.relate(a, b, differ);
      }
    }
    return parities;
  }

 private:
  // The last step on a wire that is no quaternion, and the quaternion after it.
  struct WireState {
    Index element = 0;
    Axis axis = 0;
    bool must_reverse = false;
    const Step* gate = nullptr;
  };
  struct Relation {
    Index a;
    Index b;
    bool differ;
  };

  void link(Wire wire, const WireState& now) {
    const WireState old = std::exchange(states_[wire], now);
    if (old.element == now.element) {
      return;
    }
    if (const std::optional<Constraint> found = constraint(old.gate, old.axis, now.axis)) {
      by_rank_[found->rank].push_back(
          {old.element, now.element, found->differ == (old.must_reverse == now.must_reverse)});
    }
  }

  std::vector<WireState> states_;
  std::array<std::vector<Relation>, 4> by_rank_;
  Index elements_ = 1;
};

template <class Chosen>
StepList reversed(const StepList& steps, Chosen chosen) {
  Edits edits;
  for (Index index = 0; index < steps.size(); ++index) {
    if (const auto [a, b, unused] = steps[index].on; steps[index].is(Kind::CX) && chosen(a, b)) {
      // The quaternion of H squares to -1, and there are two such pairs.
      edits.replace(index);
      edits.add(HADAMARD, a);
      edits.add(HADAMARD, b);
      edits.add(cx_step(b, a));
      edits.add(HADAMARD, a);
      edits.add(HADAMARD, b);
    }
  }
  return edits.apply(steps);
}

}  // namespace

StepList orient(const StepList& steps, const Coupling& coupling, bool may_add_gates) {
  Parities parities = Constraints(steps, coupling).solve(may_add_gates);
  Index element = 0;
  return reversed(steps, [&](Wire a, Wire b) {
    return coupling.is_one_way(a, b) ? !coupling.allows(a, b) : parities.find(++element).second;
  });
}

StepList redirect(const StepList& steps, const Coupling& coupling) {
  if (!coupling.has_one_way_links()) {
    return steps;
  }
  return reversed(steps, [&](Wire a, Wire b) { return !coupling.allows(a, b); });
}

}  // namespace rqm
