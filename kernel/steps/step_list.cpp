#include "steps/step_list.hpp"

namespace rqm {

Known Tables::known(const Step& step) const {
  if (step.is(Kind::CX)) {
    return Known::CX;
  }
  const bool has_row = step.is(Kind::ROTATION) || (step.is(Kind::NAMED) && controls(step).empty());
  return has_row ? row(step).known : Known::OTHER;
}

void Tables::set_wires(Step& step, Wires wires) {
  std::array<Wire, 3> on{};
  if (wires.size() <= on.size()) {
    std::ranges::copy(wires, on.begin());
  } else {
    on[0] = wire_lists.add({wires.begin(), wires.end()});
  }
  step.on = on;
  step.width = static_cast<std::uint8_t>(std::min(wires.size(), on.size() + 1));
}

Step Tables::gate(RowId row, std::span<const Angle> arguments, const std::string& controls) {
  Step step{.kind = Kind::NAMED, .row = row};
  const Row& facts = gates()[row];
  const bool constant = std::ranges::all_of(arguments, &Angle::is_constant);
  if (!constant && controls.empty() && facts.axis() != 0) {
    step.kind = Kind::ROTATION;
    step.axis = static_cast<std::uint8_t>(facts.axis());
    step.values = {arguments[0].constant, 1};
    step.ref = terms.add(arguments[0].terms);
    return step;
  }
  if (!constant || arguments.size() > step.values.size()) {
    step.ref = details.add({controls, {arguments.begin(), arguments.end()}});
    return step;
  }
  std::ranges::transform(arguments, step.values.begin(), &Angle::constant);
  if (!controls.empty()) {
    step.ref = details.add({controls, {}});
  } else if (row == gates().id(Known::CX)) {
    return cx_step(0, 0);
  } else if (facts.known == Known::QUAT && is_unit(step.q())) {
    return quaternion_step(step.q(), 0);
  }
  return step;
}

Step Tables::gate(Known known, Wires on, std::span<const Angle> arguments) {
  Step step = gate(gates().id(known), arguments);
  set_wires(step, on);
  return step;
}

Step Tables::rotation_step(Axis axis, const Angle& angle, Wire wire) {
  if (angle.is_constant()) {
    return quaternion_step(rotation(axis, angle.constant), wire);
  }
  Step step = gate(gates().rotation_about(axis), {&angle, 1});
  step.on = {wire};
  return step;
}

Angle Tables::angle(const Step& rotation) const {
  Angle result(rotation.values[0]);
  result.add(terms[rotation.ref], rotation.values[1]);
  return result;
}

std::vector<Angle> Tables::arguments(const Step& gate) const {
  if (gate.is(Kind::ROTATION)) {
    return {angle(gate)};
  }
  if (gate.is(Kind::NAMED) && !details[gate.ref].arguments.empty()) {
    return details[gate.ref].arguments;
  }
  const std::size_t count = gate.is(Kind::QUATERNION) ? 4 : row(gate).parameters;
  const auto values = std::span(gate.values).first(gate.is(Kind::CX) ? 0 : count);
  return {values.begin(), values.end()};
}

bool Tables::is_constant(const Step& gate) const {
  if (gate.is(Kind::NAMED)) {
    return is_plain(gate) || std::ranges::all_of(details[gate.ref].arguments, &Angle::is_constant);
  }
  return !gate.is(Kind::ROTATION);
}

bool Tables::are_equal(const Step& a, const Step& b) const {
  if (!std::ranges::equal(wires(a), wires(b)) || a.is_gate() != b.is_gate()) {
    return false;
  }
  if (!a.is_gate()) {
    return fences[a.ref].number == fences[b.ref].number;
  }
  return gates()[row_of(a)].main == gates()[row_of(b)].main &&
         (is_plain(a) && is_plain(b) ? a.values == b.values
                                     : controls(a) == controls(b) && arguments(a) == arguments(b));
}

Origin Tables::labelled(Origin origin, std::uint32_t label) {
  origin = unlabelled(origin);
  return label == 0 ? origin : Origin{Origin::LABELLED | labels_.add({label, origin})};
}

Origin Tables::unlabelled(Origin origin) const {
  if ((origin.bits & Origin::LABELLED) == 0) {
    return origin;
  }
  const Origin inner = labels_[origin.bits % Origin::LABELLED].second;
  return origin.is_derived() ? inner.derived() : inner;
}

Step Tables::resolved(Step gate) {
  if (!gate.is(Kind::NAMED) && !gate.is(Kind::ROTATION)) {
    return gate;
  }
  const Row& facts = row(gate);
  if (controls(gate).empty()) {
    gate.row = facts.main;
    if (facts.known == Known::CX) {
      gate.kind = Kind::CX;
      gate.row = 0;
    }
    return gate;
  }
  std::string states = controls(gate) + std::string(facts.controls, '1');
  RowId base = facts.base;
  if (facts.known == Known::GPHASE && states.back() == '1') {
    base = gates().id(Known::P);
    states.pop_back();
  }
  if (states.find('0') == std::string::npos) {
    if (const auto own = gates().controlled(base, states.size())) {
      base = *own;
      states.clear();
    }
  }
  if (base == gate.row) {
    return gate;
  }
  Step result = this->gate(base, arguments(gate), states);
  result.on = gate.on;
  result.width = gate.width;
  result.origin = gate.origin;
  return result;
}

std::optional<Phased> Tables::rotation_of(const Step& gate) const {
  if (!gate.is(Kind::NAMED) || gate.width != 1 || !is_plain(gate)) {
    return std::nullopt;
  }
  const std::optional<Phased> exact = evaluate(row(gate), gate.values);
  if (!exact) {
    return std::nullopt;
  }
  const auto [q, flip] = canonical(exact->q);
  return Phased{q, exact->phase == 0 ? flip : wrap(wrap(exact->phase) + flip)};
}

Axis Tables::named_axis_on(const Step& step, std::size_t place) const {
  const Details& own = details[step.ref];
  const std::size_t controls = own.controls.size() + row(step).controls;
  if (place < controls) {
    return Z;
  }
  const Row& base = gates()[row(step).base];
  if (base.known == Known::UNITARY) {
    return 0;
  }
  if (base.known == Known::MS) {
    const std::vector<Angle> angles = arguments(step);
    return angles[0] == 0.0 && angles[1] == 0.0 ? X : 0;
  }
  if (base.qubits == 1 && base.axis() == 0 && own.arguments.empty()) {
    const std::optional<Phased> exact = evaluate(base, step.values);
    return exact ? axis_of(exact->q) : 0;
  }
  return base.axes[place - controls];
}

StepList::StepList(std::shared_ptr<Tables> tables, std::shared_ptr<const std::vector<Wire>> numbers,
                   std::vector<Step> steps, Angle phase, bool normal)
    : tables_(std::move(tables)),
      numbers_(std::move(numbers)),
      body_(std::make_shared<const Body>(Body{std::move(steps), std::move(phase), normal})),
      steps_(body_->steps) {}

StepList StepList::with(std::vector<Step> steps, Angle phase, bool normal) const {
  return {tables_, numbers_, std::move(steps), std::move(phase), normal};
}

StepList StepList::window(std::vector<Step> steps, Wire width) const {
  auto numbers = std::make_shared<std::vector<Wire>>(identity_permutation(width));
  for (Step& step : steps) {
    step.origin = step.origin ? tables_->labelled({}, tables_->label(step.origin)) : Origin();
  }
  return {tables_, std::move(numbers), std::move(steps), {}, true};
}

std::vector<std::array<Index, 3>> adjacent_steps(const StepList& steps, bool after) {
  std::vector<std::array<Index, 3>> result(steps.size());
  std::vector<Index> latest(steps.width(), NO_STEP);
  for (Index count = 0; count < steps.size(); ++count) {
    const Index index = after ? steps.size() - 1 - count : count;
    const Wires wires = steps.wires(steps[index]);
    for (std::size_t place = 0; place < wires.size(); ++place) {
      const Index adjacent = std::exchange(latest[wires[place]], index);
      if (place < 3) {
        result[index][place] = adjacent;
      }
    }
  }
  return result;
}

}  // namespace rqm
