#include "passes/commutation/rotation_groups.hpp"

#include <numeric>
#include <utility>

#include "algebra/frame.hpp"
#include "support/watch.hpp"

namespace rqm {

class RotationGroups::Sweep {
 public:
  explicit Sweep(RotationGroups& owner) : owner_(owner), frame_(owner.steps_.width()) {}

  void run() {
    const StepList& steps = owner_.steps_;
    for (Index index = 0; index < steps.size(); ++index) {
      tick(index);
      const Step& step = steps[index];
      if (step.is(Kind::CX)) {
        frame_.cx(step.on[0], step.on[1]);
        continue;
      }
      if (!frame_.has_room(CCZ_TERMS.size())) {
        recycle();
      }
      if (step.is(Kind::QUATERNION)) {
        quaternion(index, step);
      } else if (step.is(Kind::ROTATION)) {
        add(index, 0, {step.on[0], step.axis});
      } else if (steps.tables().known(step) == Known::CCZ) {
        ccz(index, step);
      } else {
        for (const Wire wire : steps.wires(step)) {
          frame_.forget_all_on(wire);
        }
      }
    }
    sort_members();
  }

 private:
  // A rotation that later ones may join.
  struct Open {
    PauliKey key;
    Member first;
    Frame::Operator op;
    Index group = NO_STEP;
  };

  void quaternion(Index index, const Step& step) {
    const Wire wire = step.on[0];
    // Most gates of most circuits are rotations about an axis or Cliffords, and need no angle here.
    const Axis axis = axis_of(step.q());
    if (const Action action = action_of(step.q())) {
      if (axis == 0 || !join(index, 0, frame_.key(wire, axis))) {
        frame_.clifford(wire, action);
      }
    } else if (axis != 0) {
      add(index, 0, {wire, axis});
    } else if (is_generic(step.q())) {  // It commutes with no Pauli.
      const Around around = owner_.around_[index];
      join(index, 0, frame_.key(wire, around.before == 0 ? X : around.before));
      frame_.forget_all_on(wire);
      add(index, 2, {wire, around.after == 0 ? X : around.after});
    } else {
      std::uint8_t place = 0;
      for (const Piece& piece : owner_.pieces(index)) {
        if (piece.action) {
          frame_.clifford(wire, piece.action);
        } else {
          add(index, place, {wire, piece.axis});
        }
        ++place;
      }
    }
  }

  void ccz(Index index, const Step& step) {
    std::uint8_t place = 0;
    for (const unsigned term : CCZ_TERMS) {
      SmallVector<Factor, 3> factors;
      for_each_bit(term, [&](std::size_t bit) { factors.push_back({step.on[bit], Z}); });
      add(index, place++, std::span(factors.begin(), factors.end()));
    }
  }

  // Adds a rotation to the group of its operator, if that is live.
  bool join(Index index, std::uint8_t piece, const PauliKey& key) {
    const Index* place = by_key_.find(key);
    if (place == nullptr || !frame_.is_live(open_[*place].op)) {
      return false;
    }
    Open& open = open_[*place];
    if (open.group == NO_STEP) {
      open.group = groups_++;
      joined_.emplace_back(open.group, open.first);
    }
    joined_.emplace_back(open.group, Member{index, piece, frame_.is_negative(open.op)});
    return true;
  }

  void add(Index index, std::uint8_t piece, Factor factor) {
    add(index, piece, std::span(&factor, 1));
  }

  void add(Index index, std::uint8_t piece, std::span<const Factor> factors) {
    PauliKey key;
    for (const auto [wire, axis] : factors) {
      frame_.rotate(wire, axis);
      key = key ^ frame_.key(wire, axis);
    }
    if (!join(index, piece, key)) {
      by_key_[key] = static_cast<Index>(open_.size());
      open_.push_back({key, {index, piece, false}, frame_.follow(factors)});
    }
  }

  void recycle() {
    frame_.recycle(CCZ_TERMS.size());
    std::erase_if(open_, [&](const Open& open) { return !frame_.is_live(open.op); });
    by_key_.clear();
    for (Index place = 0; place < open_.size(); ++place) {
      by_key_[open_[place].key] = place;
    }
  }

  // A counting sort by group.
  void sort_members() {
    std::vector<Index>& starts = owner_.starts_;
    starts.assign(groups_ + 1, 0);
    for (const auto& [group, member] : joined_) {
      ++starts[group];
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    owner_.members_.resize(joined_.size());
    for (std::size_t place = joined_.size(); place-- > 0;) {
      owner_.members_[--starts[joined_[place].first]] = joined_[place].second;
    }
  }

  RotationGroups& owner_;
  Frame frame_;
  std::vector<Open> open_;
  FlatMap<PauliKey, Index> by_key_;
  std::vector<std::pair<Index, Member>> joined_;
  Index groups_ = 0;
};

RotationGroups::RotationGroups(const StepList& steps) : steps_(steps), around_(steps.size()) {
  find_neighbours();
  Sweep(*this).run();
}

void RotationGroups::find_neighbours() {
  struct WireState {
    // The axis of the last multi-qubit step on the wire.
    std::uint8_t axis = 0;
    // That step's other wire, if it is a CX.
    Wire partner = NO_WIRE;
    // The last single-qubit gate since that step.
    Index waiting = NO_STEP;
  };
  std::vector<WireState> states(steps_.width());
  std::vector<Index> earlier(steps_.size());
  for (Index index = 0; index < steps_.size(); ++index) {
    const Step& step = steps_[index];
    if (step.width == 1 && step.is_gate()) {
      earlier[index] = std::exchange(states[step.on[0]].waiting, index);
      around_[index].before = states[step.on[0]].axis;
      continue;
    }
    const Wires wires = steps_.wires(step);
    for (std::size_t place = 0; place < wires.size(); ++place) {
      WireState& state = states[wires[place]];
      const auto axis = static_cast<std::uint8_t>(steps_.tables().axis_on(step, place));
      const Wire partner = step.is(Kind::CX) ? wires[1 - place] : NO_WIRE;
      for (Index gate = state.waiting; gate != NO_STEP; gate = earlier[gate]) {
        around_[gate].after = axis;
        around_[gate].wrapped = partner != NO_WIRE && partner == state.partner;
      }
      state = {axis, partner};
    }
  }
}

}  // namespace rqm
