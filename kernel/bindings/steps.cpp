#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <algorithm>

#include "bindings/bindings.hpp"
#include "bindings/conversion.hpp"
#include "steps/counting.hpp"
#include "steps/coupling.hpp"
#include "steps/writer.hpp"

namespace rqm::python {
namespace {

nb::list census_of(const StepList& steps) {
  nb::list result;
  for (const auto& [key, number] : census(steps)) {
    const auto [row, controls, width] = key;
    result.append(
        nb::make_tuple(PythonTables::of(steps).vocabulary().names[row], controls, width, number));
  }
  return result;
}

std::size_t widest(const StepList& steps) {
  std::size_t result = 0;
  for (const Step& step : steps) {
    result = step.is_gate() ? std::max(result, steps.wires(step).size()) : result;
  }
  return result;
}

std::vector<std::int64_t> origins_of(const StepList& steps) {
  std::vector<std::int64_t> result;
  result.reserve(steps.size());
  for (const Step& step : steps) {
    const Origin origin = steps.tables().unlabelled(step.origin);
    result.push_back(std::int64_t{steps.tables().number(origin)} * (origin.is_derived() ? -1 : 1));
  }
  return result;
}

// The same steps, with a list of entries in the place of each fence.
StepList with_fences(const StepList& steps, const nb::sequence& replacements, nb::handle weigh) {
  std::vector<Step> result;
  result.reserve(steps.size());
  PhaseSum phase;
  phase.add(steps.phase());
  std::size_t fence = 0;
  for (const Step& step : steps) {
    if (step.is_gate()) {
      result.push_back(step);
      continue;
    }
    require(fence < nb::len(replacements), "a fence has no replacement");
    auto [added, own_phase] = PythonTables::of(steps).read(replacements[fence++], weigh);
    if (own_phase != 0.0) {
      phase.add(own_phase);
    }
    Tables& tables = steps.tables();
    renumber(added, steps.numbers(), tables);
    const Origin origin = added.size() == 1 ? step.origin : step.origin.derived();
    for (Step& part : added) {
      if (tables.number(part.origin) == 0) {
        part.origin = tables.labelled(origin, tables.label(part.origin));
      }
      result.push_back(part);
    }
  }
  return steps.with(std::move(result), phase.total(), false);
}

}  // namespace

void bind_steps(nb::module_& module) {
  nb::class_<Vocabulary>(module, "Vocabulary")
      .def(nb::init<const nb::list&, const nb::object&>())
      .def("pack", &pack, nb::arg(), nb::arg().none(), nb::arg("rename") = nb::none());

  nb::class_<StepList>(module, "StepList")
      .def("__len__", &StepList::size)
      .def_prop_ro("widest", &widest)
      .def("is_copy_of", &StepList::is)
      .def("entries", &entries_of)
      .def("fences", &fences_of)
      .def("origins", &origins_of)
      .def("origin_lists", [](const StepList& steps) { return PythonTables::of(steps).markers(); })
      .def("columns", &columns_of)
      .def("census", &census_of)
      .def("with_entries", &repack)
      .def("with_fences", &with_fences)
      .def("count_cx", &count_cx)
      .def("count", [](const StepList& steps) {
        const Counts counts = count(steps);
        return std::tuple(counts.one_qubit, counts.two_qubit, counts.wider, counts.depth);
      });

  nb::class_<Coupling>(module, "Coupling")
      .def(nb::init<>())
      .def(nb::init<const StepList&>(), Unlocked())
      .def("connects_all",
           [](const Coupling& self, const StepList& steps) {
             return std::ranges::all_of(steps, [&](const Step& step) {
               return !step.is_gate() || step.width < 2 ||
                      (step.width == 2 && self.connects(step.on[0], step.on[1]));
             });
           })
      .def_prop_ro("is_limited", &Coupling::is_limited);
}

}  // namespace rqm::python
