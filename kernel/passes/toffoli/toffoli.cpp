#include "passes/toffoli/toffoli.hpp"

#include <algorithm>
#include <utility>

#include "passes/commutation/rotation_groups.hpp"
#include "steps/expansion.hpp"

namespace rqm {
namespace {

struct Toffoli {
  // By term: the group that it is in, and its sign there, or 0 if it is in none.
  std::array<Index, CCZ_TERMS.size()> groups{};
  std::array<std::int8_t, CCZ_TERMS.size()> signs{};
  // By side (before, after) and by wire: the other wire of an adjoining CX on two of the three.
  std::array<std::array<Wire, 3>, 2> partners{
      {{NO_WIRE, NO_WIRE, NO_WIRE}, {NO_WIRE, NO_WIRE, NO_WIRE}}};
};

class Decomposer {
 public:
  explicit Decomposer(const StepList& steps)
      : steps_(steps), groups_(steps), totals_(groups_.size()), numbers_(steps.size()) {
    for (Index index = 0; index < steps.size(); ++index) {
      if (steps[index].is(Kind::NAMED)) {
        numbers_[index] = static_cast<Index>(toffolis_.size());
        toffolis_.emplace_back();
      }
    }
    find_terms();
    find_partners(0);
    find_partners(1);
  }

  StepList run(unsigned variant) {
    Writer writer(steps_);
    for (Index index = 0; index < steps_.size(); ++index) {
      const Step& step = steps_[index];
      writer.derive_from(step);
      if (step.is(Kind::NAMED)) {
        write(step, toffolis_[numbers_[index]], variant, writer);
        steps_.tables().check_length(writer.size(), step);
      } else {
        writer.push(step);
      }
    }
    return writer.finish();
  }

 private:
  void find_terms() {
    for (Index group = 0; group < groups_.size(); ++group) {
      for (const auto& [index, piece, negative] : groups_[group]) {
        if (steps_[index].is(Kind::NAMED)) {
          Toffoli& toffoli = toffolis_[numbers_[index]];
          toffoli.groups[piece] = group;
          toffoli.signs[piece] = negative == is_pair(piece) ? 1 : -1;
        } else if (steps_[index].is(Kind::QUATERNION)) {
          totals_[group] += (negative ? -1 : 1) * groups_.pieces(index)[piece].angle;
        }
      }
    }
  }

  static bool is_pair(std::size_t term) { return term >= 3 && term < 6; }

  void find_partners(std::size_t side) {
    std::vector<Index> last(steps_.width(), NO_STEP);
    for (Index count = 0; count < steps_.size(); ++count) {
      const Index index = side == 0 ? count : steps_.size() - 1 - count;
      const Step& step = steps_[index];
      for (std::size_t place = 0; step.is(Kind::NAMED) && place < 3; ++place) {
        const Index near = last[step.on[place]];
        if (near != NO_STEP && steps_[near].is(Kind::CX)) {
          const Wire other = steps_[near].on[0] + steps_[near].on[1] - step.on[place];
          toffolis_[numbers_[index]].partners[side][place] = last[other] == near ? other : NO_WIRE;
        }
      }
      for (const Wire wire : step.width == 1 ? Wires() : steps_.wires(step)) {
        last[wire] = index;
      }
    }
  }

  // Chooses the sign of a CCZ that leaves the smallest total angles in the groups of its terms.
  // Terms on several wires have an empirical weight of 8, since removing one can remove CX.
  double polarity(const Toffoli& toffoli) {
    const auto left_over = [&](double sign) {
      double sum = 0;
      for (std::size_t term = 0; term < CCZ_TERMS.size(); ++term) {
        if (toffoli.signs[term] != 0) {
          const double total =
              totals_[toffoli.groups[term]] + (sign * toffoli.signs[term] * PI / 4);
          sum += (term < 3 ? 1 : 8) * std::abs(total - (PI * std::rint(total / PI)));
        }
      }
      return sum;
    };
    const double sign = left_over(-1) < left_over(1) - 1e-6 ? -1 : 1;
    for (std::size_t term = 0; term < CCZ_TERMS.size(); ++term) {
      if (toffoli.signs[term] != 0) {
        totals_[toffoli.groups[term]] += sign * toffoli.signs[term] * PI / 4;
      }
    }
    return sign;
  }

  void write(const Step& step, const Toffoli& toffoli, unsigned variant, Writer& writer) {
    const double sign = polarity(toffoli);
    // The pivot is the target of the four CX. The CX on the other two wires can go if the rotations
    // on that pair's parity cancel, which needs an even number of them.
    const std::size_t pivot = std::ranges::max({2U, 1U, 0U}, {}, [&](std::size_t place) {
      const std::size_t size =
          toffoli.signs[3 + place] == 0 ? 1 : groups_[toffoli.groups[3 + place]].size();
      return std::pair(size % 2 == 0, size > 1);
    });
    Wire a = step.on[pivot == 0 ? 1 : 0];
    Wire b = step.on[pivot == 2 ? 1 : 2];
    if ((variant & 1U) == 0) {
      std::swap(a, b);
    }
    bool backwards = (variant & 2U) == 0 && sign < 0;
    // An outer CX next to another on the same pair can merge with it.
    for (const std::size_t side : {0U, 1U}) {
      if (const Wire partner = toffoli.partners[side][pivot]; partner == a || partner == b) {
        a = a + b - partner;
        b = partner;
        backwards = side == 1;
        break;
      }
    }
    const Wire c = step.on[pivot];
    const Quaternion t = sign > 0 ? t_ : conjugate(t_);
    const Quaternion tdg = conjugate(t);
    std::array parts{cx_step(b, c),         quaternion_step(tdg, c), cx_step(a, c),
                     quaternion_step(t, c), cx_step(b, c),           quaternion_step(tdg, c),
                     cx_step(a, c),         quaternion_step(t, c),   quaternion_step(t, b),
                     cx_step(a, b),         quaternion_step(t, a),   quaternion_step(tdg, b),
                     cx_step(a, b)};
    if (backwards) {
      std::ranges::reverse(parts);
    }
    writer.push_all(parts);
    writer.phase.add(sign * PI / 8);
  }

  const StepList& steps_;
  RotationGroups groups_;
  std::vector<double> totals_;  // By group: the constant angle that it has so far.
  std::vector<Index> numbers_;  // By step: its place in `toffolis_`.
  std::vector<Toffoli> toffolis_;
  Quaternion t_ = rotation(Z, PI / 4);
};

}  // namespace

StepList decompose(const StepList& steps, unsigned variant) {
  if (steps.is_normal()) {
    return steps;
  }
  const Tables& tables = steps.tables();
  const StepList with_ccz =
      expanded(steps, [&](const Step& step) { return tables.known(step) == Known::CCZ; });
  return with_ccz.is_normal() ? with_ccz : Decomposer(with_ccz).run(variant);
}

}  // namespace rqm
