#include "passes/toffoli/toffoli_logic.hpp"

#include <algorithm>

#include "passes/toffoli/reversible_form.hpp"
#include "passes/toffoli/toffoli_pairs.hpp"
#include "passes/toffoli/toffoli_rules.hpp"

namespace rqm {
namespace {

constexpr unsigned MOST_ROUNDS = 6;

std::ptrdiff_t count_c3x(const StepList& steps) {
  return std::ranges::count_if(steps, [&](const Step& step) {
    return step.width > 3 && is_controlled_x(step, steps.tables());
  });
}

// Returns whether the rules found anything.
bool add_round(std::vector<StepList>& forms, Rules rules) {
  const std::optional<Rewritten> found = apply_rules(forms.back(), rules);
  if (found) {
    forms.push_back(found->gathered);
    forms.push_back(found->replaced);
  }
  return found.has_value();
}

}  // namespace

std::vector<StepList> toffoli_logic(const StepList& steps, const Coupling& coupling, bool ladders,
                                    bool merges) {
  const std::optional<ReversibleForm> start = reversible_form(steps, coupling);
  if (!start) {
    return {};
  }
  std::vector<StepList> forms{start->steps};
  const bool has_ladders = ladders && add_round(forms, Rules::LADDERS);
  if (has_ladders) {
    add_round(forms, Rules::CANCELLATION);
  }
  const std::size_t unmerged = forms.size();
  for (unsigned round = 0; merges && round < MOST_ROUNDS && add_round(forms, Rules::MERGES);
       ++round) {
    add_round(forms, Rules::CANCELLATION);
  }
  if (merges && forms.size() == unmerged) {
    return {};
  }
  if (const StepList paired = pair_toffolis(forms.back()); !paired.is(forms.back())) {
    forms.push_back(paired);
  }
  // An X under three controls that has no partner costs more than the ladder that it came from.
  if (has_ladders && count_c3x(forms.back()) > count_c3x(start->steps)) {
    return toffoli_logic(steps, coupling, false, merges);
  }
  return forms.size() > 1 || start->has_recovered ? forms : std::vector<StepList>();
}

}  // namespace rqm
