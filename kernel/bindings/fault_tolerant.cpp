#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bindings/bindings.hpp"
#include "clifford_t/approximation.hpp"
#include "clifford_t/merging.hpp"
#include "clifford_t/reduction.hpp"
#include "passes/local/trimming.hpp"

namespace rqm::python {

void bind_fault_tolerant(nb::module_& module) {
  using clifford_t::Approximation;
  module.attr("FINEST_ERROR") = clifford_t::FINEST;
  module.attr("ROTATION_PRICE") = clifford_t::ROTATION_PRICE;
  module.def("shorten_words", &clifford_t::shorten_words, Unlocked());
  module.def(
      "count_t",
      [](const StepList& steps) {
        const auto [gates, depth, rotations] = clifford_t::count_t(steps);
        return std::tuple(gates, depth, rotations);
      },
      Unlocked());
  bind_on_normal_form(module, "merge_rotations", &clifford_t::merge_rotations);
  bind_on_normal_form(module, "reduce_t", &clifford_t::reduce_t);

  nb::class_<Approximation>(module, "Approximation")
      .def(nb::init<>())
      .def("add", &Approximation::add, Unlocked())
      .def("solve", &Approximation::solve, Unlocked())
      .def("apply", &Approximation::apply, Unlocked());

  nb::class_<Trimming>(module, "Trimming")
      .def(nb::init<const StepList&, double>(), Unlocked())
      .def("take", &Trimming::take, Unlocked())
      .def("candidates", [](const Trimming& self) {
        std::vector<std::tuple<Index, double, double>> result;
        for (const auto& [site, error, saving] : self.candidates()) {
          result.emplace_back(site, error, saving);
        }
        return result;
      });
}

}  // namespace rqm::python
