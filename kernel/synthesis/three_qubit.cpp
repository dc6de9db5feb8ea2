#include "synthesis/three_qubit.hpp"

#include <algorithm>
#include <utility>

#include "support/watch.hpp"

namespace rqm::three {
namespace {

// Counting parameters shows that almost every unitary on three qubits needs 14 CX (Shende, Markov
// and Bullock, 2004). With one more, a descent from a random start usually finds it.
constexpr std::size_t UNIVERSAL = 15;
constexpr std::size_t UNIVERSAL_TRIES = 6;

Quaternion perturbed(const Quaternion& q, double spread, Random& random) {
  Quaternion result = q;
  for (double& component : result) {
    component += spread * (random.fraction() + random.fraction() - 1);
  }
  return rescaled(result);
}

// The wire that a stage leaves out, which names its pair.
unsigned idle_wire(const Stage& stage) { return 3 - stage.wires[0] - stage.wires[1]; }

Stage stage_without(unsigned wire) { return {{(wire + 1) % 3, (wire + 2) % 3}}; }

class Search {
 public:
  Search(const Ansatz& circuit, unsigned forbidden, Random& random)
      : target_(circuit.unitary()), forbidden_(forbidden), random_(random) {
    for (const Stage& stage : circuit.stages) {
      forbidden_ &= ~(1U << idle_wire(stage));
    }
  }

  std::optional<Ansatz> universal() {
    for (std::size_t tries = 0; tries < UNIVERSAL_TRIES; ++tries) {
      Ansatz ansatz;
      for (unsigned wire = 0; ansatz.stages.size() < UNIVERSAL + (tries / 3);
           wire = (wire + 1) % 3) {
        if (is_allowed(wire)) {
          ansatz.stages.push_back(stage_without(wire));
        }
      }
      perturb(ansatz, RANDOM);
      if (std::int64_t work = 0; instantiate(ansatz, target_, work)) {
        return ansatz;
      }
    }
    return std::nullopt;
  }

  std::optional<Ansatz> one_shorter(const Ansatz& circuit, std::int64_t work) {
    std::size_t place = random_.below(circuit.stages.size());
    while (work > 0) {
      poll();
      Ansatz ansatz = circuit;
      place = (place + 1) % circuit.stages.size();
      remove(ansatz, place);
      const std::size_t changes = random_.below(4);
      for (std::size_t change = 0; change < changes && !ansatz.stages.empty(); ++change) {
        remove(ansatz, random_.below(ansatz.stages.size()));
        insert(ansatz, random_.below(ansatz.stages.size() + 1));
      }
      perturb(ansatz, std::array{SLIGHT, 0.5, RANDOM}[random_.below(3)]);
      if (instantiate(ansatz, target_, work)) {
        return ansatz;
      }
    }
    return std::nullopt;
  }

  // Fixes each single-qubit gate in turn to the identity, if the rest can still be instantiated.
  // Those between two CX go first, since the outer ones may merge with neighbouring gates.
  void prune(Ansatz& ansatz) {
    for (const bool inner : {true, false}) {
      std::array<bool, 3> has_begun{};
      for (std::size_t place = 0; place < ansatz.stages.size(); ++place) {
        for (const std::size_t side : {0U, 1U}) {
          if (std::exchange(has_begun[ansatz.stages[place].wires[side]], true) == inner) {
            try_without(ansatz, ansatz.stages[place].before[side]);
          }
        }
      }
    }
    for (unsigned wire = 0; wire < 3; ++wire) {
      try_without(ansatz, ansatz.last[wire]);
    }
  }

 private:
  // Empirical sizes of a perturbation: enough to leave a saddle point, and enough to randomise.
  static constexpr double SLIGHT = 0.1;
  static constexpr double RANDOM = 100;

  [[nodiscard]] bool is_allowed(unsigned wire) const { return (forbidden_ >> wire & 1U) == 0; }

  void try_without(Ansatz& ansatz, Slot& slot) {
    poll();
    Ansatz old = ansatz;
    slot = {IDENTITY, false};
    perturb(ansatz, SLIGHT);
    if (std::int64_t work = 0; !instantiate(ansatz, target_, work)) {
      ansatz = std::move(old);
    }
  }

  // Deletes a CX. The gates before it merge into the next ones on their wires.
  static void remove(Ansatz& ansatz, std::size_t place) {
    const Stage gone = ansatz.stages[place];
    ansatz.stages.erase(ansatz.stages.begin() + static_cast<std::ptrdiff_t>(place));
    for (const std::size_t side : {0U, 1U}) {
      const unsigned wire = gone.wires[side];
      Slot* next = &ansatz.last[wire];
      for (std::size_t later = ansatz.stages.size(); later-- > place;) {
        Stage& stage = ansatz.stages[later];
        next = idle_wire(stage) == wire ? next : &stage.before[stage.wires[0] == wire ? 0 : 1];
      }
      next->q = multiply(next->q, gone.before[side].q);
    }
  }

  void insert(Ansatz& ansatz, std::size_t place) {
    auto wire = static_cast<unsigned>(random_.below(3));
    while (!is_allowed(wire)) {
      wire = static_cast<unsigned>(random_.below(3));
    }
    ansatz.stages.insert(ansatz.stages.begin() + static_cast<std::ptrdiff_t>(place),
                         stage_without(wire));
  }

  void perturb(Ansatz& ansatz, double spread) {
    const auto displace = [&](Slot& slot) {
      slot.q = slot.is_free ? perturbed(slot.q, spread, random_) : slot.q;
    };
    for (Stage& stage : ansatz.stages) {
      std::ranges::for_each(stage.before, displace);
    }
    std::ranges::for_each(ansatz.last, displace);
  }

  Unitary target_;
  unsigned forbidden_;
  Random& random_;
};

}  // namespace

std::optional<Ansatz> shortened(const Ansatz& circuit, unsigned forbidden, std::int64_t work,
                                Random& random) {
  Search search(circuit, forbidden, random);
  std::optional<Ansatz> best;
  if (circuit.stages.size() > UNIVERSAL + 1) {
    best = search.universal();
    if (!best) {
      return std::nullopt;
    }
  }
  while (!(best ? *best : circuit).stages.empty()) {
    std::optional<Ansatz> found = search.one_shorter(best ? *best : circuit, work);
    if (!found) {
      break;
    }
    best = std::move(found);
  }
  if (best) {
    search.prune(*best);
  }
  return best;
}

}  // namespace rqm::three
