#include "passes/basis/basis.hpp"

#include <utility>

#include "passes/basis/euler_gates.hpp"
#include "passes/basis/one_qubit_gates.hpp"
#include "passes/commutation/splitting.hpp"
#include "passes/resynthesis/two_qubit_blocks.hpp"
#include "steps/expansion.hpp"

namespace rqm {
namespace {

// CX (I ⊗ Rz(θ)) CX = Rzz(θ), for a symbolic θ.
StepList with_symbolic_rzz(const StepList& steps, const Coupling& pairs = {}) {
  Tables& tables = steps.tables();
  // By wire: its last two steps, the latest first.
  std::vector<std::array<Index, 2>> latest(steps.width(), {NO_STEP, NO_STEP});
  Edits edits;
  for (Index index = 0; index < steps.size(); ++index) {
    const Step& step = steps[index];
    if (step.is(Kind::CX)) {
      const auto [middle, first] = latest[step.on[1]];
      if (first != NO_STEP && first == latest[step.on[0]][0] && steps[first].is(Kind::CX) &&
          steps[first].on == step.on && tables.known(steps[middle]) == Known::RZ &&
          pairs.connects(step.on[0], step.on[1])) {
        edits.replace(middle);
        edits.replace(index);
        edits.replace(first);
        edits.add(tables.gate(Known::RZZ, steps.wires(step), tables.arguments(steps[middle])));
        latest[step.on[0]] = latest[step.on[1]] = {NO_STEP, NO_STEP};
        continue;
      }
    }
    for (const Wire wire : steps.wires(step)) {
      latest[wire] = {index, latest[wire][0]};
    }
  }
  return edits.apply(steps);
}

class Translator {
 public:
  Translator(Tables& tables, const Basis& basis, const Coupling& coupling)
      : tables_(tables), basis_(basis), coupling_(coupling) {}

  [[nodiscard]] bool has(const Step& gate) const {
    return tables_.controls(gate).empty() && basis_.decomposer->has(gate.row);
  }

  // Takes apart each gate that the basis lacks.
  [[nodiscard]] StepList expanded(const StepList& steps, bool fuse) const {
    const auto stays = [&](const Step& gate) {
      return has(gate) && (!fuse || gate.width != 1 || !tables_.is_constant(gate));
    };
    Writer writer(steps, Fusion::NONE);
    Expander expander(tables_, writer, stays);
    for (Step step : steps) {
      // Order a symmetric gate's wires so that its CX point the way that the link allows.
      if (step.is(Kind::NAMED) && step.width == 2 && tables_.row(step).symmetric &&
          tables_.controls(step).empty() && !stays(step) &&
          !coupling_.allows(step.on[0], step.on[1])) {
        std::swap(step.on[0], step.on[1]);
      }
      expander.push(step);
    }
    return writer.finish();
  }

  // Each CX as the basis's entangler, pointing the way that the circuit's own gates did.
  [[nodiscard]] StepList entangled(const StepList& steps, Fusion fusion) const {
    Writer writer(steps, fusion);
    std::optional<StepList> form;
    const auto push_cx = [&](const Step& step, const Step& source) {
      if (basis_.decomposer->has(Known::CX)) {
        writer.push(step);
        return;
      }
      if (!form) {
        form = form_of_cx(steps, source);
      }
      writer.push(*form, steps.wires(step));
    };
    for (const Step& step : steps) {
      const auto [a, b, unused] = step.on;
      writer.derive_from(step);
      if (!step.is(Kind::CX)) {
        writer.push(step);
      } else if (!basis_.directed || coupling_.allows(a, b)) {
        push_cx(step, step);
      } else {
        writer.push(HADAMARD, a);
        writer.push(HADAMARD, b);
        push_cx(cx_step(b, a), step);
        writer.push(HADAMARD, a);
        writer.push(HADAMARD, b);
      }
    }
    return writer.finish();
  }

  // Each rzz as the basis's own rotation about a pair of Paulis.
  [[nodiscard]] StepList with_own_rzz(const StepList& steps) const {
    std::optional<Definition> form;
    Writer writer(steps);
    for (const Step& step : steps) {
      writer.derive_from(step);
      if (tables_.known(step) == Known::RZZ) {
        if (!form) {
          form = basis_.rzz(step);
        }
        instantiate(*form, tables_.arguments(step), steps.wires(step), tables_, writer.phase,
                    [&](const Step& part) { writer.push(part); });
      } else {
        writer.push(step);
      }
    }
    return writer.finish();
  }

  // Each symbolic rotation that the basis lacks, as gates of the basis between constants.
  [[nodiscard]] StepList with_own_rotations(const StepList& steps, Fusion fusion) const {
    Writer writer(steps, fusion);
    Expander expander(tables_, writer,
                      [&](const Step& gate) { return !tables_.is_constant(gate); });
    std::array<std::optional<Definition>, 4> forms;
    for (const Step& step : steps) {
      if (!step.is(Kind::ROTATION) || has(step)) {
        writer.push(step);
        continue;
      }
      std::optional<Definition>& form = forms[step.axis];
      if (!form) {
        form = basis_.rotation(step);
      }
      const Angle angle = tables_.angle(step);
      const Origin origin = form->steps.size() == 1 ? step.origin : step.origin.derived();
      instantiate(*form, {&angle, 1}, steps.wires(step), tables_, writer.phase, [&](Step part) {
        part.origin = tables_.unlabelled(origin);
        expander.push(part);
      });
      if (tables_.known(step) == Known::P) {
        writer.phase.add(angle, 0.5);
      }
    }
    return writer.finish();
  }

 private:
  [[nodiscard]] StepList form_of_cx(const StepList& steps, const Step& cx) const {
    const StepList empty = steps.window({}, 2);
    Writer writer(empty);
    Expander expander(tables_, writer, [](const Step& gate) { return gate.width == 2; });
    instantiate(basis_.cx(cx), {}, empty.numbers(), tables_, writer.phase,
                [&](const Step& part) { expander.push(part); });
    return writer.finish();
  }

  Tables& tables_;
  const Basis& basis_;
  const Coupling& coupling_;
};

}  // namespace

StepList translate(const StepList& steps, const Basis& basis, const Coupling& coupling, bool fuse) {
  const Translator translator(steps.tables(), basis, coupling);
  StepList result =
      translator.entangled(translator.expanded(steps, fuse), fuse ? Fusion::ALL : Fusion::NONE);
  result = translator.with_own_rotations(result, fuse ? Fusion::CONSTANTS : Fusion::NONE);
  return in_basis(fuse ? rebalance(result, basis, Reach::SYMBOLIC_ANGLES) : result, basis);
}

StepList fit_to_basis(const StepList& steps, const Basis& basis, const Coupling& coupling) {
  const Translator translator(steps.tables(), basis, coupling);
  const bool universal = basis.decomposer->is_universal();
  StepList result = normalized(steps);
  if (universal && basis.entangler == Entangler::ISWAP) {
    result = resynthesize_blocks(result, Entangler::ISWAP);
  } else if (universal && basis.entangler == Entangler::RZZ) {
    result =
        translator.with_own_rzz(resynthesize_blocks(with_symbolic_rzz(result), Entangler::RZZ));
  }
  result = translator.entangled(result, Fusion::ALL);
  if (universal && (basis.entangler != Entangler::CX || !basis.decomposer->has(Known::CX))) {
    result = std::ranges::min(result, split(result, false), {}, &StepList::size);
  }
  result = basis.decomposer->has(Known::U) ? joined_into_u(result) : result;
  result = translator.with_own_rotations(result, Fusion::CONSTANTS);
  return in_basis(rebalance(result, basis, Reach::ALL_GATES), basis);
}

StepList with_entanglers(const StepList& steps, const Coupling& rzz, const Coupling& iswap) {
  const StepList result = resynthesize_blocks(with_symbolic_rzz(steps, rzz), Entangler::RZZ, rzz);
  return resynthesize_blocks(result, Entangler::ISWAP, iswap);
}

StepList polish(const StepList& steps, const Basis& basis) {
  const Coupling any;
  const Translator translator(steps.tables(), basis, any);
  StepList result = fused(translator.expanded(steps, true));
  if (basis.decomposer->is_universal()) {
    result = std::ranges::min(result, split(result, false), {}, &StepList::size);
  }
  result = translator.with_own_rotations(result, Fusion::CONSTANTS);
  return in_basis(rebalance(result, basis, Reach::ALL_GATES), basis);
}

}  // namespace rqm
