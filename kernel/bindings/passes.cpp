#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "algebra/tableau.hpp"
#include "bindings/bindings.hpp"
#include "passes/commutation/cancellation.hpp"
#include "passes/commutation/orientation.hpp"
#include "passes/commutation/phase_folding.hpp"
#include "passes/commutation/scheduling.hpp"
#include "passes/commutation/splitting.hpp"
#include "passes/local/level_one.hpp"
#include "passes/resynthesis/annealing.hpp"
#include "passes/resynthesis/resynthesis.hpp"
#include "passes/resynthesis/three_qubit_blocks.hpp"
#include "passes/resynthesis/two_qubit_blocks.hpp"
#include "passes/resynthesis/windows.hpp"
#include "passes/toffoli/toffoli.hpp"
#include "passes/toffoli/toffoli_logic.hpp"

namespace rqm::python {
namespace {

// What a Python function makes of a window. It must be of the same block, and no wider.
std::optional<StepList> replacement(const nb::handle& improve, const StepList& window) {
  const nb::gil_scoped_acquire lock;
  auto result = nb::cast<std::optional<StepList>>(improve(StepList(window)));
  require(!result || (&result->tables() == &window.tables() && result->width() <= window.width()),
          "a replacement must be made from its window");
  return result;
}

void check_width(Wire width) {
  require(width >= 2 && width <= TABLEAU_WIRES, "the width of a window is out of range");
}

StepList resynthesize_windows(const StepList& steps, Wire width,
                              const std::vector<std::array<double, 3>>& weights,
                              nb::handle clean_up, std::size_t beam, double slack) {
  check_width(width);
  constexpr std::size_t WIDEST_BEAM = 1024;
  require(beam <= WIDEST_BEAM && slack >= 0 && slack <= 1, "the beam or the slack is out of range");
  std::vector<Strategy> strategies;
  for (const auto& [discount, clifford, depth] : weights) {
    for (const double weight : {discount, clifford, depth}) {
      require(weight >= 0 && weight <= 1, "the weights of a strategy are from 0 to 1");
    }
    strategies.push_back({discount, clifford, depth});
  }
  std::function<StepList(const StepList&)> cleaned;
  if (!clean_up.is_none()) {
    cleaned = [&](const StepList& window) {
      return replacement(clean_up, window).value_or(window);
    };
  }
  return resynthesize(normalized(steps), {width, strategies, beam, slack, cleaned});
}

StepList replace_windows(const StepList& steps, Wire width, nb::handle improve) {
  check_width(width);
  return improve_windows(normalized(steps), width, 0, std::bind_front(replacement, improve));
}

auto resynthesize_three_qubit(const StepList& steps, Word seed, const Coupling& coupling) {
  const Rebuilt rebuilt = resynthesize_three_qubit_blocks(steps, seed, coupling);
  return std::tuple(rebuilt.result, rebuilt.reordered, rebuilt.splices);
}

StepList replace_each_block(const StepList& steps, nb::handle improve) {
  return replace_blocks(steps, std::bind_front(replacement, improve));
}

}  // namespace

void bind_passes(nb::module_& module) {
  module.def("resolve_gates", &resolve_gates, Unlocked());
  module.def("to_u1q", &to_u1q, Unlocked());
  module.def("fuse_runs", &fuse_runs, Unlocked());
  module.def("eliminate_identities", &eliminate_identities, Unlocked());
  module.def("take_short_arcs", &take_short_arcs, Unlocked());
  module.def("normalized", &normalized, Unlocked());
  module.def("decompose", &decompose, Unlocked());
  module.def("toffoli_logic", &toffoli_logic, Unlocked());
  module.def("schedule", &schedule, Unlocked());

  bind_on_normal_form(module, "mirrored", &mirrored);
  bind_on_normal_form(module, "fold_phases", &fold_phases);
  bind_on_normal_form(module, "cancel_cx", &cancel_cx);
  bind_on_normal_form(module, "orient", &orient);
  bind_on_normal_form(module, "redirect", &redirect);
  bind_on_normal_form(module, "split", &split);
  module.def(
      "resynthesize_blocks",
      [](const StepList& steps) { return resynthesize_blocks(normalized(steps), Entangler::CX); },
      Unlocked());
  module.def("resynthesize_windows", &resynthesize_windows, nb::arg(), nb::arg(), nb::arg(),
             nb::arg().none(), nb::arg() = 1, nb::arg() = 0.0, Unlocked());
  module.def(
      "anneal",
      [](const StepList& steps, std::size_t sweeps, double temperature, Word seed,
         bool accepts_ties, bool for_depth, const Coupling& coupling) {
        return anneal(normalized(steps), {sweeps, temperature, seed, accepts_ties, for_depth},
                      coupling);
      },
      Unlocked());
  bind_on_normal_form(module, "resynthesize_three_qubit", &resynthesize_three_qubit);
  module.def("replace_windows", &replace_windows, Unlocked());
  bind_on_normal_form(module, "replace_blocks", &replace_each_block);
}

}  // namespace rqm::python
