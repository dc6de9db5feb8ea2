#include "passes/commutation/scheduling.hpp"

#include <algorithm>
#include <functional>
#include <queue>
#include <utility>

#include "steps/counting.hpp"
#include "support/watch.hpp"

namespace rqm {
namespace {

// Scheduling takes time quadratic in the size of a group, so longer ones are cut.
constexpr Index LONGEST_GROUP = 48;

class Scheduler {
 public:
  explicit Scheduler(const StepList& steps)
      : steps_(steps), waiting_(steps.size()), heights_(steps.size()) {
    find_groups();
    find_heights();
  }

  std::vector<Step> run() {
    for (Index index = 0; index < steps_.size(); ++index) {
      if (waiting_[index] == 0) {
        enqueue(index, 0);
      }
    }
    std::vector<Index> busy_until(steps_.width());
    std::vector<Step> result;
    result.reserve(steps_.size());
    while (!ready_.empty()) {
      const auto [key, index] = ready_.top();
      ready_.pop();
      const Step& step = steps_[index];
      Index start = 0;
      for (const Wire wire : steps_.wires(step)) {
        start = std::max(start, busy_until[wire]);
      }
      if (start > key >> 32U) {
        enqueue(index, start);
        continue;
      }
      tick(result.size());
      result.push_back(step);
      for (const Wire wire : steps_.wires(step)) {
        busy_until[wire] = start + (step.is_gate() ? 1 : 0);
      }
      release(index, start);
    }
    return result;
  }

 private:
  struct Group {
    Axis axis;
    Index first_port;
    Index following = NO_STEP;
    Index left = 0;    // The members that are still to be scheduled.
    Index height = 0;  // The longest path from the group's start to the end.
  };
  // A step on one of its wires.
  struct Port {
    Index step;
    Index group;
    Index next_in_group = NO_STEP;
  };
  struct WireState {
    Index group = NO_STEP;
    Index last_port = NO_STEP;
    bool is_first = true;
  };

  [[nodiscard]] std::span<const Port> ports_of(Index index) const {
    return std::span(ports_).subspan(first_ports_[index],
                                     first_ports_[index + 1] - first_ports_[index]);
  }

  void find_groups() {
    std::vector<WireState> states(steps_.width());
    WireState fences;  // Every fence is also on this virtual wire, to keep their order.
    ports_.reserve(2 * std::size_t{steps_.size()});
    groups_.reserve(2 * std::size_t{steps_.size()});
    for (Index index = 0; index < steps_.size(); ++index) {
      tick(index);
      first_ports_.push_back(static_cast<Index>(ports_.size()));
      const Wires wires = steps_.wires(steps_[index]);
      for (std::size_t place = 0; place < wires.size(); ++place) {
        add_port(index, states[wires[place]], steps_.tables().axis_on(steps_[index], place));
      }
      if (!steps_[index].is_gate()) {
        add_port(index, fences, 0);
      }
    }
    first_ports_.push_back(static_cast<Index>(ports_.size()));
  }

  void add_port(Index index, WireState& state, Axis axis) {
    const auto port = static_cast<Index>(ports_.size());
    if (state.group != NO_STEP && axis != 0 && axis == groups_[state.group].axis &&
        groups_[state.group].left < LONGEST_GROUP) {
      ports_[state.last_port].next_in_group = port;
    } else {
      const auto group = static_cast<Index>(groups_.size());
      if (state.group != NO_STEP) {
        groups_[state.group].following = group;
        state.is_first = false;
      }
      state.group = group;
      groups_.push_back({axis, port});
    }
    state.last_port = port;
    ports_.push_back({index, state.group});
    ++groups_[state.group].left;
    waiting_[index] += state.is_first ? 0 : 1;
  }

  void find_heights() {
    for (Index index = steps_.size(); index-- > 0;) {
      Index height = 1;
      for (const Port& port : ports_of(index)) {
        const Index following = groups_[port.group].following;
        height = following == NO_STEP ? height : std::max(height, groups_[following].height + 1);
      }
      for (const Port& port : ports_of(index)) {
        groups_[port.group].height = std::max(height, groups_[port.group].height + 1);
      }
      // A fence takes no time, so it goes first: a state preparation stays in front.
      heights_[index] = steps_[index].is_gate() ? height : NO_STEP;
    }
  }

  void enqueue(Index index, Index start) {
    ready_.emplace((Word{start} << 32U) | ~heights_[index], index);
  }

  void release(Index index, Index start) {
    for (const Port& port : ports_of(index)) {
      Group& group = groups_[port.group];
      if (--group.left != 0 || group.following == NO_STEP) {
        continue;
      }
      for (Index next = groups_[group.following].first_port; next != NO_STEP;
           next = ports_[next].next_in_group) {
        if (--waiting_[ports_[next].step] == 0) {
          enqueue(ports_[next].step, start);
        }
      }
    }
  }

  const StepList& steps_;
  std::vector<Group> groups_;
  std::vector<Port> ports_;
  std::vector<Index> first_ports_;
  std::vector<Index> waiting_;  // By step: how many of its groups wait for an earlier one.
  std::vector<Index> heights_;  // By step.
  // By the earliest start, then the greatest height, then the place in the list.
  using Ready = std::pair<Word, Index>;
  std::priority_queue<Ready, std::vector<Ready>, std::greater<>> ready_;
};

}  // namespace

StepList schedule(const StepList& steps) {
  const StepList result = steps.with(Scheduler(steps).run(), steps.phase(), false);
  return count(result).depth < count(steps).depth ? result : steps;
}

}  // namespace rqm
