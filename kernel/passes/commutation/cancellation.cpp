#include "passes/commutation/cancellation.hpp"

#include <algorithm>
#include <optional>

#include "algebra/frame.hpp"
#include "steps/writer.hpp"

namespace rqm {
namespace {

// How many earlier gates with the same P are tried for a merge.
constexpr int CANDIDATES = 8;

// An earlier CX, commuted forward to the present. Each array has an entry for P, Q and -PQ.
struct TrackedCx {
  Index step;
  std::array<Frame::Operator, 3> ops;
  std::array<PauliKey, 3> keys;
  // For each key, the previous tracked gate that has it too. These form a linked list.
  std::array<Index, 3> previous{};

  [[nodiscard]] std::size_t place_of(const PauliKey& key) const {
    return static_cast<std::size_t>(std::ranges::find(keys, key) - keys.begin());
  }
};

struct Match {
  const TrackedCx* earlier;
  Factor pivot;    // The shared P.
  Factor partner;  // The later gate's Q.
  Wire third;      // The wire on which QQ' acts. If they are equal, that of the partner.
};

// Marks each CX that cannot move, because the next step on one of its wires does not commute with
// it and is no Clifford. These are not worth tracking.
std::vector<std::uint8_t> find_stuck(const StepList& steps) {
  std::vector<std::uint8_t> stuck(steps.size());
  std::vector<const Step*> ahead(steps.width());
  const auto stops = [](const Step* next, Axis axis) {
    if (next == nullptr || next->is(Kind::QUATERNION)) {
      return next == nullptr || axis_image(next->q(), axis) == 0;
    }
    return !next->is(Kind::CX) && next->axis != axis;
  };
  for (Index index = steps.size(); index-- > 0;) {
    const Step& step = steps[index];
    stuck[index] =
        step.is(Kind::CX) && (stops(ahead[step.on[0]], Z) || stops(ahead[step.on[1]], X)) ? 1 : 0;
    for (const Wire wire : steps.wires(step)) {
      ahead[wire] = &step;
    }
  }
  return stuck;
}

class Sweep {
 public:
  Sweep(const StepList& steps, const Coupling& coupling)
      : steps_(steps), coupling_(coupling), frame_(steps.width()) {}

  StepList run() {
    const std::vector<std::uint8_t> stuck = find_stuck(steps_);
    for (Index index = 0; index < steps_.size(); ++index) {
      tick(index);
      const Step& step = steps_[index];
      if (step.is(Kind::CX)) {
        cx(index, step.on[0], step.on[1], stuck[index] != 0);
      } else if (step.is(Kind::ROTATION)) {
        frame_.rotate(step.on[0], step.axis);
      } else if (step.is(Kind::QUATERNION)) {
        quaternion(step.q(), step.on[0]);
      } else {
        for (const Wire wire : steps_.wires(step)) {
          frame_.forget_all_on(wire);
        }
      }
    }
    return edits_.apply(steps_);
  }

 private:
  struct Sharing {
    Index latest = NO_STEP;
    Index count = 0;
  };

  void quaternion(const Quaternion& q, Wire wire) {
    if (!frame_.is_watched(wire)) {
      return;
    }
    if (const Action action = action_of(q)) {
      frame_.clifford(wire, action);
    } else if (const Axis axis = axis_of(q)) {
      frame_.rotate(wire, axis);
    } else if (is_generic(q)) {
      frame_.forget_all_on(wire);
    } else {
      for (const Piece& piece : pieces_(q)) {
        piece.action ? frame_.clifford(wire, piece.action) : frame_.rotate(wire, piece.axis);
      }
    }
  }

  void cx(Index index, Wire control, Wire target, bool stuck) {
    if (!frame_.has_room(3) || wire_of_.size() > 4096 + (12 * std::size_t{steps_.width()})) {
      recycle();
    }
    const std::array<Factor, 2> ends{{{control, Z}, {target, X}}};
    const PauliKey p = frame_.key(control, Z);
    const PauliKey q = frame_.key(target, X);
    const std::optional<Match> match = find_match(ends, p, q);
    if (match) {
      edits_.replace(match->earlier->step);
      edits_.replace(index);
      combine(*match);
    }
    frame_.cx(control, target);
    note_keys(control);
    note_keys(target);
    if (!match && !stuck) {
      const std::span both(ends);
      tracked_.push_back(
          {index,
           {frame_.follow(both.first(1)), frame_.follow(both.last(1)), frame_.follow(both, true)},
           {p, q, p ^ q}});
      enlist(static_cast<Index>(tracked_.size() - 1));
    }
  }

  void note_keys(Wire wire) {
    for (const Axis axis : AXES) {
      wire_of_[frame_.key(wire, axis)] = wire;
    }
  }

  void enlist(Index gate) {
    for (std::size_t place = 0; place < 3; ++place) {
      Sharing& sharing = by_key_[tracked_[gate].keys[place]];
      tracked_[gate].previous[place] = std::exchange(sharing.latest, gate);
      ++sharing.count;
    }
  }

  [[nodiscard]] bool is_live(const TrackedCx& gate) const {
    return std::ranges::all_of(gate.ops, [&](Frame::Operator op) { return frame_.is_live(op); });
  }

  void recycle() {
    frame_.recycle(3);
    std::erase_if(tracked_, [&](const TrackedCx& gate) { return !is_live(gate); });
    by_key_.clear();
    for (Index gate = 0; gate < tracked_.size(); ++gate) {
      enlist(gate);
    }
    if (wire_of_.size() > 12 * std::size_t{steps_.width()}) {
      wire_of_.clear();
      for (Wire wire = 0; wire < steps_.width(); ++wire) {
        note_keys(wire);
      }
    }
  }

  [[nodiscard]] Index previous(Index gate, const PauliKey& key) const {
    return tracked_[gate].previous[tracked_[gate].place_of(key)];
  }

  // Finds an earlier CX that cancels or merges with one whose P and Q have these keys.
  [[nodiscard]] std::optional<Match> find_match(const std::array<Factor, 2>& ends,
                                                const PauliKey& p, const PauliKey& q) const {
    const std::array keys{p, q};
    const std::array lists{by_key_.get(p), by_key_.get(q)};
    const std::size_t fewer = lists[0].count < lists[1].count ? 0 : 1;
    Index same = lists[fewer].latest;
    while (same != NO_STEP && tracked_[same].place_of(keys[1 - fewer]) == 3) {
      same = previous(same, keys[fewer]);
    }
    if (same != NO_STEP && is_live(tracked_[same])) {
      return Match{&tracked_[same], ends[0], ends[1], ends[1].wire};
    }
    for (const std::size_t side : {0U, 1U}) {
      Index gate = lists[side].latest;
      for (int tried = 0; gate != NO_STEP && tried < CANDIDATES; ++tried) {
        if (const auto third =
                third_wire(tracked_[gate], keys[side], keys[1 - side], ends[side].wire)) {
          return Match{&tracked_[gate], ends[side], ends[1 - side], *third};
        }
        gate = previous(gate, keys[side]);
      }
    }
    return std::nullopt;
  }

  // The wire on which QQ' acts, if it is just one and a CX may join it to the pivot.
  [[nodiscard]] std::optional<Wire> third_wire(const TrackedCx& earlier, const PauliKey& p,
                                               const PauliKey& q, Wire pivot) const {
    if (!is_live(earlier)) {
      return std::nullopt;
    }
    for (const PauliKey& other : earlier.keys) {
      const Wire* wire = other == p || other == q ? nullptr : wire_of_.find(other ^ q);
      if (wire != nullptr && *wire != pivot &&
          std::ranges::any_of(AXES,
                              [&](Axis axis) { return frame_.key(*wire, axis) == (other ^ q); }) &&
          coupling_.connects(pivot, *wire)) {
        return *wire;
      }
    }
    return std::nullopt;
  }

  // Writes the product of the two gates, in the place of the later one.
  void combine(const Match& match) {
    const auto& [earlier, pivot, partner, third] = match;
    const std::size_t shared = earlier->place_of(frame_.key(pivot.wire, pivot.axis));
    // Of the two operators that can be the earlier gate's Q, the one that leaves the pivot alone.
    Frame::Operator op = earlier->ops[(shared + 1) % 3];
    op = frame_.factor(op, pivot.wire) == 0 ? op : earlier->ops[(shared + 2) % 3];
    const Axis own = frame_.factor(op, partner.wire);
    const Axis far = third == partner.wire ? 0 : frame_.factor(op, third);
    SmallVector<Factor, 2> factors;
    for (const Factor& factor : {Factor{partner.wire, own}, Factor{third, far}}) {
      if (factor.axis != 0) {
        factors.push_back(factor);
      }
    }
    int quarters = frame_.is_negative(op) ? 2 : 0;
    if (frame_.is_negative(earlier->ops[shared])) {  // C(-P, Q) = C(P, Q) Q
      for (const auto [wire, axis] : factors) {
        edits_.add(pauli(axis), wire);
      }
      edits_.phase.add((quarters + static_cast<int>(factors.size())) * PI / 2);
    }
    // The earlier gate has moved past the gates in between. Any of their operators that
    // anticommutes with it was conjugated in the old order, and is no longer valid.
    frame_.forget_anticommuting(std::span(&pivot, 1), earlier->ops[0]);
    frame_.forget_anticommuting(std::span(factors.begin(), factors.end()), earlier->ops[0]);
    std::ranges::for_each(earlier->ops, [&](Frame::Operator each) { frame_.forget(each); });

    // Where P is -1, the two apply Q'Q: a power of i, and at most one Pauli.
    const bool clash = own != 0 && own != partner.axis;
    if (clash) {
      quarters += own == next_axis(partner.axis) ? 1 : -1;
    }
    if (quarters != 0) {
      edits_.add(rotation(pivot.axis, quarters * PI / 2), pivot.wire);
      edits_.phase.add(quarters * PI / 4);
    }
    if (far != 0) {
      add_cx(pivot, {third, far});
    }
    if (own != partner.axis) {
      add_cx(pivot, {partner.wire, clash ? third_axis(own, partner.axis) : partner.axis});
    }
  }

  void add_cx(Factor pivot, Factor other) {
    const Quaternion turn = exchange(other.axis, pivot.axis == Z ? X : Z);
    edits_.add(turn, other.wire);
    edits_.add(pivot.axis == Z ? cx_step(pivot.wire, other.wire) : cx_step(other.wire, pivot.wire));
    edits_.add(conjugate(turn), other.wire);
  }

  const StepList& steps_;
  const Coupling& coupling_;
  Frame frame_;
  PieceCache pieces_;
  std::vector<TrackedCx> tracked_;
  FlatMap<PauliKey, Sharing> by_key_;
  // For each key, the last wire whose own X, Y or Z had it.
  FlatMap<PauliKey, Wire> wire_of_;
  Edits edits_;
};

}  // namespace

StepList cancel_cx(const StepList& steps, const Coupling& coupling) {
  return Sweep(steps, coupling).run();
}

}  // namespace rqm
