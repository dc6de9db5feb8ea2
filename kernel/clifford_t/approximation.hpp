// Shares one error budget among all the gates of a program that have no exact Clifford+T form.
//
// A gate costs about 3 log2(1/ε) T gates, so the total is least if every gate gets the same ε each
// time that it runs. The exception is a gate that is close to a much shorter word, such as the
// identity. It takes that word, even beyond its share, if it saves more T gates than the others
// then need. Whatever a word leaves unused of its share goes to the gates that are solved later.
#pragma once

#include <map>
#include <optional>

#include "clifford_t/runs.hpp"

namespace rqm::clifford_t {

class Approximation {
 public:
  // Notes the gates of a block that runs this many times. Returns how many have no exact word.
  std::size_t add(const StepList& steps, double repetitions);
  // Finds the words. Returns false if that would leave less than `FINEST` for a gate.
  bool solve(double error);
  // For a block that has been added: its steps with words for those gates, and the sum of the
  // distances. Only runs of single-qubit gates change.
  [[nodiscard]] std::pair<StepList, double> apply(const StepList& steps) const;

 private:
  // An equivalence class of gates that are equal up to Cliffords on either side, and so share one
  // search. Its weight is the number of times that its gates run.
  struct Class {
    double weight = 0;
    std::optional<TWord> word;
  };
  using Entry = std::pair<const Quaternion, Class>;

  void take_short_words(std::vector<Entry*>& open);
  void settle(Entry& entry, TWord word);

  std::map<Quaternion, Class> classes_;
  // The error that is left, and how many gates still share it.
  double error_ = 0;
  double weight_ = 0;
};

}  // namespace rqm::clifford_t
