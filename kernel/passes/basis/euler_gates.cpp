#include "passes/basis/euler_gates.hpp"

#include <utility>

#include "algebra/euler.hpp"
#include "steps/writer.hpp"
#include "support/small_vector.hpp"

namespace rqm {
namespace {

// Consecutive gates on a wire, of which at most one is not a rotation about Z.
struct Group {
  SmallVector<Index, 3> members;
  bool has_middle = false;
};

void join(const Group& group, const StepList& steps, Edits& edits) {
  if (group.members.size() < 2) {
    return;
  }
  Tables& tables = steps.tables();
  std::array<Angle, 3> angles;
  auto& [theta, phi, lambda] = angles;
  Angle* outer = &lambda;
  for (const Index index : group.members) {
    const Step& step = steps[index];
    edits.replace(index);
    if (step.axis == Z) {
      outer->add(tables.angle(step));
      edits.phase.add(tables.known(step) == Known::P ? tables.angle(step) : Angle(), 0.5);
      continue;
    }
    const double turn = step.axis == X ? PI / 2 : 0;
    const Euler parts =
        step.is(Kind::ROTATION) ? Euler{turn, 0, -turn} : euler_angles(step.q(), Z, Y);
    theta = step.is(Kind::ROTATION) ? tables.angle(step) : Angle(tidy(parts.middle));
    lambda.constant += parts.first;
    phi.constant += parts.last;
    outer = &phi;
  }
  edits.phase.add(phi, -0.5);
  edits.phase.add(lambda, -0.5);
  edits.add(tables.gate(Known::U, steps.wires(steps[group.members[0]]), angles));
}

}  // namespace

StepList joined_into_u(const StepList& steps) {
  std::vector<Group> groups(steps.width());
  Edits edits;
  for (Index index = 0; index < steps.size(); ++index) {
    tick(index);
    const Step& step = steps[index];
    if (!step.is(Kind::QUATERNION) && !step.is(Kind::ROTATION)) {
      for (const Wire wire : steps.wires(step)) {
        join(std::exchange(groups[wire], {}), steps, edits);
      }
      continue;
    }
    Group& group = groups[step.on[0]];
    const bool is_middle = step.axis != Z;
    const bool follows_z = !group.members.empty() && steps[group.members.back()].axis == Z;
    if (is_middle ? group.has_middle : follows_z) {
      join(std::exchange(group, {}), steps, edits);
    }
    group.members.push_back(index);
    group.has_middle = group.has_middle || is_middle;
  }
  for (const Group& group : groups) {
    join(group, steps, edits);
  }
  return edits.apply(steps);
}

}  // namespace rqm
