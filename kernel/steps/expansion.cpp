#include "steps/expansion.hpp"

#include <utility>

namespace rqm {
namespace {

Angle substituted(const Angle& angle, std::span<const Angle> arguments) {
  Angle result(angle.constant);
  for (const Term& term : angle.terms) {
    if (term.leaf < arguments.size()) {
      result.add(arguments[term.leaf], term.coefficient);
    } else {
      result.terms.push_back(term);
    }
  }
  collect(result.terms);
  return result;
}

// A *generic* definition is made once, for symbolic arguments, and serves every gate of its kind.
// This says whether it is as short as one made for this gate's own arguments. It is not for a
// matrix, for a controlled single-qubit gate whose axis depends on its angles, or for an angle of
// 0.
bool takes_generic_definition(const Step& gate, const Tables& tables) {
  const Row& base = tables.gates()[tables.row(gate).base];
  if (base.known == Known::UNITARY) {
    return false;
  }
  if (base.parameters == 0 || base.qubits > 1 || !tables.is_constant(gate)) {
    return true;
  }
  return (base.qubits == 0 || base.axis() != 0) && gate.values[0] != 0;
}

}  // namespace

void instantiate(const Definition& definition, std::span<const Angle> arguments, Wires wires,
                 Tables& tables, PhaseSum& phase, const std::function<void(const Step&)>& take) {
  phase.add(substituted(definition.phase, arguments));
  for (const Step& part : definition.steps) {
    Step step = placed(part, wires, tables);
    if (!tables.is_constant(part)) {
      std::vector<Angle> angles = tables.arguments(part);
      for (Angle& angle : angles) {
        angle = substituted(angle, arguments);
      }
      const Step old = std::exchange(step, tables.gate(part.row, angles, tables.controls(part)));
      step.on = old.on;
      step.width = old.width;
    }
    take(step);
  }
}

void Expander::push(const Step& step) {
  if (step.is(Kind::NAMED) || step.is(Kind::ROTATION)) {
    push_named(tables_.resolved(step));
  } else {
    writer_.push(step);
  }
}

void Expander::push_named(const Step& step) {
  if (step.is(Kind::CX) || (keep_ && keep_(step))) {
    writer_.push(step);
  } else if (step.is(Kind::ROTATION)) {
    Step rotation = step;
    if (tables_.known(step) == Known::P) {
      rotation.row = tables_.gates().id(Known::RZ);
      writer_.phase.add(tables_.angle(step), 0.5);
    }
    writer_.push(rotation);
  } else if (const std::optional<Phased> rotation = tables_.rotation_of(step)) {
    writer_.push(quaternion_step(rotation->q, step.on[0], step.origin));
    writer_.phase.add(rotation->phase);
  } else {
    const Definition& definition = definition_of(step);
    const bool is_matrix = tables_.row(step).known == Known::UNITARY;
    instantiate(definition, is_matrix ? std::vector<Angle>() : tables_.arguments(step),
                tables_.wires(step), tables_, writer_.phase, [&](Step part) {
                  part.origin = definition.steps.size() == 1 ? step.origin : step.origin.derived();
                  push(part);
                });
    tables_.check_length(writer_.size(), step);
  }
}

const Definition& Expander::definition_of(const Step& gate) {
  const bool generic = takes_generic_definition(gate, tables_);
  const bool is_matrix = tables_.row(gate).known == Known::UNITARY;
  const std::tuple key{gate.row, tables_.controls(gate), generic, is_matrix ? gate.ref : 0,
                       generic ? Quaternion{} : gate.values};
  auto found = known_.find(key);
  if (found == known_.end()) {
    poll();
    found = known_.emplace(key, tables_.define(gate, generic)).first;
  }
  return found->second;
}

StepList expanded(const StepList& steps, Expander::Keep keep, Fusion fusion) {
  Writer writer(steps, fusion);
  Expander expander(steps.tables(), writer, std::move(keep));
  for (const Step& step : steps) {
    expander.push(step);
  }
  return writer.finish();
}

StepList normalized(const StepList& steps) {
  return steps.is_normal() ? steps : expanded(steps, nullptr);
}

}  // namespace rqm
