// Between a step list and its entries in Python, each `(Gate, wires)` or `(fence, wires)`.
//
// Everything here needs the interpreter's lock. The methods that the kernel calls take it
// themselves.
#pragma once

#include <nanobind/nanobind.h>

#include <memory>
#include <vector>

#include "steps/step_list.hpp"

namespace rqm::python {

namespace nb = nanobind;

// The gate table, and the Python objects through which the kernel speaks of gates.
struct Vocabulary {
  // See `Vocabulary` in _kernel.pyi.
  Vocabulary(const nb::list& rows, const nb::object& callbacks);

  [[nodiscard]] RowId row_named(nb::handle name) const;
  [[nodiscard]] std::vector<RowId> rows_named(nb::handle gate_names) const;

  GateTable table;
  nb::list names;
  nb::dict rows_by_name;
  nb::object callbacks;
  nb::object gate_class;
  nb::object symbolic_class;
  nb::object origins_class;
};

// The tables of one block, with the Python objects that its steps refer to by number.
class PythonTables final : public Tables {
 public:
  explicit PythonTables(const nb::object& vocabulary);
  ~PythonTables() override;

  static PythonTables& of(const StepList& steps) {
    return dynamic_cast<PythonTables&>(steps.tables());
  }

  Definition define(const Step& gate, bool generic) override;
  bool undoes(const Step& first, const Step& second) override;
  void check_length(std::size_t length, const Step& cause) override;

  // Calls Python about a step, with the lock. What it raises gets the step's `origin`.
  template <class Call>
  auto ask(const Step& step, Call call) const {
    const nb::gil_scoped_acquire lock;
    try {
      return call();
    } catch (const nb::python_error& error) {
      if (!nb::bool_(nb::getattr(error.value(), "origin", nb::none()))) {
        nb::setattr(error.value(), "origin", nb::int_(number(step.origin)));
      }
      throw;
    }
  }

  // The steps, on the wires that the entries have. `weigh` gives the depth of a fence, or -1 for
  // one that counts as a gate. Without it, a fence is an error.
  Definition read(nb::handle entries, nb::handle weigh = {});
  // Likewise, for steps that must keep to the wires 0 to `width` - 1.
  Definition read_definition(nb::handle entries, std::size_t width);

  // Replaces each leaf of the symbolic angles by `rename(leaf)`.
  void rename_leaves(nb::handle rename);
  [[nodiscard]] nb::list markers() const;

  // The `Gate` or the fence of a step.
  nb::object item(const Step& step);
  nb::object angle_object(const Angle& angle);
  nb::object phase_gate(const Angle& angle);
  [[nodiscard]] const Vocabulary& vocabulary() const { return *vocabulary_; }

 private:
  struct Objects;

  Angle read_angle(nb::handle angle);
  Step read_gate(nb::handle gate, std::size_t width, Origin origin);
  nb::object make_gate(RowId row, nb::handle angles, nb::handle controls, std::uint32_t label);

  const Vocabulary* vocabulary_;
  std::unique_ptr<Objects> objects_;
  std::size_t longest_;
};

// Numbers the wires that are used from 0, in their order, so that idle ones cost nothing.
StepList pack(const nb::object& vocabulary, nb::handle entries, nb::handle weigh,
              nb::handle rename);
// Other entries on the wires of a list, with the origins of the steps that they replace.
StepList repack(const StepList& like, nb::handle entries, nb::handle weigh);

// A phase other than zero is the last entry.
nb::list entries_of(const StepList& steps);
nb::list fences_of(const StepList& steps);
// See `StepList.columns` in _kernel.pyi.
nb::list columns_of(const StepList& steps, const nb::dict& by_name, const nb::list& by_wire);

}  // namespace rqm::python
