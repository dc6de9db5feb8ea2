#include "routing/tasks.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "steps/block_matrix.hpp"
#include "steps/origins.hpp"
#include "steps/writer.hpp"

namespace rqm {
namespace {

// How far from commuting two tasks may be, and still change places.
constexpr double SLACK = 1e-13;

// On one of its wires, a task is `before`, then something that commutes with `axis`, then `after`.
struct Symmetry {
  Axis axis = 0;
  Quaternion before = IDENTITY;
  Quaternion after = IDENTITY;
};

// How many entanglers a block needs if this many of its three Cartan angles are 0, and this many
// are π/2.
int entanglers_for(Entangler entangler, int zeros, int halves) {
  if (entangler == Entangler::RZZ || zeros == 3 || zeros == 0) {
    return 3 - zeros;
  }
  return zeros + halves == 3 && halves == (entangler == Entangler::CX ? 1 : 2) ? 1 : 2;
}

bool are_parallel(const Vector& a, const Vector& b) {
  return std::abs((a[0] * b[1]) - (a[1] * b[0])) + std::abs((a[1] * b[2]) - (a[2] * b[1])) +
             std::abs((a[2] * b[0]) - (a[0] * b[2])) <
         SLACK;
}

bool are_equal(const Matrix& a, const Matrix& b) {
  for (std::size_t entry = 0; entry < 16; ++entry) {
    if (std::norm(a[entry / 4][entry % 4] - b[entry / 4][entry % 4]) > SLACK * SLACK) {
      return false;
    }
  }
  return true;
}

}  // namespace

class Tasks::Builder {
 public:
  Builder(Tasks& tasks, std::span<const Needs> needs, Entangler entangler, bool finite)
      : out_(&tasks),
        steps_(&tasks.steps_),
        entangler_(entangler),
        finite_(finite),
        needs_(steps_->size()),
        roles_(steps_->size(), Role::FREE),
        next_(steps_->size(), NO_STEP),
        frames_(steps_->width() + 1) {
    std::size_t fence = 0;
    for (Index index = 0; index < steps_->size(); ++index) {
      if (const Step& step = (*steps_)[index]; !step.is_gate()) {
        if (fence == needs.size() || ((needs[fence] & NEIGHBOURS) != 0 && step.width != 2)) {
          throw std::invalid_argument("the needs do not match the fences");
        }
        needs_[index] = needs[fence++];
      }
    }
  }

  void run() {
    find_tail();
    find_blocks();
    for (Index index = 0; index < steps_->size(); ++index) {
      tick(index);
      const Step& step = (*steps_)[index];
      if (roles_[index] == Role::TAIL) {
        out_->tail_.push_back(index);
      } else if (roles_[index] == Role::MEMBER) {
        continue;
      } else if (step.is(Kind::QUATERNION)) {
        frames_[step.on[0]].gate = multiply(step.q(), frames_[step.on[0]].gate);
        frames_[step.on[0]].latest = index;
      } else {
        add_task(index);
      }
    }
    for (Wire wire = 0; wire < steps_->width(); ++wire) {
      out_->leads_[wire].push_back(frames_[wire].gate);
    }
  }

 private:
  // A member is a step of a block other than its first.
  enum class Role : std::uint8_t { FREE, MEMBER, TAIL };

  // The latest group of a wire: its axis, the product of the single-qubit gates since it began, and
  // how many more tasks it can take.
  struct Frame {
    Vector axis{};
    Quaternion gate = IDENTITY;
    Index room = 0;
    Index latest = NO_STEP;  // The quaternion since the last task.
  };

  void find_tail() {
    std::vector<bool> busy(steps_->width());
    bool order_is_busy = false;
    for (Index index = steps_->size(); index-- > 0;) {
      const Step& step = (*steps_)[index];
      const Wires wires = steps_->wires(step);
      const bool ordered = (needs_[index] & IN_ORDER) != 0;
      if (step.is(Kind::CX) || (needs_[index] & (NEIGHBOURS | ONE_PIECE)) != 0 ||
          (ordered && order_is_busy) ||
          std::ranges::any_of(wires, [&](Wire w) { return busy[w]; })) {
        order_is_busy = order_is_busy || ordered;
        std::ranges::for_each(wires, [&](Wire wire) { busy[wire] = true; });
      } else {
        roles_[index] = Role::TAIL;
      }
    }
  }

  void find_blocks() {
    std::vector<Index> last_cx(steps_->width(), NO_STEP);
    std::vector<std::vector<Index>> since(steps_->width());
    for (Index index = 0; index < steps_->size(); ++index) {
      const Step& step = (*steps_)[index];
      if (step.is_gate() && step.width == 1) {
        since[step.on[0]].push_back(index);
        continue;
      }
      if (Index last = step.is(Kind::CX) ? last_cx[step.on[0]] : NO_STEP;
          last != NO_STEP && last == last_cx[step.on[1]]) {
        since[step.on[1]].push_back(index);
        for (const Wire wire : steps_->wires(step)) {
          for (const Index member : since[wire]) {
            last = next_[last] = member;
            roles_[member] = Role::MEMBER;
          }
        }
      }
      for (const Wire wire : steps_->wires(step)) {
        last_cx[wire] = step.is(Kind::CX) ? index : NO_STEP;
        since[wire].clear();
      }
    }
  }

  void add_task(Index first) {
    const Step& step = (*steps_)[first];
    Task task{.first_slot = static_cast<Index>(out_->slots_.size()),
              .first_member = static_cast<Index>(out_->members_.size())};
    for (Index index = first; index != NO_STEP; index = next_[index]) {
      out_->members_.push_back(index);
      ++task.member_count;
    }
    task.is_block = step.is(Kind::CX);
    task.is_coupled = task.is_block || (needs_[first] & NEIGHBOURS) != 0;
    task.in_one_piece = task.is_coupled || (needs_[first] & ONE_PIECE) != 0;
    if (task.is_block) {
      const std::array<Symmetry, 2> sides = examine(task);
      add_slot(step.on[0], sides[0]);
      add_slot(step.on[1], sides[1]);
      out_->cost_ += task.cost;
    } else {
      for (const Wire wire : steps_->wires(step)) {
        add_slot(wire, {.axis = step.is_gate() ? step.axis : 0});
      }
      if ((needs_[first] & IN_ORDER) != 0 || step.width == 0) {
        add_slot(steps_->width(), {});
      }
    }
    task.slot_count = static_cast<Index>(out_->slots_.size()) - task.first_slot;
    out_->tasks_.push_back(task);
  }

  void add_slot(Wire wire, const Symmetry& symmetry) {
    Frame& frame = frames_[wire];
    const auto axis = [&] {
      return image(conjugate(multiply(symmetry.before, frame.gate)), symmetry.axis);
    };
    if (symmetry.axis == 0 || frame.room == 0 || !are_parallel(frame.axis, axis())) {
      out_->leads_[wire].push_back(std::exchange(frame.gate, IDENTITY));
      frame.room = symmetry.axis == 0 ? 1 : LARGEST_GROUP;
      frame.axis = axis();
    }
    --frame.room;
    const Quaternion before = frame.gate;
    frame.gate = multiply(multiply(symmetry.after, symmetry.before), before);
    out_->slots_.push_back({wire, static_cast<Index>(out_->leads_[wire].size() - 1), before,
                            conjugate(frame.gate), std::exchange(frame.latest, NO_STEP)});
  }

  void set_costs(Task& task, int zeros, int halves) const {
    task.cost = entanglers_for(entangler_, zeros, halves);
    // NOLINTNEXTLINE(readability-suspicious-call-argument): a swap adds π/2 to each angle.
    task.swap_cost = entanglers_for(entangler_, halves, zeros) - task.cost;
  }

  // Sets the costs of a block, and finds what it commutes with.
  std::array<Symmetry, 2> examine(Task& task) const {
    const auto members = std::span(out_->members_).subspan(task.first_member, task.member_count);
    if (members.size() == 1) {
      set_costs(task, 2, 1);
      return {Symmetry{Z}, Symmetry{X}};
    }
    if (std::ranges::any_of(members, [&](Index i) { return (*steps_)[i].is(Kind::ROTATION); })) {
      return examine_symbolic(task, members);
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
    set_costs(task, zeros, halves);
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
  std::array<Symmetry, 2> examine_symbolic(Task& task, std::span<const Index> members) const {
    const auto count = static_cast<int>(
        std::ranges::count_if(members, [&](Index i) { return (*steps_)[i].is(Kind::CX); }));
    task.cost = count;
    task.swap_cost = 1;
    const auto inner = members.subspan(1, members.size() - 2);
    const auto axis_at = [&](Index i) { return steps_->tables().axis_on((*steps_)[i], 0); };
    const Axis axis = axis_at(inner[0]);
    const bool commutes = count == 2 && (axis == Z || axis == X) &&
                          (*steps_)[members[0]].on == (*steps_)[members.back()].on &&
                          std::ranges::all_of(inner, [&](Index i) { return axis_at(i) == axis; });
    return {Symmetry{commutes ? axis : 0}, Symmetry{commutes ? axis : 0}};
  }

  [[nodiscard]] Matrix applied(std::span<const Index> members, Matrix matrix) const {
    for (const Index index : members) {
      apply_step((*steps_)[index], (*steps_)[members[0]].on[0], matrix);
    }
    return matrix;
  }

  Tasks* out_;
  const StepList* steps_;
  Entangler entangler_;
  bool finite_;
  std::vector<Needs> needs_;  // By step, as are the next two.
  std::vector<Role> roles_;
  std::vector<Index> next_;  // The next member of its block.
  std::vector<Frame> frames_;
};

Tasks::Tasks(StepList steps, std::span<const Needs> needs, Entangler entangler, bool finite)
    : steps_(std::move(steps)), leads_(steps_.width() + 1) {
  Builder(*this, needs, entangler, finite).run();
}

Routed Tasks::realize(const Route& route, Wire qubits, bool restore) const {
  const StepList empty = steps_.window({}, qubits);
  Writer writer(empty);
  writer.phase.add(steps_.phase());
  Layout place = route.start;
  // By qubit: the wire that is on it, and the qubit on which its state started.
  std::vector<Wire> holder(qubits, NO_WIRE);
  std::vector<Wire> source(qubits);
  std::iota(source.begin(), source.end(), 0);
  for (Wire wire = 0; wire < width(); ++wire) {
    holder[place[wire]] = wire;
  }
  std::vector<std::array<Wire, 2>> swaps;
  // A swap is three CX. After a CX from a to b, that one and the first of the three cancel.
  const auto swap = [&](Wire a, Wire b, bool merged) {
    if (!merged) {
      writer.push(cx_step(a, b));
    }
    writer.push(cx_step(b, a));
    writer.push(cx_step(a, b));
    std::swap(holder[a], holder[b]);
    std::swap(source[a], source[b]);
    for (const Wire qubit : {a, b}) {
      if (holder[qubit] != NO_WIRE) {
        place[holder[qubit]] = qubit;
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
    if (action.task == NO_STEP) {
      swap(action.qubits[0], action.qubits[1], false);
      continue;
    }
    const Task& task = tasks_[action.task];
    std::span<const Slot> own = slots(action.task);
    own = own.first(own.size() - (own.back().wire == width() ? 1 : 0));
    for (const Slot& slot : own) {
      if (entered[slot.wire] == slot.group) {
        turn(leads_[slot.wire][entered[slot.wire]++], slot.wire);
      }
      turn(slot.before, slot.wire);
      if (slot.gate != NO_STEP) {
        writer.attribute(steps_[slot.gate], place[slot.wire]);
      }
    }
    for (Index member = 0; member < task.member_count; ++member) {
      const Step step =
          placed(steps_[members_[task.first_member + member]], place, steps_.tables());
      if (action.swaps && member + 1 == task.member_count) {
        writer.derive_from(step);
        swap(step.on[0], step.on[1], true);
        writer.derive_from({});
      } else {
        writer.push(step);
      }
    }
    for (const Slot& slot : own) {
      turn(slot.after, slot.wire);
    }
  }
  for (std::size_t left = restore ? swaps.size() : 0; left-- > 0;) {
    swap(swaps[left][0], swaps[left][1], false);
  }
  for (Wire wire = 0; wire < width(); ++wire) {
    turn(leads_[wire].back(), wire);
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
  StepList result = writer.finish();
  if (std::ranges::any_of(steps_, [](const Step& step) { return bool{step.origin}; })) {
    std::vector<Step> filled(result.begin(), result.end());
    fill_origins(filled, steps_.tables());
    result = result.with(std::move(filled), result.phase(), result.is_normal());
  }
  return {result, route.start, std::move(moved)};
}

std::pair<StepList, std::vector<Wire>> Tasks::without_swaps() const {
  Route route{Layout(width()), {}};
  std::iota(route.start.begin(), route.start.end(), 0);
  if (std::ranges::none_of(tasks_, [](const Task& task) { return task.swap_cost < 0; })) {
    return {steps_, route.start};
  }
  for (Index task = 0; task < size(); ++task) {
    route.actions.push_back({task, tasks_[task].swap_cost < 0});
  }
  auto [steps, start, moved] = realize(route, width(), false);
  return {steps_.with({steps.begin(), steps.end()}, steps.phase(), steps.is_normal()), moved};
}

}  // namespace rqm
