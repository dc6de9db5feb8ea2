#include "passes/resynthesis/windows.hpp"

#include <algorithm>
#include <utility>

#include "algebra/clifford.hpp"
#include "steps/origins.hpp"
#include "steps/writer.hpp"
#include "support/flat_map.hpp"

namespace rqm {
namespace {

// Planning a window takes time quadratic in its non-Clifford gates, so they are bounded. This many
// Clifford gates count as one of them. Both numbers are empirical.
constexpr std::size_t CLIFFORDS = 20;
constexpr std::size_t LENGTH = 900 * CLIFFORDS;

}  // namespace

// Each wire is in at most one open window. A CX joins two if they fit, and else closes the longer.
class Windows::Cutter {
 public:
  Cutter(Windows& owner, Wire width)
      : owner_(owner), width_(width), open_(owner.steps_.width()), root_(open_.size(), NO_WIRE) {}

  void run() {
    const StepList& steps = owner_.steps_;
    for (Index index = 0; index < steps.size(); ++index) {
      tick(index);
      const Step& step = steps[index];
      if (step.is_gate()) {
        Open& window = window_for(step.on[0], step.on[step.width - 1]);
        window.part.members.push_back(index);
        const bool is_clifford =
            step.is(Kind::CX) || (step.is(Kind::QUATERNION) && action_of(step.q()));
        window.length += is_clifford ? 1 : CLIFFORDS;
        continue;
      }
      for (const Wire wire : steps.wires(step)) {
        close(wire);
      }
      owner_.parts_.push_back({{index}, {}});
    }
    for (Wire wire = 0; wire < steps.width(); ++wire) {
      close(wire);
    }
  }

 private:
  struct Open {
    Part part;
    std::size_t length = 0;
  };

  // The open window of a wire. It is stored under its root: the wire that it began on.
  Open& of(Wire wire) {
    if (root_[wire] == NO_WIRE) {
      root_[wire] = wire;
      open_[wire].part.wires = {wire};
    }
    return open_[root_[wire]];
  }

  void close(Wire wire) {
    if (root_[wire] != NO_WIRE) {
      Part& part = owner_.parts_.emplace_back(std::exchange(of(wire), {}).part);
      std::ranges::sort(part.wires);
      for (const Wire member : part.wires) {
        root_[member] = NO_WIRE;
      }
    }
  }

  Open& window_for(Wire a, Wire b) {
    while (true) {
      if (of(b).part.members.size() > of(a).part.members.size()) {
        std::swap(a, b);
      }
      Open& longer = of(a);
      Open& shorter = of(b);
      if (&longer == &shorter && longer.length < LENGTH) {
        return longer;
      }
      if (longer.length + shorter.length >= LENGTH ||
          longer.part.wires.size() + shorter.part.wires.size() > width_) {
        close(a);
        continue;
      }
      const Open taken = std::exchange(shorter, {});
      longer.part.members.insert(longer.part.members.end(), taken.part.members.begin(),
                                 taken.part.members.end());
      longer.length += taken.length;
      for (const Wire wire : taken.part.wires) {
        longer.part.wires.push_back(wire);
        root_[wire] = root_[a];
      }
      return longer;
    }
  }

  Windows& owner_;
  Wire width_;
  std::vector<Open> open_;
  std::vector<Wire> root_;
};

Windows::Windows(StepList steps, Wire width) : steps_(std::move(steps)) {
  Cutter(*this, width).run();
  find_distinct();
}

void Windows::find_distinct() {
  std::vector<Wire> place_of(steps_.width());
  FlatMap<Word, Index> by_hash;
  std::size_t seen = 0;
  for (Part& part : parts_) {
    tick(seen++);
    if (part.wires.size() < 3) {
      continue;
    }
    for (Wire place = 0; place < part.wires.size(); ++place) {
      place_of[part.wires[place]] = place;
    }
    std::vector<Step> local;
    local.reserve(part.members.size());
    Word hash = 0;
    for (const Index index : part.members) {
      const Step& step = local.emplace_back(placed(steps_[index], place_of, steps_.tables()));
      hash = mix(mix(hash, HashWords{}(key_of(step.values)) + step.ref),
                 (Word{step.on[0]} << 16U) + step.on[1]);
    }
    const auto are_same = [&tables = steps_.tables()](const Step& a, const Step& b) {
      return a == b && tables.label(a.origin) == tables.label(b.origin);
    };
    if (const Index* known = by_hash.find(hash);
        known != nullptr && std::ranges::equal(distinct_[*known], local, are_same)) {
      part.window = *known;
    } else {
      part.window = by_hash[hash] = static_cast<Index>(distinct_.size());
      distinct_.push_back(steps_.window(std::move(local), static_cast<Wire>(part.wires.size())));
    }
  }
}

StepList Windows::joined(const std::vector<std::optional<StepList>>& replacements) const {
  if (std::ranges::none_of(replacements, [](const auto& each) { return each.has_value(); })) {
    return steps_;
  }
  Writer writer(steps_);
  const std::optional<StepList> none;
  for (const Part& part : parts_) {
    if (const std::optional<StepList>& better =
            part.window == NO_STEP ? none : replacements[part.window]) {
      writer.push_all(in_place_of(steps_, part.members, *better, part.wires));
      writer.phase.add(better->phase());
      continue;
    }
    for (const Index index : part.members) {
      writer.push(steps_[index]);
    }
  }
  return writer.finish();
}

StepList improve_windows(const StepList& steps, Wire width, std::size_t work,
                         const std::function<std::optional<StepList>(const StepList&)>& improve) {
  const Windows windows(steps, width);
  std::vector<std::optional<StepList>> replacements(windows.distinct().size());
  parallel_with_progress(replacements.size(), work, [&](std::size_t index) {
    replacements[index] = improve(windows.distinct()[index]);
  });
  return windows.joined(replacements);
}

}  // namespace rqm
