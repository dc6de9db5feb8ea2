#include "passes/commutation/phase_folding.hpp"

#include <algorithm>
#include <tuple>

#include "passes/commutation/rotation_groups.hpp"
#include "steps/writer.hpp"

namespace rqm {
namespace {

using Member = RotationGroups::Member;

// For each piece of each step, the index of the angle that replaces it, or 0 if it stays. The index
// `GOES` holds the angle zero.
using Fates = std::vector<std::array<Index, 3>>;

// Chooses the member that takes the sum of the group's angles, while the others are removed.
// Removing a constant rotation between two CX on one pair may let those CX cancel. So the survivor
// is preferably not between two such CX, and then preferably a gate that would stay anyway: a
// symbolic rotation, or a piece of a general gate.
Member survivor_of(std::span<const Member> group, RotationGroups& groups, const StepList& steps) {
  return std::ranges::max(group, {}, [&](const Member& member) {
    const Step& step = steps[member.step];
    const bool symbolic = step.is(Kind::ROTATION);
    return std::tuple(!groups.is_wrapped(member.step), symbolic,
                      !symbolic && axis_of(step.q()) == 0);
  });
}

Angle total_of(std::span<const Member> group, const Member& survivor, RotationGroups& groups,
               const StepList& steps) {
  Angle total;
  for (const Member& member : group) {
    const Step& step = steps[member.step];
    const double sign = member.negative == survivor.negative ? 1 : -1;
    if (step.is(Kind::ROTATION)) {
      total.add(steps.tables().angle(step), sign);
    } else {
      total.constant += sign * groups.pieces(member.step)[member.piece].angle;
    }
  }
  collect(total.terms);
  return total;
}

}  // namespace

StepList fold_phases(const StepList& steps) {
  RotationGroups groups(steps);
  if (groups.size() == 0) {
    return steps;
  }
  constexpr Index GOES = 1;
  std::vector<Angle> angles(GOES + 1);
  Fates fates(steps.size());
  for (std::size_t number = 0; number < groups.size(); ++number) {
    tick(number);
    for (const Member& member : groups[number]) {
      fates[member.step][member.piece] = GOES;
    }
    const Member survivor = survivor_of(groups[number], groups, steps);
    fates[survivor.step][survivor.piece] = static_cast<Index>(angles.size());
    angles.push_back(total_of(groups[number], survivor, groups, steps));
  }

  Writer writer(steps);
  for (Index index = 0; index < steps.size(); ++index) {
    const Step& step = steps[index];
    const auto turn = [&](Axis axis, const Angle& angle) {
      if (angle != 0.0) {
        writer.push(steps.tables().rotation_step(axis, angle, step.on[0]));
      }
    };
    const auto& fate = fates[index];
    writer.derive_from(step);
    if ((fate[0] | fate[1] | fate[2]) == 0) {
      writer.push(step);
    } else if (step.is(Kind::ROTATION)) {
      turn(step.axis, angles[fate[0]]);
    } else {
      const Pieces& pieces = groups.pieces(index);
      for (std::size_t place = 0; place < pieces.size(); ++place) {
        if (place < fate.size() && fate[place] != 0) {
          turn(pieces[place].axis, angles[fate[place]]);
        } else {
          writer.push(pieces[place].q, step.on[0]);
        }
      }
    }
  }
  return writer.finish();
}

}  // namespace rqm
