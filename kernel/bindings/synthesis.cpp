#include <nanobind/stl/array.h>
#include <nanobind/stl/complex.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>

#include <string>

#include "bindings/bindings.hpp"
#include "bindings/conversion.hpp"
#include "passes/basis/basis.hpp"
#include "passes/basis/one_qubit_gates.hpp"
#include "passes/local/peephole.hpp"
#include "passes/resynthesis/two_qubit_blocks.hpp"

namespace rqm::python {
namespace {

Entangler entangler_named(const std::string& name) {
  require(name == "cx" || name == "rzz" || name == "iswap", "an entangler is cx, rzz or iswap");
  return name == "cx" ? Entangler::CX : (name == "rzz" ? Entangler::RZZ : Entangler::ISWAP);
}

// A decomposer, and the vocabulary that it must not outlive.
struct BoundDecomposer {
  BoundDecomposer(const nb::object& owner, const nb::iterable& names)
      : owner(owner),
        vocabulary(&nb::cast<const Vocabulary&>(owner)),
        decomposer(vocabulary->table, vocabulary->rows_named(names)) {}

  [[nodiscard]] const OneQubitDecomposer& for_steps(const StepList& steps) const {
    require(&steps.tables().gates() == &decomposer.gates(), "the steps are of another vocabulary");
    return decomposer;
  }

  [[nodiscard]] nb::object decompose(const Quaternion& q) const {
    const std::optional<Decomposition> decomposition = decomposer.decompose(q);
    if (!decomposition) {
      return nb::none();
    }
    nb::list word;
    for (const Letter& letter : decomposition->word) {
      nb::list angles;
      for (const double angle :
           std::span(letter.angles).first(decomposer.gates()[letter.row].parameters)) {
        angles.append(angle);
      }
      word.append(vocabulary->gate_class(vocabulary->names[letter.row], nb::tuple(angles)));
    }
    return nb::make_tuple(word, decomposition->phase);
  }

  nb::object owner;
  const Vocabulary* vocabulary;
  OneQubitDecomposer decomposer;
};

// A `synthesis.basis.Basis`, for the steps of one block.
class PythonBasis final : public Basis {
 public:
  PythonBasis(nb::handle basis, const StepList& steps)
      : basis_(basis), bound_(basis.attr("decomposer")), tables_(PythonTables::of(steps)) {
    const Vocabulary& vocabulary = tables_.vocabulary();
    decomposer = &nb::cast<const BoundDecomposer&>(bound_).for_steps(steps);
    written_as.resize(vocabulary.table.size());
    for (const RowId row :
         vocabulary.rows_named(nb::cast<nb::dict>(basis.attr("written_as")).values())) {
      written_as[vocabulary.table[row].main] = row;
    }
    entangler = entangler_named(nb::cast<std::string>(basis.attr("block_entangler")));
    directed = nb::cast<bool>(basis.attr("is_directed"));
  }

  [[nodiscard]] Definition cx(const Step& step) const override {
    return tables_.ask(step, [&] { return tables_.read_definition(basis_.attr("cx")(), 2); });
  }
  [[nodiscard]] Definition rzz(const Step& step) const override {
    return tables_.ask(
        step, [&] { return tables_.read_definition(basis_.attr("rzz")(placeholder()), 2); });
  }
  [[nodiscard]] Definition rotation(const Step& step) const override {
    return tables_.ask(step, [&] {
      return tables_.read_definition(basis_.attr("symbolic")(Axis{step.axis}, placeholder()), 1);
    });
  }
  void refuse(const Step& gate) const override {
    tables_.ask(gate, [&] { basis_.attr("refuse")(tables_.item(gate)); });
    throw nb::value_error("a basis did not refuse a gate that it lacks");
  }

 private:
  [[nodiscard]] nb::object placeholder() const {
    Angle angle;
    angle.terms.push_back({0, 1});
    return tables_.angle_object(angle);
  }

  nb::handle basis_;
  nb::object bound_;
  PythonTables& tables_;
};

template <class... Options>
void bind_on_basis(nb::module_& module, const char* name,
                   StepList (*algorithm)(const StepList&, const Basis&, Options...)) {
  module.def(name, [algorithm](const StepList& steps, nb::handle basis, Options... options) {
    const PythonBasis target(basis, steps);
    const nb::gil_scoped_release unlocked;
    return algorithm(steps, target, options...);
  });
}

nb::list two_qubit_steps(const nb::object& vocabulary, const Matrix& unitary,
                         const std::string& entangler) {
  const StepList empty = pack(vocabulary, nb::tuple(), {}, nb::none()).window({}, 2);
  const Layers layers = synthesize(unitary, entangler_named(entangler));
  Writer writer(empty, Fusion::NONE);
  for_each_step(layers, {0, 1}, empty.tables(), [&](const Step& step) { writer.push(step); });
  writer.phase.add(fit(layers.matrix(), unitary).phase);
  return entries_of(writer.finish());
}

}  // namespace

void bind_synthesis(nb::module_& module) {
  nb::class_<BoundDecomposer>(module, "OneQubitDecomposer")
      .def(nb::init<const nb::object&, const nb::iterable&>())
      .def_prop_ro("is_universal",
                   [](const BoundDecomposer& self) { return self.decomposer.is_universal(); })
      .def("decompose", &BoundDecomposer::decompose);

  module.def(
      "decompose_one_qubit",
      [](const StepList& steps, const BoundDecomposer& decomposer) {
        return decompose_one_qubit(steps, decomposer.for_steps(steps));
      },
      Unlocked());
  module.def(
      "peephole",
      [](const StepList& steps, const BoundDecomposer& decomposer) {
        return peephole(steps, decomposer.for_steps(steps).words());
      },
      Unlocked());
  bind_on_basis(module, "translate", &translate);
  bind_on_basis(module, "fit_to_basis", &fit_to_basis);
  bind_on_basis(module, "polish", &polish);
  module.def("two_qubit_steps", &two_qubit_steps);
}

}  // namespace rqm::python
