// Counts and rewrites the T gates in each run of constant single-qubit gates.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "clifford_t/search.hpp"
#include "steps/writer.hpp"

namespace rqm::clifford_t {

// What a gate with no exact word is taken to cost: the T gates for an error of 1e-7.
inline constexpr std::size_t ROTATION_PRICE = 65;

struct Run {
  std::vector<Index> members;
  Phased product;
  // The shortest word for the run, if each gate has an exact Clifford+T form or their product has.
  std::optional<TWord> word;
  // The sum of the members' own T counts, if each has an exact form.
  std::optional<std::size_t> written;
};

// Each run is visited before the step that ends it.
void for_each_run(const StepList& steps, const std::function<void(const Run&)>& visit_run,
                  const std::function<void(const Step&)>& visit_other = nullptr);

// Replaces each run for which `word_for` returns a word. The other runs stay, and nothing is fused.
StepList with_words(const StepList& steps,
                    const std::function<std::optional<TWord>(const Run&)>& word_for, Axis only = 0);

// Rewrites each exact run, however long, with the fewest T gates. The basis may lack T or T†.
StepList shorten_words(const StepList& steps, bool has_t, bool has_tdg);

struct TCounts {
  std::size_t gates = 0;
  // The most T gates on a path. A fence adds its own depth.
  std::size_t depth = 0;
  // The runs with no exact word, and the symbolic rotations.
  std::size_t rotations = 0;
};

// Wider gates are taken apart, each on its own.
TCounts count_t(const StepList& steps);

}  // namespace rqm::clifford_t
