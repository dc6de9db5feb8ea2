#include "bindings/conversion.hpp"

#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "steps/origins.hpp"
#include "steps/writer.hpp"
#include "support/flat_map.hpp"

namespace rqm::python {
namespace {

constexpr Wire HIGHEST_WIRE = Wire{1} << 26U;

nb::object owned(PyObject* object) {
  if (object == nullptr) {
    throw nb::python_error();
  }
  return nb::steal(object);
}

// A tuple or a `NamedTuple`, read without reference counting.
std::span<PyObject* const> items_of(nb::handle tuple, const char* message) {
  require(PyTuple_Check(tuple.ptr()), message);
  return {&PyTuple_GET_ITEM(tuple.ptr(), 0),
          static_cast<std::size_t>(PyTuple_GET_SIZE(tuple.ptr()))};
}

template <class Make>
nb::object tuple_of(std::size_t size, Make make) {
  nb::object tuple = owned(PyTuple_New(static_cast<Py_ssize_t>(size)));
  for (std::size_t place = 0; place < size; ++place) {
    PyTuple_SET_ITEM(tuple.ptr(), place, make(place).release().ptr());
  }
  return tuple;
}

nb::object pair_of(nb::object first, nb::object second) {
  return tuple_of(2, [&](std::size_t place) { return std::move(place == 0 ? first : second); });
}

nb::object floats_of(const Step& step, std::size_t count) {
  return tuple_of(count,
                  [&](std::size_t place) { return owned(PyFloat_FromDouble(step.values[place])); });
}

// The number of an object in a list that holds each once. The dictionary is the list's index.
std::uint32_t intern(nb::handle object, nb::list& list, nb::dict& numbers) {
  if (PyObject* known = PyDict_GetItemWithError(numbers.ptr(), object.ptr())) {
    return nb::cast<std::uint32_t>(nb::handle(known));
  }
  if (PyErr_Occurred() != nullptr) {
    throw nb::python_error();
  }
  const auto number = static_cast<std::uint32_t>(list.size());
  list.append(object);
  numbers[object] = number;
  return number;
}

void read_wires(nb::handle tuple, std::vector<Wire>& wires) {
  wires.clear();
  for (PyObject* item : items_of(tuple, "the wires of a step must be a tuple")) {
    const long number = PyLong_AsLong(item);
    if (number == -1 && PyErr_Occurred() != nullptr) {
      throw nb::python_error();
    }
    require(number >= 0 && number < HIGHEST_WIRE, "a wire is out of range");
    wires.push_back(static_cast<Wire>(number));
  }
  if (wires.size() == 2) {
    require(wires[0] != wires[1], "a step has one wire twice");
  } else if (wires.size() > 2) {
    std::vector<Wire> sorted = wires;
    std::ranges::sort(sorted);
    require(std::ranges::adjacent_find(sorted) == sorted.end(), "a step has one wire twice");
  }
}

std::vector<Row> read_rows(const nb::list& rows) {
  std::vector<Row> result;
  for (const nb::handle row : rows) {
    const auto fixed = nb::cast<std::optional<std::pair<Quaternion, double>>>(row.attr("fixed"));
    result.push_back(
        {.name = nb::cast<std::string>(row.attr("name")),
         .main = nb::cast<RowId>(row.attr("main")),
         .base = nb::cast<RowId>(row.attr("base")),
         .controls = nb::cast<std::size_t>(row.attr("controls")),
         .qubits = nb::cast<std::size_t>(row.attr("qubits")),
         .parameters = nb::cast<std::size_t>(row.attr("parameters")),
         .fixed = fixed ? std::optional(Phased{fixed->first, fixed->second}) : std::nullopt,
         .axes = nb::cast<std::vector<Axis>>(row.attr("axes")),
         .additive = nb::cast<bool>(row.attr("additive")),
         .symmetric = nb::cast<bool>(row.attr("symmetric"))});
  }
  return result;
}

// The tuple of wires of each step, made once for all the steps on the same one or two.
class Operands {
 public:
  // With `by_wire`, a wire is given as its item there, and else as its number.
  explicit Operands(const StepList& steps, nb::handle by_wire = {})
      : steps_(steps), by_wire_(by_wire), singles_(steps.width()) {}

  nb::object operator()(const Step& step) {
    if (step.width != 1 && step.width != 2) {
      return make(step);
    }
    nb::object& known =
        step.width == 1 ? singles_[step.on[0]] : pairs_[(Word{step.on[0]} << 32U) | step.on[1]];
    if (!known.is_valid()) {
      known = make(step);
    }
    return known;
  }

 private:
  nb::object make(const Step& step) {
    const Wires wires = steps_.wires(step);
    return tuple_of(wires.size(), [&](std::size_t place) {
      const Wire number = steps_.numbers()[wires[place]];
      return owned(by_wire_.is_valid() ? PySequence_GetItem(by_wire_.ptr(), number)
                                       : PyLong_FromUnsignedLong(number));
    });
  }

  const StepList& steps_;
  nb::handle by_wire_;
  std::vector<nb::object> singles_;
  FlatMap<Word, nb::object> pairs_;
};

void append_phase(const StepList& steps, nb::list& entries) {
  if (steps.phase() != 0.0) {
    entries.append(pair_of(PythonTables::of(steps).phase_gate(steps.phase()), nb::tuple()));
  }
}

}  // namespace

Vocabulary::Vocabulary(const nb::list& rows, const nb::object& callbacks)
    : table(read_rows(rows)),
      callbacks(callbacks),
      gate_class(callbacks.attr("gate")),
      symbolic_class(callbacks.attr("symbolic")),
      origins_class(callbacks.attr("origins")) {
  require(
      PyType_Check(gate_class.ptr()) &&
          PyObject_IsSubclass(gate_class.ptr(), reinterpret_cast<PyObject*>(&PyTuple_Type)) == 1,
      "a gate must be a tuple");
  for (const nb::handle row : rows) {
    intern(row.attr("name"), names, rows_by_name);
  }
  require(names.size() == table.size(), "two rows have one name");
}

RowId Vocabulary::row_named(nb::handle name) const {
  PyObject* row = PyUnicode_CheckExact(name.ptr())
                      ? PyDict_GetItemWithError(rows_by_name.ptr(), name.ptr())
                      : nullptr;
  require(row != nullptr, "a gate is not in the table");
  return static_cast<RowId>(PyLong_AsLong(row));
}

std::vector<RowId> Vocabulary::rows_named(nb::handle gate_names) const {
  std::vector<RowId> rows;
  for (const nb::handle name : gate_names) {
    rows.push_back(row_named(name));
  }
  return rows;
}

struct PythonTables::Objects {
  nb::object vocabulary;
  nb::list leaves;
  nb::dict leaf_numbers;
  nb::list labels;
  nb::dict label_numbers;
  nb::list fences;
  FlatMap<Word, std::uint32_t> fence_numbers;  // By address. They count from 1.
  nb::list markers;
  std::size_t origins = 0;  // The sum of the markers' lengths.
  nb::dict matrices;  // The details of each matrix gate, so that equal ones are decomposed once.
  std::vector<nb::object> plain_gates;  // By row.
  nb::str empty{""};
};

PythonTables::PythonTables(const nb::object& vocabulary)
    : Tables(nb::cast<const Vocabulary&>(vocabulary).table),
      vocabulary_(&nb::cast<const Vocabulary&>(vocabulary)),
      objects_(std::make_unique<Objects>()),
      longest_(nb::cast<std::size_t>(vocabulary_->callbacks.attr("longest")())) {
  objects_->vocabulary = vocabulary;
  objects_->plain_gates.resize(gates().size());
  intern(objects_->empty, objects_->labels, objects_->label_numbers);
  for (const nb::handle leaf : vocabulary_->callbacks.attr("placeholders")) {
    intern(leaf, objects_->leaves, objects_->leaf_numbers);
  }
  require(objects_->leaves.size() == PLACEHOLDERS, "there must be four placeholders");
}

PythonTables::~PythonTables() {
  const nb::gil_scoped_acquire lock;
  objects_.reset();
}

Definition PythonTables::define(const Step& gate, bool generic) {
  return ask(gate, [&] {
    return read_definition(vocabulary_->callbacks.attr("define")(item(gate), generic),
                           wires(gate).size());
  });
}

bool PythonTables::undoes(const Step& first, const Step& second) {
  return ask(second, [&] {
    return nb::cast<bool>(vocabulary_->callbacks.attr("undoes")(item(first), item(second)));
  });
}

void PythonTables::check_length(std::size_t length, const Step& cause) {
  if (length > longest_) {
    ask(cause, [&] { vocabulary_->callbacks.attr("check_length")(length); });
  }
}

Angle PythonTables::read_angle(nb::handle angle) {
  const auto number = [this](nb::handle value) {
    const double result = PyFloat_AsDouble(value.ptr());
    if (result == -1 && PyErr_Occurred() != nullptr) {
      throw nb::python_error();
    }
    if (!std::isfinite(result)) {
      vocabulary_->callbacks.attr("refuse_angle")();
    }
    return result;
  };
  if (!angle.type().is(vocabulary_->symbolic_class)) {
    return number(angle);
  }
  Angle result(number(angle.attr("constant")));
  for (const auto [leaf, coefficient] : nb::cast<nb::dict>(angle.attr("terms"))) {
    if (number(coefficient) != 0) {
      result.terms.push_back(
          {intern(leaf, objects_->leaves, objects_->leaf_numbers), number(coefficient)});
    }
  }
  return result;
}

Step PythonTables::read_gate(nb::handle gate, std::size_t width, Origin origin) {
  const auto fields = items_of(gate, "a gate must be a tuple");
  require(fields.size() == 4 && PyUnicode_Check(fields[2]) && PyUnicode_Check(fields[3]),
          "a gate is malformed");
  const RowId row = vocabulary_->row_named(fields[0]);
  const auto angles = items_of(fields[1], "the arguments of a gate must be a tuple");
  const std::string states =
      PyUnicode_GET_LENGTH(fields[2]) == 0 ? "" : nb::cast<std::string>(nb::handle(fields[2]));
  require(states.size() <= width && states.find_first_not_of("01") == std::string::npos,
          "a control is malformed");
  const std::size_t own = width - states.size();
  const bool is_matrix = gates()[row].known == Known::UNITARY;
  require(is_matrix ? own > 0 && own < 16 && angles.size() == std::size_t{2} << (2 * own)
                    : own == gates()[row].qubits && angles.size() == gates()[row].parameters,
          "a gate has the wrong number of wires or arguments");
  Step step{.kind = Kind::NAMED, .row = row};
  if (is_matrix && objects_->matrices.contains(gate)) {
    step.ref = nb::cast<std::uint32_t>(objects_->matrices[gate]);
  } else if (is_matrix) {
    std::vector<Angle> entries;
    std::ranges::transform(angles, std::back_inserter(entries),
                           [&](PyObject* entry) { return read_angle(entry); });
    step = this->gate(row, entries, states);
    objects_->matrices[gate] = step.ref;
  } else {
    std::array<Angle, 4> arguments;
    std::ranges::transform(angles, arguments.begin(),
                           [&](PyObject* angle) { return read_angle(angle); });
    step = this->gate(row, std::span(arguments).first(angles.size()), states);
  }
  step.origin =
      PyUnicode_GET_LENGTH(fields[3]) == 0
          ? origin
          : labelled(origin, intern(fields[3], objects_->labels, objects_->label_numbers));
  return step;
}

Definition PythonTables::read(nb::handle entries, nb::handle weigh) {
  const nb::object all = owned(PySequence_Tuple(entries.ptr()));
  const auto items = items_of(all, "");
  Definition result;
  result.steps.reserve(items.size());
  PhaseSum phase;
  std::vector<Wire> on;
  // The origins that the latest marker has left to give: those after `given`, up to `last`.
  std::size_t given = 0;
  std::size_t last = 0;
  for (PyObject* entry : items) {
    tick(result.steps.size());
    const auto parts = items_of(entry, "an entry must be a tuple");
    require(parts.size() == 2, "an entry is an item and its wires");
    read_wires(parts[1], on);
    const bool is_gate = nb::handle(parts[0]).type().is(vocabulary_->gate_class);
    if (!is_gate && on.empty() && nb::isinstance(parts[0], vocabulary_->origins_class)) {
      const std::size_t length = nb::len(parts[0]);
      require(length < Origin::LABELLED - objects_->origins, "there are too many origins");
      objects_->markers.append(nb::handle(parts[0]));
      given = objects_->origins;
      last = objects_->origins += length;
      continue;
    }
    Step step{.origin = {static_cast<std::uint32_t>(given < last ? ++given : 0)},
              .kind = Kind::FENCE};
    if (is_gate) {
      step = read_gate(parts[0], on.size(), step.origin);
      if (on.empty()) {
        phase.add(arguments(step)[0]);
        continue;
      }
    } else {
      require(weigh.is_valid(), "a definition has only gates");
      const int depth = nb::cast<int>(weigh(nb::handle(parts[0])));
      std::uint32_t& number = objects_->fence_numbers[reinterpret_cast<std::uintptr_t>(parts[0])];
      if (number == 0) {
        objects_->fences.append(nb::handle(parts[0]));
        number = static_cast<std::uint32_t>(objects_->fences.size());
      }
      step.ref =
          fences.add({number - 1, static_cast<std::uint32_t>(depth < 0 ? 1 : depth), depth < 0});
    }
    set_wires(step, on);
    result.steps.push_back(step);
  }
  result.phase = phase.total();
  return result;
}

Definition PythonTables::read_definition(nb::handle entries, std::size_t width) {
  Definition result = read(entries);
  for (const Step& step : result.steps) {
    require(std::ranges::max(wires(step)) < width, "a definition has more wires than its gate");
  }
  return result;
}

void PythonTables::rename_leaves(nb::handle rename) {
  const nb::list old = std::exchange(objects_->leaves, {});
  objects_->leaf_numbers.clear();
  for (std::size_t place = 0; place < old.size(); ++place) {
    const nb::object leaf = old[place];
    intern(place < PLACEHOLDERS ? leaf : rename(leaf), objects_->leaves, objects_->leaf_numbers);
  }
  require(objects_->leaves.size() == old.size(), "two leaves were given one name");
}

nb::list PythonTables::markers() const {
  return nb::steal<nb::list>(owned(PySequence_List(objects_->markers.ptr())).release());
}

nb::object PythonTables::angle_object(const Angle& angle) {
  if (angle.is_constant()) {
    return nb::float_(angle.constant);
  }
  nb::dict by_leaf;
  for (const Term& term : angle.terms) {
    by_leaf[objects_->leaves[term.leaf]] = term.coefficient;
  }
  return vocabulary_->symbolic_class(by_leaf, angle.constant);
}

nb::object PythonTables::make_gate(RowId row, nb::handle angles, nb::handle controls,
                                   std::uint32_t label) {
  auto* type = reinterpret_cast<PyTypeObject*>(vocabulary_->gate_class.ptr());
  nb::object gate = owned(type->tp_alloc(type, 4));
#if PY_VERSION_HEX >= 0x030E0000
  // A tuple caches its hash since Python 3.14, and would take the allocator's 0 for it.
  reinterpret_cast<PyTupleObject*>(gate.ptr())->ob_hash = -1;
#endif
  const std::array<nb::handle, 4> fields{PyList_GET_ITEM(vocabulary_->names.ptr(), row), angles,
                                         controls, PyList_GET_ITEM(objects_->labels.ptr(), label)};
  for (std::size_t place = 0; place < fields.size(); ++place) {
    PyTuple_SET_ITEM(gate.ptr(), place, fields[place].inc_ref().ptr());
  }
  return gate;
}

nb::object PythonTables::phase_gate(const Angle& angle) {
  return make_gate(gates().id(Known::GPHASE), nb::make_tuple(angle_object(angle)), objects_->empty,
                   0);
}

nb::object PythonTables::item(const Step& step) {
  if (step.is(Kind::FENCE)) {
    return objects_->fences[fences[step.ref].number];
  }
  const RowId row = row_of(step);
  if (!is_plain(step)) {
    const std::vector<Angle> angles = arguments(step);
    return make_gate(
        row,
        tuple_of(angles.size(), [&](std::size_t place) { return angle_object(angles[place]); }),
        nb::str(controls(step).c_str()), label(step.origin));
  }
  const std::size_t count = gates()[row].parameters;
  if (count != 0 || label(step.origin) != 0) {
    return make_gate(row, floats_of(step, count), objects_->empty, label(step.origin));
  }
  nb::object& known = objects_->plain_gates[row];
  if (!known.is_valid()) {
    known = make_gate(row, nb::tuple(), objects_->empty, 0);
  }
  return known;
}

StepList pack(const nb::object& vocabulary, nb::handle entries, nb::handle weigh,
              nb::handle rename) {
  auto tables = std::make_shared<PythonTables>(vocabulary);
  auto [steps, phase] = tables->read(entries, weigh);
  if (!rename.is_none()) {
    tables->rename_leaves(rename);
  }
  auto numbers = std::make_shared<std::vector<Wire>>();
  FlatMap<Word, Wire> places;
  for (const Step& step : steps) {
    for (const Wire wire : tables->wires(step)) {
      if (std::exchange(places[wire], 1) == 0) {
        numbers->push_back(wire);
      }
    }
  }
  std::ranges::sort(*numbers);
  if (!numbers->empty() && numbers->back() >= numbers->size()) {
    renumber(steps, *numbers, *tables);
  }
  return {std::move(tables), std::move(numbers), std::move(steps), std::move(phase), false};
}

StepList repack(const StepList& like, nb::handle entries, nb::handle weigh) {
  auto [steps, phase] = PythonTables::of(like).read(entries, weigh);
  renumber(steps, like.numbers(), like.tables());
  inherit_origins({like.begin(), like.end()}, steps, like.tables());
  return like.with(std::move(steps), std::move(phase), false);
}

nb::list entries_of(const StepList& steps) {
  PythonTables& tables = PythonTables::of(steps);
  Operands operands(steps);
  nb::list entries;
  for (const Step& step : steps) {
    tick(entries.size());
    entries.append(pair_of(tables.item(step), operands(step)));
  }
  append_phase(steps, entries);
  return entries;
}

nb::list fences_of(const StepList& steps) {
  Operands operands(steps);
  nb::list entries;
  for (const Step& step : steps) {
    if (!step.is_gate()) {
      entries.append(pair_of(PythonTables::of(steps).item(step), operands(step)));
    }
  }
  return entries;
}

nb::list columns_of(const StepList& steps, const nb::dict& by_name, const nb::list& by_wire) {
  constexpr std::size_t LONGEST_RUN = 4096;
  PythonTables& tables = PythonTables::of(steps);
  std::vector<nb::object> heads(tables.gates().size());
  for (const auto [name, head] : by_name) {
    heads[tables.vocabulary().row_named(name)] = nb::borrow(head);
  }
  Operands numbers(steps);
  Operands operands(steps, by_wire);
  nb::list result;
  std::array<nb::list, 3> run;
  const auto end_run = [&] {
    if (!run[0].empty()) {
      result.append(nb::make_tuple(run[0], run[1], run[2]));
      run = {};
      poll();
    }
  };
  for (const Step& step : steps) {
    const RowId row = step.is_gate() ? tables.row_of(step) : 0;
    if (!step.is_gate() || !is_plain(step) || tables.label(step.origin) != 0 ||
        !heads[row].is_valid()) {
      end_run();
      result.append(pair_of(tables.item(step), numbers(step)));
      continue;
    }
    run[0].append(heads[row]);
    run[1].append(operands(step));
    run[2].append(floats_of(step, tables.gates()[row].parameters));
    if (run[0].size() == LONGEST_RUN) {
      end_run();
    }
  }
  end_run();
  append_phase(steps, result);
  return result;
}

}  // namespace rqm::python
