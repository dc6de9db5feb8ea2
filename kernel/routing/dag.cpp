#include "routing/dag.hpp"

#include <algorithm>

#include "steps/origins.hpp"
#include "steps/writer.hpp"

namespace rqm {
namespace {

constexpr double COMMUTATOR_TOLERANCE = 1e-13;

// On one of its wires, a node is `before`, then something that commutes with `axis`, then `after`.
struct Symmetry {
  Axis axis = 0;
  Quaternion before = IDENTITY;
  Quaternion after = IDENTITY;
};

// The entanglers of a two-qubit block with this many Cartan angles of 0, and this many of π/2.
int entanglers_for(Entangler entangler, int zeros, int halves) {
  if (entangler == Entangler::RZZ || zeros == 3 || zeros == 0) {
    return 3 - zeros;
  }
  return zeros + halves == 3 && halves == (entangler == Entangler::CX ? 1 : 2) ? 1 : 2;
}

bool are_parallel(const Vector& a, const Vector& b) {
  return std::abs((a[0] * b[1]) - (a[1] * b[0])) + std::abs((a[1] * b[2]) - (a[2] * b[1])) +
             std::abs((a[2] * b[0]) - (a[0] * b[2])) <
         COMMUTATOR_TOLERANCE;
}

bool are_equal(const Matrix& a, const Matrix& b) {
  for (std::size_t entry = 0; entry < 16; ++entry) {
    if (std::norm(a[entry / 4][entry % 4] - b[entry / 4][entry % 4]) >
        COMMUTATOR_TOLERANCE * COMMUTATOR_TOLERANCE) {
      return false;
    }
  }
  return true;
}

// The SWAPs of a routed circuit derive from the gates beside them.
StepList with_origins(const StepList& routed) {
  if (std::ranges::none_of(routed, [](const Step& step) { return bool{step.origin}; })) {
    return routed;
  }
  std::vector<Step> steps(routed.begin(), routed.end());
  fill_origins(steps, routed.tables());
  return routed.with(std::move(steps), routed.phase(), routed.is_normal());
}

}  // namespace

class Dag::Builder {
 public:
  Builder(Dag& dag, std::span<const Needs> needs, Entangler entangler, bool finite)
      : out_(dag),
        steps_(dag.steps_),
        entangler_(entangler),
        finite_(finite),
        needs_(steps_.size()),
        roles_(steps_.size(), Role::FREE),
        next_(steps_.size(), NO_STEP),
        open_(steps_.width() + 1) {
    std::size_t fence = 0;
    for (Index index = 0; index < steps_.size(); ++index) {
      if (const Step& step = steps_[index]; !step.is_gate()) {
        require(fence < needs.size() && ((needs[fence] & NEIGHBOURS) == 0 || step.width == 2),
                "the needs do not match the fences");
        needs_[index] = needs[fence++];
      }
    }
  }

  void run() {
    find_tail();
    find_two_qubit_blocks();
    for (Index index = 0; index < steps_.size(); ++index) {
      tick(index);
      const Step& step = steps_[index];
      if (roles_[index] == Role::TAIL) {
        out_.tail_.push_back(index);
      } else if (roles_[index] == Role::MEMBER) {
        continue;
      } else if (step.is(Kind::QUATERNION)) {
        open_[step.on[0]].gate = multiply(step.q(), open_[step.on[0]].gate);
        open_[step.on[0]].latest = index;
      } else {
        add_node(index);
      }
    }
    for (Wire wire = 0; wire < steps_.width(); ++wire) {
      out_.between_groups_[wire].push_back(open_[wire].gate);
    }
  }

 private:
  // A MEMBER is a step of a two-qubit block other than its first.
  enum class Role : std::uint8_t { FREE, MEMBER, TAIL };

  // The latest group of a wire: its axis, the product of the single-qubit gates since it began, and
  // how many more nodes it can take.
  struct OpenGroup {
    Vector axis{};
    Quaternion gate = IDENTITY;
    Index room = 0;
    Index latest = NO_STEP;  // The quaternion since the last node.
  };

  void find_tail() {
    std::vector<bool> busy(steps_.width());
    bool order_is_busy = false;
    for (Index index = steps_.size(); index-- > 0;) {
      const Step& step = steps_[index];
      const Wires wires = steps_.wires(step);
      const bool ordered = (needs_[index] & IN_ORDER) != 0;
      if (step.is(Kind::CX) || (needs_[index] & (NEIGHBOURS | ONE_COMPONENT)) != 0 ||
          (ordered && order_is_busy) ||
          std::ranges::any_of(wires, [&](Wire w) { return busy[w]; })) {
        order_is_busy = order_is_busy || ordered;
        std::ranges::for_each(wires, [&](Wire wire) { busy[wire] = true; });
      } else {
        roles_[index] = Role::TAIL;
      }
    }
  }

  void find_two_qubit_blocks() {
    std::vector<Index> last_cx(steps_.width(), NO_STEP);
    std::vector<std::vector<Index>> since(steps_.width());
    for (Index index = 0; index < steps_.size(); ++index) {
      const Step& step = steps_[index];
      if (step.is_gate() && step.width == 1) {
        since[step.on[0]].push_back(index);
        continue;
      }
      if (Index last = step.is(Kind::CX) ? last_cx[step.on[0]] : NO_STEP;
          last != NO_STEP && last == last_cx[step.on[1]]) {
        since[step.on[1]].push_back(index);
        for (const Wire wire : steps_.wires(step)) {
          for (const Index member : since[wire]) {
            last = next_[last] = member;
            roles_[member] = Role::MEMBER;
          }
        }
      }
      for (const Wire wire : steps_.wires(step)) {
        last_cx[wire] = step.is(Kind::CX) ? index : NO_STEP;
        since[wire].clear();
      }
    }
  }

  void add_node(Index first) {
    const Step& step = steps_[first];
    DagNode node{.first_port = static_cast<Index>(out_.ports_.size()),
                 .first_member = static_cast<Index>(out_.members_.size())};
    for (Index index = first; index != NO_STEP; index = next_[index]) {
      out_.members_.push_back(index);
      ++node.member_count;
    }
    node.is_two_qubit_block = step.is(Kind::CX);
    node.is_coupled = node.is_two_qubit_block || (needs_[first] & NEIGHBOURS) != 0;
    node.in_one_component = node.is_coupled || (needs_[first] & ONE_COMPONENT) != 0;
    if (node.is_two_qubit_block) {
      const std::array<Symmetry, 2> sides = analyse(node);
      add_port(step.on[0], sides[0]);
      add_port(step.on[1], sides[1]);
      out_.cost_ += node.cost;
    } else {
      for (const Wire wire : steps_.wires(step)) {
        add_port(wire, {.axis = step.is_gate() ? step.axis : 0});
      }
      if ((needs_[first] & IN_ORDER) != 0 || step.width == 0) {
        add_port(steps_.width(), {});
      }
    }
    node.port_count = static_cast<Index>(out_.ports_.size()) - node.first_port;
    out_.nodes_.push_back(node);
  }

  void add_port(Wire wire, const Symmetry& symmetry) {
    OpenGroup& group = open_[wire];
    const auto axis = [&] {
      return image(conjugate(multiply(symmetry.before, group.gate)), symmetry.axis);
    };
    if (symmetry.axis == 0 || group.room == 0 || !are_parallel(group.axis, axis())) {
      out_.between_groups_[wire].push_back(std::exchange(group.gate, IDENTITY));
      group.room = symmetry.axis == 0 ? 1 : LARGEST_GROUP;
      group.axis = axis();
    }
    --group.room;
    const Quaternion before = group.gate;
    group.gate = multiply(multiply(symmetry.after, symmetry.before), before);
    out_.ports_.push_back({wire, static_cast<Index>(out_.between_groups_[wire].size() - 1), before,
                           conjugate(group.gate), std::exchange(group.latest, NO_STEP)});
  }

  void set_costs(DagNode& node, int zeros, int halves) const {
    node.cost = entanglers_for(entangler_, zeros, halves);
    // NOLINTNEXTLINE(readability-suspicious-call-argument): a swap adds π/2 to each angle.
    node.swap_cost = entanglers_for(entangler_, halves, zeros) - node.cost;
  }

  // Sets the costs of a two-qubit block. If it has one Cartan angle, up to Paulis, it commutes with
  // an axis on each wire, which is returned.
  std::array<Symmetry, 2> analyse(DagNode& node) const {
    const auto members = std::span(out_.members_).subspan(node.first_member, node.member_count);
    if (members.size() == 1) {
      set_costs(node, 2, 1);
      return {Symmetry{Z}, Symmetry{X}};
    }
    if (std::ranges::any_of(members, [&](Index i) { return steps_[i].is(Kind::ROTATION); })) {
      return analyse_symbolic(node, members);
    }
    const Matrix matrix = applied(members, UNIT);
    Cartan form = cartan_of(matrix);
    int zeros = 0;
    int halves = 0;
    Axis own = 0;
    for (const Axis axis : AXES) {
      const double turns = std::rint(form.angles[axis - 1] / PI);
      const double angle = std::abs(form.angles[axis - 1] - (turns * PI));
      zeros += angle < TOLERANCE / 2 ? 1 : 0;
      halves += angle > (PI - TOLERANCE) / 2 ? 1 : 0;
      own = angle < TOLERANCE / 2 ? own : axis;
      if (std::fmod(turns, 2) != 0) {
        form.after = {multiply(form.after[0], pauli(axis)), multiply(form.after[1], pauli(axis))};
      }
    }
    set_costs(node, zeros, halves);
    std::array<Symmetry, 2> sides;
    for (std::size_t side = 0; side < 2 && zeros == 2; ++side) {
      // The Cartan form of a small angle has inexact axes, so the plain ones are tried first.
      const std::array guesses{Symmetry{Z}, Symmetry{X}, Symmetry{Y},
                               Symmetry{own, form.before[side], form.after[side]}};
      for (const Symmetry& guess : std::span(guesses).first(finite_ ? 3 : 4)) {
        const Quaternion turn = pauli(guess.axis);
        Matrix early = UNIT;
        Matrix late = matrix;
        apply(multiply(conjugate(guess.before), multiply(turn, guess.before)), side, early);
        apply(multiply(guess.after, multiply(turn, conjugate(guess.after))), side, late);
        if (are_equal(applied(members, early), late)) {
          sides[side] = guess;
          break;
        }
      }
    }
    return sides;
  }

  // Two equal CX around rotations about Z, or about X, are known to commute with that axis.
  std::array<Symmetry, 2> analyse_symbolic(DagNode& node, std::span<const Index> members) const {
    const auto count = static_cast<int>(
        std::ranges::count_if(members, [&](Index i) { return steps_[i].is(Kind::CX); }));
    node.cost = count;
    node.swap_cost = 1;
    const auto inner = members.subspan(1, members.size() - 2);
    const auto axis_at = [&](Index i) { return steps_.tables().axis_on(steps_[i], 0); };
    const Axis axis = axis_at(inner[0]);
    const bool commutes = count == 2 && (axis == Z || axis == X) &&
                          steps_[members[0]].on == steps_[members.back()].on &&
                          std::ranges::all_of(inner, [&](Index i) { return axis_at(i) == axis; });
    return {Symmetry{commutes ? axis : 0}, Symmetry{commutes ? axis : 0}};
  }

  [[nodiscard]] Matrix applied(std::span<const Index> members, Matrix matrix) const {
    for (const Index index : members) {
      apply_step(steps_[index], steps_[members[0]].on[0], matrix);
    }
    return matrix;
  }

  Dag& out_;
  const StepList& steps_;
  Entangler entangler_;
  bool finite_;
  std::vector<Needs> needs_;  // By step, as are the next two.
  std::vector<Role> roles_;
  std::vector<Index> next_;  // The next step of its two-qubit block.
  std::vector<OpenGroup> open_;
};

Dag::Dag(StepList steps, std::span<const Needs> needs, Entangler entangler, bool finite)
    : steps_(std::move(steps)), between_groups_(steps_.width() + 1) {
  Builder(*this, needs, entangler, finite).run();
}

Routed Dag::realize(const Route& route, Wire qubits, bool restore) const {
  const StepList empty = steps_.window({}, qubits);
  Writer writer(empty);
  writer.phase.add(steps_.phase());
  Layout place = route.start;
  // By qubit: the wire that is on it, and the qubit on which its state started.
  std::vector<Wire> wire_at(qubits, NO_WIRE);
  std::vector<Wire> source = identity_permutation(qubits);
  for (Wire wire = 0; wire < width(); ++wire) {
    wire_at[place[wire]] = wire;
  }
  std::vector<std::array<Wire, 2>> swaps;
  // SWAP = CX(a, b) CX(b, a) CX(a, b). If it is `merged`, the first cancels a CX(a, b) before it.
  const auto swap = [&](Wire a, Wire b, bool merged) {
    if (!merged) {
      writer.push(cx_step(a, b));
    }
    writer.push(cx_step(b, a));
    writer.push(cx_step(a, b));
    std::swap(wire_at[a], wire_at[b]);
    std::swap(source[a], source[b]);
    for (const Wire qubit : {a, b}) {
      if (wire_at[qubit] != NO_WIRE) {
        place[wire_at[qubit]] = qubit;
      }
    }
    swaps.push_back({a, b});
  };
  const auto turn = [&](const Quaternion& q, Wire wire) {
    if (q != IDENTITY) {
      writer.push(q, place[wire]);
    }
  };
  std::vector<Index> entered(width());
  for (const RouteStep& action : route.actions) {
    if (action.node == NO_STEP) {
      swap(action.qubits[0], action.qubits[1], false);
      continue;
    }
    const DagNode& node = nodes_[action.node];
    std::span<const Port> own = ports(action.node);
    own = own.first(own.size() - (own.back().wire == width() ? 1 : 0));
    for (const Port& port : own) {
      if (entered[port.wire] == port.group) {
        turn(between_groups_[port.wire][entered[port.wire]++], port.wire);
      }
      turn(port.before, port.wire);
      if (port.gate != NO_STEP) {
        writer.attribute(steps_[port.gate], place[port.wire]);
      }
    }
    for (Index member = 0; member < node.member_count; ++member) {
      const Step step =
          placed(steps_[members_[node.first_member + member]], place, steps_.tables());
      if (action.swaps && member + 1 == node.member_count) {
        writer.derive_from(step);
        swap(step.on[0], step.on[1], true);
        writer.derive_from({});
      } else {
        writer.push(step);
      }
    }
    for (const Port& port : own) {
      turn(port.after, port.wire);
    }
  }
  for (std::size_t left = restore ? swaps.size() : 0; left-- > 0;) {
    swap(swaps[left][0], swaps[left][1], false);
  }
  for (Wire wire = 0; wire < width(); ++wire) {
    turn(between_groups_[wire].back(), wire);
  }
  for (const Index index : tail_) {
    const Step step = placed(steps_[index], place, steps_.tables());
    writer.push(step);
    if (step.is(Kind::QUATERNION)) {
      writer.attribute(step, step.on[0]);
    }
  }
  std::vector<Wire> moved(qubits);
  for (Wire qubit = 0; qubit < qubits; ++qubit) {
    moved[source[qubit]] = qubit;
  }
  return {with_origins(writer.finish()), route.start, std::move(moved)};
}

std::pair<StepList, std::vector<Wire>> Dag::without_swaps() const {
  Route route{identity_permutation(width()), {}};
  if (std::ranges::none_of(nodes_, [](const DagNode& node) { return node.swap_cost < 0; })) {
    return {steps_, route.start};
  }
  for (Index node = 0; node < size(); ++node) {
    route.actions.push_back({node, nodes_[node].swap_cost < 0});
  }
  auto [steps, start, moved] = realize(route, width(), false);
  return {steps_.with({steps.begin(), steps.end()}, steps.phase(), steps.is_normal()), moved};
}

}  // namespace rqm
