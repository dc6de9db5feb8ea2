#include "check/normal_form.hpp"

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

namespace rqm::check {
namespace {

constexpr std::uint32_t NONE = std::numeric_limits<std::uint32_t>::max();

// Reads each wire of a circuit on its own, as a linked list of steps.
class WireCursors {
 public:
  WireCursors(const Circuit& circuit, Wire width) : circuit_(circuit), heads_(width, NONE) {
    const std::vector<Step>& steps = circuit.steps();
    if (!steps.empty()) ports_.resize(steps.back().first_wire + steps.back().width);
    for (auto index = static_cast<std::uint32_t>(steps.size()); index-- > 0;) {
      std::uint32_t port = steps[index].first_wire;
      for (const Wire wire : circuit.wires(steps[index])) {
        ports_[port] = {index, heads_[wire]};
        heads_[wire] = port++;
      }
    }
  }

  struct Stretch {
    Su2 product;
    // The step that ends it, or null at the end of the wire.
    const Step* end = nullptr;
  };

  Stretch next(Wire wire) {
    Stretch result;
    while (heads_[wire] != NONE && result.end == nullptr) {
      const Port port = ports_[heads_[wire]];
      const Step& step = circuit_.steps()[port.step];
      heads_[wire] = port.next;
      if (step.kind == Kind::SINGLE) {
        result.product = circuit_.matrix(step) * result.product;
      } else {
        result.end = &step;
      }
    }
    return result;
  }

 private:
  // One wire of one step.
  struct Port {
    std::uint32_t step;
    std::uint32_t next;
  };

  const Circuit& circuit_;
  std::vector<std::uint32_t> heads_;
  std::vector<Port> ports_;
};

}  // namespace

std::optional<Stretches> compare_stretches(const Circuit& first, const Circuit& second,
                                           Work& work) {
  const Wire width = std::max(first.width(), second.width());
  WireCursors cursors(second, width);
  std::vector<Su2> open(width);
  Stretches result;
  bool negated = false;

  // Compares the stretches that end here, and returns the second circuit's step after its own.
  const auto close = [&](Wire wire) {
    const Su2 own = std::exchange(open[wire], {});
    const auto [other, end] = cursors.next(wire);
    const double same = distance(own, other);
    const double opposite = distance(own, -other);
    negated ^= opposite < same;
    result.total += std::min(same, opposite);
    result.worst = std::max(result.worst, std::min(same, opposite));
    return end;
  };

  for (const Step& step : first.steps()) {
    const Wires wires = first.wires(step);
    work.spend(20 * wires.size());
    if (step.kind == Kind::SINGLE) {
      open[wires[0]] = first.matrix(step) * open[wires[0]];
      continue;
    }
    const Step* twin = nullptr;
    for (const Wire wire : wires) {
      const Step* end = close(wire);
      if (end == nullptr || (twin != nullptr && end != twin)) return std::nullopt;
      twin = end;
    }
    if (twin != nullptr && (twin->kind != step.kind || twin->index != step.index ||
                            !std::ranges::equal(second.wires(*twin), wires))) {
      return std::nullopt;
    }
  }
  for (Wire wire = 0; wire < width; ++wire) {
    if (close(wire) != nullptr) return std::nullopt;
  }
  result.phase = std::remainder(first.phase() - second.phase() + (negated ? PI : 0), 2 * PI);
  return result;
}

}  // namespace rqm::check
