// The step list: one block of a program, flat and typed. Every algorithm of the kernel takes one
// and returns another that is the same operator, global phase included.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "algebra/angle.hpp"
#include "algebra/quaternion.hpp"
#include "algebra/wire.hpp"
#include "steps/gate_table.hpp"
#include "support/pool.hpp"
#include "support/require.hpp"

namespace rqm {

using Wires = std::span<const Wire>;

// The position of a wire among these, or their number if it is not one of them.
inline std::size_t place_among(Wires wires, Wire wire) {
  return static_cast<std::size_t>(std::ranges::find(wires, wire) - wires.begin());
}

// The place of a step in its list.
using Index = std::uint32_t;
inline constexpr Index NO_STEP = ~Index{0};

enum class Kind : std::uint8_t {
  // A constant single-qubit gate, as a unit quaternion of either sign.
  QUATERNION,
  CX,
  // rx, ry, rz or p, by a symbolic angle.
  ROTATION,
  // Any other gate of the table.
  NAMED,
  // An op that is no gate. Fences keep their order, and no gate on their wires passes one.
  FENCE,
};

// Which op of the source a step is, or derives from, by the caller's number for it. 0 is none. A
// number is on at most one step of a list that is not derived. No result may depend on an origin.
struct Origin {
  // The step is not that op, but stands for it: as a part of it, or fused with it, for example.
  static constexpr std::uint32_t DERIVED = 1U << 31U;
  // The other bits are not the number but an index into `Tables::labels_`.
  static constexpr std::uint32_t LABELLED = 1U << 30U;

  std::uint32_t bits = 0;

  explicit operator bool() const { return bits != 0; }
  [[nodiscard]] bool is_derived() const { return (bits & DERIVED) != 0; }
  [[nodiscard]] Origin derived() const { return {bits == 0 ? 0 : bits | DERIVED}; }
};

struct Step {
  // For a QUATERNION, the gate. For a NAMED gate, its arguments, unless its `Details` hold them.
  // For a ROTATION, the constant part of its angle, and then a sign, ±1, that multiplies its terms.
  std::array<double, 4> values{};
  // The wires. Of a step with more than three, `on[0]` is an index into `Tables::wire_lists`.
  std::array<Wire, 3> on{};
  // An index into `Tables`: into `terms` for a ROTATION, `details` for a NAMED gate (0 if it has
  // none), and `fences` for a FENCE.
  std::uint32_t ref = 0;
  // It also holds the label that the user gave the gate, which `derived` drops.
  Origin origin{};
  Kind kind = Kind::QUATERNION;
  // The number of wires, or 4 for any more than three.
  std::uint8_t width = 1;
  // ROTATION and NAMED: the row of the gate table.
  RowId row = 0;
  // ROTATION: the axis.
  std::uint8_t axis = 0;

  [[nodiscard]] bool is(Kind other) const { return kind == other; }
  [[nodiscard]] bool is_gate() const { return kind != Kind::FENCE; }
  [[nodiscard]] const Quaternion& q() const { return values; }
  bool operator==(const Step& other) const {
    return on == other.on && kind == other.kind && width == other.width && row == other.row &&
           axis == other.axis && ref == other.ref && values == other.values;
  }
};

inline Step quaternion_step(const Quaternion& q, Wire wire, Origin origin = {}) {
  return {.values = q, .on = {wire}, .origin = origin};
}

inline Step cx_step(Wire control, Wire target) {
  return {.on = {control, target}, .kind = Kind::CX, .width = 2};
}

// Whether a gate is constant, has no added controls, and holds its arguments itself.
inline bool is_plain(const Step& gate) { return gate.ref == 0; }

// The rotation by the opposite angle.
inline Step reversed_rotation(Step step) {
  step.values = {-step.values[0], -step.values[1]};
  return step;
}

// The rarely needed parts of a named gate, kept out of `Step` so that it stays small.
struct Details {
  // The state, '0' or '1', that each added control acts on. They are the leading wires.
  std::string controls;
  // All the arguments, if one is symbolic or they are the entries of a matrix.
  std::vector<Angle> arguments;
};

struct FenceFacts {
  // The number by which the caller knows the op.
  std::uint32_t number = 0;
  // What it adds to the depth of its wires.
  std::uint32_t depth = 0;
  // Whether it is counted as a gate, as an opaque one is.
  bool counts = false;
};

// A gate's decomposition, as steps on the wires 0, 1, ... Their angles may use the placeholders.
struct Definition {
  std::vector<Step> steps;
  Angle phase;
};
// The leaves below this number stand for the arguments of the gate that is being defined.
inline constexpr std::uint32_t PLACEHOLDERS = 4;

// The data that steps refer to by index. All the lists that are made from one block share it. The
// bindings implement the virtual functions by calling Python.
class Tables {
 public:
  explicit Tables(const GateTable& table) : table_(&table) {}
  virtual ~Tables() = default;

  // The gate in simpler ones. A `generic` definition is in terms of the placeholders.
  virtual Definition define(const Step& gate, bool generic) = 0;
  // Whether the second gate is the inverse of the first, on the same wires.
  virtual bool undoes(const Step& first, const Step& second) = 0;
  // Throws if a list of this length is over the limit, which this step has made it.
  virtual void check_length(std::size_t length, const Step& cause) = 0;

  [[nodiscard]] const GateTable& gates() const { return *table_; }
  [[nodiscard]] const Row& row(const Step& step) const { return gates()[step.row]; }
  // The row of any gate, also of a quaternion and a CX.
  [[nodiscard]] RowId row_of(const Step& gate) const {
    if (gate.is(Kind::QUATERNION) || gate.is(Kind::CX)) {
      return gates().id(gate.is(Kind::CX) ? Known::CX : Known::QUAT);
    }
    return gate.row;
  }
  [[nodiscard]] Known known(const Step& step) const;

  [[nodiscard]] Wires wires(const Step& step) const {
    return step.width <= 3 ? Wires(step.on.data(), step.width) : Wires(wire_lists[step.on[0]]);
  }
  void set_wires(Step& step, Wires wires);

  // The step for a row of the table, of whichever kind fits. Its wires are still to be set.
  Step gate(RowId row, std::span<const Angle> arguments = {}, const std::string& controls = "");
  Step gate(Known known, Wires on, std::span<const Angle> arguments = {});
  // A quaternion if the angle is constant, else a symbolic rotation.
  Step rotation_step(Axis axis, const Angle& angle, Wire wire);

  [[nodiscard]] const std::string& controls(const Step& step) const {
    return details[step.is(Kind::NAMED) ? step.ref : 0].controls;
  }
  [[nodiscard]] Angle angle(const Step& rotation) const;
  [[nodiscard]] std::vector<Angle> arguments(const Step& gate) const;
  [[nodiscard]] bool is_constant(const Step& gate) const;
  // Whether two steps are the same fence, or the same gate under any name, on the same wires.
  [[nodiscard]] bool are_equal(const Step& a, const Step& b) const;
  // The same gate under its main name: cnot is cx, and so is x under one control.
  Step resolved(Step gate);
  // The canonical quaternion and phase of a named single-qubit gate, if the kernel has its formula.
  [[nodiscard]] std::optional<Phased> rotation_of(const Step& gate) const;
  // The axis whose rotations commute with a step on the wire at this place among its own, or 0.
  [[nodiscard]] Axis axis_on(const Step& step, std::size_t place) const {
    switch (step.kind) {
      case Kind::QUATERNION:
        return axis_of(step.q());
      case Kind::CX:
        return place == 0 ? Z : X;
      case Kind::NAMED:
        return named_axis_on(step, place);
      default:
        return step.axis;
    }
  }

  // A label is the caller's number for it, and 0 is none.
  Origin labelled(Origin origin, std::uint32_t label);
  [[nodiscard]] Origin unlabelled(Origin origin) const;
  [[nodiscard]] std::uint32_t label(Origin origin) const {
    const bool has_label = (origin.bits & Origin::LABELLED) != 0 && !origin.is_derived();
    return has_label ? labels_[origin.bits % Origin::LABELLED].first : 0;
  }
  [[nodiscard]] std::uint32_t number(Origin origin) const {
    return origin ? unlabelled(origin).bits % Origin::LABELLED : 0;
  }

  Pool<Terms> terms;
  Pool<Details> details;
  Pool<std::vector<Wire>> wire_lists;
  Pool<FenceFacts> fences;

 private:
  [[nodiscard]] Axis named_axis_on(const Step& step, std::size_t place) const;

  const GateTable* table_;
  Pool<std::pair<std::uint32_t, Origin>> labels_;
};

// The steps of a block, and its global phase. A list is immutable, so copies share their steps.
class StepList {
 public:
  // `numbers` has the caller's number for each wire, in rising order.
  StepList(std::shared_ptr<Tables> tables, std::shared_ptr<const std::vector<Wire>> numbers,
           std::vector<Step> steps, Angle phase, bool normal);

  // Other steps on the same wires.
  [[nodiscard]] StepList with(std::vector<Step> steps, Angle phase, bool normal) const;
  // A separate list with the same tables, for steps in normal form on the wires 0 to `width` - 1.
  // They lose their origins, so that one result can serve all equal windows.
  [[nodiscard]] StepList window(std::vector<Step> steps, Wire width) const;

  [[nodiscard]] Index size() const { return static_cast<Index>(steps_.size()); }
  const Step& operator[](Index index) const { return steps_[index]; }
  [[nodiscard]] auto begin() const { return steps_.begin(); }
  [[nodiscard]] auto end() const { return steps_.end(); }

  [[nodiscard]] Tables& tables() const { return *tables_; }
  [[nodiscard]] Wires wires(const Step& step) const { return tables_->wires(step); }
  [[nodiscard]] Wire width() const { return static_cast<Wire>(numbers_->size()); }
  [[nodiscard]] const std::vector<Wire>& numbers() const { return *numbers_; }
  [[nodiscard]] const Angle& phase() const { return body_->phase; }
  // Whether it is in normal form: no named gates, and each run of single-qubit gates fused.
  [[nodiscard]] bool is_normal() const { return body_->normal; }
  // Whether the two are copies of one list. An algorithm that finds nothing to do returns its
  // input, so this tells cheaply whether it has changed anything.
  [[nodiscard]] bool is(const StepList& other) const { return body_ == other.body_; }

 private:
  struct Body {
    std::vector<Step> steps;
    Angle phase;
    bool normal;
  };

  std::shared_ptr<Tables> tables_;
  std::shared_ptr<const std::vector<Wire>> numbers_;
  std::shared_ptr<const Body> body_;
  std::span<const Step> steps_;
};

// By step and place among its first three wires: the step after it on that wire, or the one before.
std::vector<std::array<Index, 3>> adjacent_steps(const StepList& steps, bool after);

}  // namespace rqm
