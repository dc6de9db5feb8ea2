#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bindings/bindings.hpp"
#include "clifford_t/approximation.hpp"
#include "clifford_t/merging.hpp"
#include "clifford_t/reduction.hpp"
#include "passes/local/trimming.hpp"
#include "steps/expansion.hpp"

namespace rqm::python {

void bind_fault_tolerant(nb::module_& module) {
  using clifford_t::Approximation;
  module.attr("FINEST_ERROR") = clifford_t::FINEST;
  module.attr("ROTATION_PRICE") = clifford_t::ROTATION_PRICE;
  module.def(
      "shorten_words",
      [](const StepList& steps, bool t, bool tdg) {
        return clifford_t::shorten_words(steps, t == tdg ? 0 : (t ? Z : -Z));
      },
      Unlocked());
  module.def(
      "count_t",
      [](const StepList& steps) {
        const auto [gates, depth, rotations] = clifford_t::count_t(steps);
        return std::tuple(gates, depth, rotations);
      },
      Unlocked());
  module.def(
      "merge_rotations",
      [](const StepList& steps, bool any_pair) {
        return clifford_t::merge_rotations(normalized(steps), any_pair);
      },
      Unlocked());
  module.def(
      "reduce_t",
      [](const StepList& steps, std::uint32_t rounds, std::uint64_t seed) {
        return clifford_t::reduce_t(normalized(steps), rounds, seed);
      },
      Unlocked());

  nb::class_<Approximation>(module, "Approximation")
      .def(nb::init<>())
      .def("add", &Approximation::add, Unlocked())
      .def("solve", &Approximation::solve, Unlocked())
      .def("apply", &Approximation::apply, Unlocked());

  nb::class_<Trimming>(module, "Trimming")
      .def(nb::init<const StepList&, double>(), Unlocked())
      .def("candidates",
           [](const Trimming& self) {
             std::vector<std::tuple<Index, double, double>> result;
             for (const auto& [site, error, saving] : self.candidates()) {
               result.emplace_back(site, error, saving);
             }
             return result;
           })
      .def(
          "take",
          [](const Trimming& self, const std::vector<std::size_t>& candidates, bool rounded) {
            return self.take(candidates, rounded);
          },
          Unlocked());
}

}  // namespace rqm::python
