#include "clifford_t/approximation.hpp"

#include <algorithm>
#include <stdexcept>

#include "algebra/clifford.hpp"
#include "synthesis/words.hpp"

namespace rqm::clifford_t {
namespace {

// The components of a class are rounded to multiples of this.
constexpr double GRID = 0x1p-44;
// A bound on the rounding error of a computed distance.
constexpr double ROUNDING = 3e-14;
// How much further from its word a gate may be than the rounded representative of its class is.
constexpr double MARGIN = (1.5 * GRID) + (2 * ROUNDING);
constexpr std::size_t BATCHES = 16;
// The cost of one search, in the steps by which `parallel_for` judges whether threads will pay.
constexpr std::size_t STEPS_PER_SEARCH = 200;

const std::vector<Quaternion>& cliffords() {
  static const auto ALL = [] {
    std::vector<Quaternion> all;
    for (const Axis x : {X, Y, Z, -X, -Y, -Z}) {
      for (const Axis z : {Z, X, Y, -Z, -X, -Y}) {
        if (std::abs(x) != std::abs(z)) {
          all.push_back(clifford_taking(x, z));
        }
      }
    }
    return all;
  }();
  return ALL;
}

// A gate as ± after · core · before, where `before` and `after` are Cliffords. The core represents
// its class: the member nearest to the identity, conjugated so that its axis is nearest to Z.
struct Factors {
  Quaternion before = IDENTITY;
  Quaternion core{};
  Quaternion after = IDENTITY;
};

Factors factors_of(const Quaternion& q) {
  const auto without = [&](const Quaternion& clifford) { return multiply(conjugate(clifford), q); };
  const Quaternion nearest = std::ranges::max(
      cliffords(), {}, [&](const Quaternion& each) { return std::abs(without(each)[0]); });
  const Quaternion rest = canonical(without(nearest)).q;
  const auto key = [](const Quaternion& core) { return std::tuple(core[Z], core[Y], core[X]); };
  Factors best{.core = {0, -1, -1, -1}};
  for (const Quaternion& frame : cliffords()) {
    Quaternion core = multiply(frame, multiply(rest, conjugate(frame)));
    for (double& part : core) {
      part = (std::rint(part / GRID) * GRID) + 0.0;
    }
    if (key(core) > key(best.core)) {
      best = {frame, core, multiply(nearest, conjugate(frame))};
    }
  }
  return best;
}

double error_of(const TWord& word, const Quaternion& core) {
  return distance(word.product(), rescaled(core)) + MARGIN;
}

double t_gates_for(double error) { return std::max(0.0, (-3 * std::log2(error)) - 2); }

}  // namespace

std::size_t Approximation::add(const StepList& steps, double repetitions) {
  std::size_t count = 0;
  for_each_run(steps, [&](const Run& run) {
    if (!run.word) {
      classes_[factors_of(run.product.q).core].weight += repetitions;
      weight_ += repetitions;
      ++count;
    }
  });
  return count;
}

void Approximation::settle(Entry& entry, TWord word) {
  error_ -= entry.second.weight * error_of(word, entry.first);
  weight_ -= entry.second.weight;
  entry.second.word = std::move(word);
}

void Approximation::take_short_words(std::vector<Entry*>& open) {
  const double reach = std::min(error_, 24 * error_ / weight_);
  std::vector<std::optional<TWord>> words(open.size());
  parallel_for(open.size(), open.size() * STEPS_PER_SEARCH, [&](std::size_t index) {
    poll();
    words[index] = unusually_short_word(rescaled(open[index]->first), reach);
  });
  std::multimap<double, std::pair<Entry*, TWord>> by_error;
  for (std::size_t index = 0; index < open.size(); ++index) {
    if (const std::optional<TWord>& word = words[index]) {
      by_error.insert({error_of(*word, open[index]->first), {open[index], *word}});
    }
  }
  for (const auto& [own, found] : by_error) {
    const auto& [entry, word] = found;
    const double weight = entry->second.weight;
    const double others = weight_ - weight;
    const double left = error_ - (weight * own);
    if (left < 0 || left < others * std::min(FINEST, error_ / weight_)) {
      continue;
    }
    const double cost = (weight * static_cast<double>(word.t_count())) +
                        (others > 0 ? others * t_gates_for(left / others) : 0);
    if (cost <= weight_ * t_gates_for(error_ / weight_)) {
      settle(*entry, word);
    }
  }
  std::erase_if(open, [](const Entry* entry) { return entry->second.word.has_value(); });
}

bool Approximation::solve(double error) {
  error_ = error * (1 - 1e-9);  // The sum of the distances is itself rounded.
  std::vector<Entry*> open;
  open.reserve(classes_.size());
  for (Entry& entry : classes_) {
    open.push_back(&entry);
  }
  // Settling a gate for less than its share raises the share of the rest, which may bring more
  // short words within reach. This repeats while the share grows by a fifth, an empirical limit.
  for (double share = 0; !open.empty() && error_ / weight_ > 1.2 * share;) {
    share = error_ / weight_;
    take_short_words(open);
  }
  if (!open.empty() && !(error_ / weight_ >= FINEST * (1 - 1e-6))) {
    return false;
  }
  std::ranges::stable_sort(open, std::greater(),
                           [](const Entry* each) { return each->second.weight; });
  // The rest are solved in batches, each in parallel and with the error that the earlier ones left.
  for (std::size_t done = 0; done < open.size();) {
    const std::size_t count = 1 + ((open.size() - done) / BATCHES);
    const double share = (error_ / weight_) - MARGIN;
    std::vector<TWord> words(count);
    parallel_for(count, count * STEPS_PER_SEARCH, [&](std::size_t index) {
      poll();
      words[index] = nearest_word(rescaled(open[done + index]->first), share);
    });
    for (TWord& word : words) {
      settle(*open[done++], std::move(word));
    }
    report_share(static_cast<double>(done) / static_cast<double>(open.size()));
  }
  report_share(0);
  return true;
}

std::pair<StepList, double> Approximation::apply(const StepList& steps) const {
  double error = 0;
  StepList result = with_words(steps, [&](const Run& run) -> std::optional<TWord> {
    if (run.word) {
      return run.written ? std::nullopt : run.word;
    }
    const auto [before, core, after] = factors_of(run.product.q);
    const auto found = classes_.find(core);
    const std::optional<TWord> middle = found == classes_.end() ? std::nullopt : found->second.word;
    if (!middle) {
      throw std::invalid_argument("a block must be added and solved before it is approximated");
    }
    TWord word;
    word.clifford(before);
    word.append(*middle);
    word.clifford(after);
    error += distance(word.product(), run.product.q) + ROUNDING;
    return word;
  });
  return {std::move(result), error};
}

}  // namespace rqm::clifford_t
