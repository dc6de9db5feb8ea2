#include "passes/local/trimming.hpp"

#include <algorithm>
#include <limits>

#include "algebra/cartan.hpp"
#include "algebra/clifford.hpp"
#include "passes/resynthesis/two_qubit_blocks.hpp"
#include "steps/expansion.hpp"

namespace rqm {
namespace {

// What a single-qubit gate is worth, in CX. It is empirical.
constexpr double SINGLE = 0.1;
// A bound on the rounding error of a computed distance.
constexpr double ROUNDING = 1e-15;
constexpr double UNBOUNDED = std::numeric_limits<double>::infinity();

// Decomposes the gates that may hide a small angle. Toffolis, wide matrices and the like stay
// whole, since other passes do better with them that way.
StepList opened(const StepList& steps) {
  const Tables& tables = steps.tables();
  return expanded(steps, [&](const Step& gate) {
    constexpr std::size_t WIDEST = 8;
    const std::size_t width = tables.wires(gate).size();
    return width > WIDEST ||
           (width > 2 && (tables.known(gate) == Known::UNITARY || tables.arguments(gate).empty()));
  });
}

// The nearest gate that keeps an axis, or reverses it.
Quaternion keeping(Quaternion q, Axis axis) {
  const Axis second = next_axis(axis);
  const bool keeps = std::hypot(q[0], q[axis]) > SQRT_HALF;
  q[keeps ? second : 0] = q[keeps ? next_axis(second) : axis] = 0;
  return rescaled(q);
}

std::vector<Step> steps_of(const Cartan& cartan, const std::array<double, 3>& angles, Wire a,
                           Wire b) {
  std::vector<Step> steps;
  const auto both = [&](const Pair& pair) {
    steps.insert(steps.end(), {quaternion_step(pair[0], a), quaternion_step(pair[1], b)});
  };
  both(cartan.before);
  for (const Axis axis : AXES) {
    if (std::abs(cartan.angles[axis - 1]) > NOISE) {
      const Quaternion turn = exchange(axis, Z);
      both({turn, turn});
      steps.insert(steps.end(), {cx_step(a, b), quaternion_step(rotation(Z, angles[axis - 1]), b),
                                 cx_step(a, b)});
      both({turn, turn});
    }
  }
  both(cartan.after);
  return steps;
}

Matrix matrix_of(std::span<const Step> steps, Wire first) {
  Matrix matrix = UNIT;
  for (const Step& step : steps) {
    apply_step(step, first, matrix);
  }
  return matrix;
}

}  // namespace

Trimming::Trimming(const StepList& steps, double error)
    : steps_(opened(steps)),
      error_(error),
      before_(adjacent_steps(steps_, false)),
      after_(adjacent_steps(steps_, true)) {
  const std::vector<std::vector<Index>> blocks = two_qubit_blocks(steps_);
  auto block = blocks.begin();
  std::vector<bool> is_member(steps_.size());
  for (Index index = 0; index < steps_.size(); ++index) {
    tick(index);
    const Step& step = steps_[index];
    if (is_member[index]) {
      continue;
    }
    if (step.is(Kind::QUATERNION)) {
      const Quaternion one = step.q()[0] < 0 ? negated(IDENTITY) : IDENTITY;
      propose({{index}, {step}, {quaternion_step(one, step.on[0])}}, SINGLE, UNBOUNDED);
    } else if (step.is(Kind::CX)) {
      const std::vector<Index>& members = *block++;
      for (const Index member : members) {
        is_member[member] = true;
      }
      if (members.size() > 2) {
        propose_cartan(members, propose_commuting(members));
      }
    }
  }
}

Index Trimming::beside(Index index, Wire wire, bool after) const {
  return (after ? after_ : before_)[index][steps_[index].on[0] == wire ? 0 : 1];
}

// The CX that cancel in pairs around these steps once they have gone, as in a Pauli gadget.
double Trimming::ladder_around(Index first, Index last) const {
  double count = 0;
  for (bool found = true; found;) {
    found = false;
    for (const Wire wire : {steps_[first].on[0], steps_[first].on[1]}) {
      const Index before = beside(first, wire, false);
      const Index after = beside(last, wire, true);
      if (before != NO_STEP && after != NO_STEP && steps_[before].is(Kind::CX) &&
          steps_[before] == steps_[after]) {
        const Wire other = steps_[before].on[0] + steps_[before].on[1] - wire;
        if (found = beside(before, other, true) == after; found) {
          first = before;
          last = after;
          count += 2;
          break;
        }
      }
    }
  }
  return count;
}

// Proposes to round the gates between two equal CX so that they commute with them, and the CX
// cancel. Returns the error of that.
double Trimming::propose_commuting(const std::vector<Index>& members) {
  const Step& cx = steps_[members.front()];
  Change change{members, {}, {}};
  std::size_t count = 0;
  for (const Index member : members) {
    Step step = change.exact.emplace_back(steps_[member]);
    if (step.is(Kind::CX)) {
      ++count;
    } else {
      step = quaternion_step(keeping(step.q(), step.on[0] == cx.on[0] ? Z : X), step.on[0],
                             step.origin.derived());
    }
    change.rounded.push_back(step);
  }
  return count == 2 && cx.on == steps_[members.back()].on
             ? propose(std::move(change), 2 + ladder_around(members.front(), members.back()),
                       UNBOUNDED)
             : UNBOUNDED;
}

void Trimming::propose_cartan(const std::vector<Index>& members, double commuting) {
  const auto [a, b, unused] = steps_[members.front()].on;
  std::vector<Step> old;
  old.reserve(members.size());
  for (const Index member : members) {
    old.push_back(steps_[member]);
  }
  const Matrix matrix = matrix_of(old, a);
  const Cartan cartan = cartan_of(matrix);
  const std::vector<Step> exact = steps_of(cartan, cartan.angles, a, b);
  const auto [phase, mismatch] = fit(matrix_of(exact, a), matrix);
  if (!(mismatch < TOLERANCE)) {
    return;
  }
  // The angles, from the one that is nearest to a multiple of π.
  const auto excess = [&](std::size_t place) {
    return std::abs(std::remainder(cartan.angles[place], PI));
  };
  std::array<std::size_t, 3> order{0, 1, 2};
  std::ranges::stable_sort(order, {}, excess);
  const auto written = static_cast<double>(std::ranges::count(old, Kind::CX, &Step::kind));
  const double needed = std::min(written, excess(order[0]) < TOLERANCE ? 2.0 : 3.0);
  for (const int left : {2, 1, 0}) {
    std::array<double, 3> angles = cartan.angles;
    for (std::size_t rank = 0; rank < (left == 2 ? 1U : 3U); ++rank) {
      const double offset = left == 1 && rank == 2 ? PI / 2 : 0;
      double& angle = angles[order[rank]];
      angle = offset + (PI * std::rint((angle - offset) / PI));
    }
    if (left < needed) {
      propose({members, exact, steps_of(cartan, angles, a, b), phase}, needed - left,
              left == 0 ? 0.99 * commuting : UNBOUNDED);
    }
  }
}

// Records a candidate, if its error is within the budget and less than `below`. Returns the error.
double Trimming::propose(Change change, double saving, double below) {
  double error = 0;
  for (std::size_t place = 0; place < change.exact.size(); ++place) {
    const Quaternion& old = change.exact[place].q();
    if (const Quaternion& q = change.rounded[place].q(); q != old) {
      error += std::sqrt(squared_gap(q, old)) + ROUNDING;
    }
  }
  // The exact passes make any change that is smaller than the tolerance anyway.
  if (error > TOLERANCE / 4 && error <= error_ && error < below) {
    candidates_.push_back({change.members.front(), error, saving});
    changes_.push_back(std::move(change));
  }
  return error;
}

StepList Trimming::take(const std::vector<std::size_t>& candidates, bool rounded) const {
  Edits edits;
  std::vector<bool> taken(steps_.size());
  for (const std::size_t index : candidates) {
    require(index < candidates_.size() && !taken[candidates_[index].site],
            "there is no such candidate, or its site is taken");
    taken[candidates_[index].site] = true;
    const Change& change = changes_[index];
    edits.replace_all(change.members);
    edits.add_all(rounded ? change.rounded : change.exact);
    edits.phase.add(change.phase);
  }
  return edits.apply(steps_);
}

}  // namespace rqm
