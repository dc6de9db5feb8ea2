#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <tuple>

#include "bindings/bindings.hpp"
#include "passes/basis/basis.hpp"
#include "routing/coupled_resynthesis.hpp"
#include "routing/router.hpp"

namespace rqm::python {
namespace {

using NeedsList = std::vector<Needs>;

void check_layout(const Layout& layout, const StepList& steps, Wire qubits) {
  Layout sorted = layout;
  std::ranges::sort(sorted);
  require(layout.size() == steps.width() && (sorted.empty() || sorted.back() < qubits) &&
              std::ranges::adjacent_find(sorted) == sorted.end(),
          "a layout has a qubit of the device for each wire, and none twice");
}

Entangler entangler_of(unsigned number) {
  require(number <= static_cast<unsigned>(Entangler::ISWAP), "there is no such entangler");
  return static_cast<Entangler>(number);
}

void make_graph(DeviceGraph* self, const std::vector<std::tuple<bool, double, double>>& qubits,
                const std::vector<DeviceGraph::Link>& links) {
  std::vector<DeviceGraph::Qubit> own_qubits;
  own_qubits.reserve(qubits.size());
  for (const auto& [usable, gate, readout] : qubits) {
    own_qubits.push_back({usable, gate, readout});
  }
  new (self) DeviceGraph(std::move(own_qubits), links);
}

std::vector<std::tuple<std::size_t, StepList, Layout, Layout>> route_all(
    const std::vector<std::tuple<StepList, NeedsList, std::optional<Layout>>>& circuits,
    const DeviceGraph& device, unsigned entangler, bool finite, std::size_t work_per_node,
    std::size_t most_work, float depth_cost, bool restore, std::size_t keep) {
  require(depth_cost >= 0 && depth_cost <= 100, "the cost of depth is from 0 to 100");
  std::vector<RoutingInput> inputs;
  for (const auto& [steps, needs, pinned] : circuits) {
    if (pinned) {
      check_layout(*pinned, steps, device.size());
    }
    inputs.push_back({Dag(normalized(steps), needs, entangler_of(entangler), finite), pinned});
  }
  std::vector<std::tuple<std::size_t, StepList, Layout, Layout>> results;
  for (auto& [number, routed] :
       route(inputs, device, {work_per_node, most_work, depth_cost, restore, keep})) {
    results.emplace_back(number, routed.steps, std::move(routed.start), std::move(routed.moved));
  }
  return results;
}

}  // namespace

void bind_routing(nb::module_& module) {
  nb::class_<DeviceGraph>(module, "DeviceGraph")
      .def("__init__", &make_graph)
      .def("components", &DeviceGraph::components);

  module.def("wire_numbers", [](const StepList& steps) { return steps.numbers(); });
  module.def("has_labels", [](const StepList& steps) {
    return std::ranges::any_of(
        steps, [&](const Step& step) { return steps.tables().label(step.origin) != 0; });
  });
  bind_on_normal_form(module, "with_entanglers", &with_entanglers);
  bind_on_normal_form(module, "resynthesize_on_links", &resynthesize_on_links);
  module.def("route", &route_all, Unlocked());
  module.def(
      "without_swaps",
      [](const StepList& steps, const NeedsList& needs) {
        return Dag(normalized(steps), needs, Entangler::CX, false).without_swaps();
      },
      Unlocked());
  module.def("swapless_layout", &swapless_layout, Unlocked());
  module.def("best_relocation", &best_relocation, Unlocked());
  module.def(
      "placed_on",
      [](const StepList& steps, const Layout& layout, Wire qubits) {
        check_layout(layout, steps, qubits);
        return placed_on(steps, layout, qubits);
      },
      Unlocked());
}

}  // namespace rqm::python
