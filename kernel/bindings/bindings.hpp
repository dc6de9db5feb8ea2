// The parts of the module `rqm_dialect._kernel`. rqm_dialect/_kernel.pyi describes each name.
#pragma once

#include <nanobind/nanobind.h>

#include "steps/expansion.hpp"

namespace rqm::python {

namespace nb = nanobind;

// Marks a function that runs without the interpreter's lock.
using Unlocked = nb::call_guard<nb::gil_scoped_release>;

// Binds an algorithm that takes a normal form, so that Python may hand it any steps.
template <class Result, class... Options>
void bind_on_normal_form(nb::module_& module, const char* name,
                         Result (*algorithm)(const StepList&, Options...)) {
  const auto on_any_steps = [algorithm](const StepList& steps, Options... options) {
    return algorithm(normalized(steps), options...);
  };
  module.def(name, on_any_steps, Unlocked());
}

void bind_fault_tolerant(nb::module_& module);
void bind_steps(nb::module_& module);
void bind_passes(nb::module_& module);
void bind_synthesis(nb::module_& module);
void bind_routing(nb::module_& module);

}  // namespace rqm::python
