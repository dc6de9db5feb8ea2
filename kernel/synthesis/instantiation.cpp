#include "synthesis/instantiation.hpp"

#include <cmath>

namespace rqm::three {
namespace {

constexpr std::size_t SIZE = Unitary::SIZE;
constexpr std::size_t MOST_ITERATIONS = 120;
// A descent stops after PATIENCE iterations in a row that each leave more than STALLED of the
// distance. These limits and the damping schedule are empirical.
constexpr std::size_t PATIENCE = 3;
constexpr double STALLED = 0.97;
// Below this distance only rounding is left.
constexpr double POLISHED = 4e-15;

// A Hermitian matrix as the real numbers Re + Im of its entries, so that dot(A, B) = tr(A B).
using Hermitian = std::array<double, SIZE * SIZE>;

// Four sums side by side let the compiler use vector instructions.
double dot(const double* a, const double* b, std::size_t count) {
  std::array<double, 4> sums{};
  std::size_t index = 0;
  for (; index + 4 <= count; index += 4) {
    sums[0] += a[index] * b[index];
    sums[1] += a[index + 1] * b[index + 1];
    sums[2] += a[index + 2] * b[index + 2];
    sums[3] += a[index + 3] * b[index + 3];
  }
  for (; index < count; ++index) {
    sums[0] += a[index] * b[index];
  }
  return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

// A† F B, where F = Σ |r⟩⟨r ^ flip| over the indices r with r & mask = 0.
Unitary inner_product(const Unitary& a, const Unitary& b, std::size_t mask, std::size_t flip) {
  Unitary result;
  for (std::size_t row = 0; row < SIZE; ++row) {
    Unitary::Row re{};
    Unitary::Row im{};
    for (std::size_t inner = 0; inner < SIZE; ++inner) {
      if ((inner & mask) != 0) {
        continue;
      }
      const double x = a.re[inner][row];
      const double y = a.im[inner][row];
#pragma GCC unroll 8
      for (std::size_t column = 0; column < SIZE; ++column) {
        re[column] += (x * b.re[inner ^ flip][column]) + (y * b.im[inner ^ flip][column]);
        im[column] += (x * b.im[inner ^ flip][column]) - (y * b.re[inner ^ flip][column]);
      }
    }
    result.re[row] = re;
    result.im[row] = im;
  }
  return result;
}

// M + M† for the axis X, and -iM + iM† for Y.
Hermitian hermitian_part(const Unitary& m, Axis axis) {
  Hermitian result;
  for (std::size_t row = 0; row < SIZE; ++row) {
    for (std::size_t column = 0; column < SIZE; ++column) {
      const double re = m.re[row][column];
      const double im = m.im[row][column];
      const double mirror_re = m.re[column][row];
      const double mirror_im = m.im[column][row];
      result[(row * SIZE) + column] =
          axis == X ? (re + mirror_re) + (im - mirror_im) : (im + mirror_im) - (re - mirror_re);
    }
  }
  return result;
}

// Solves A x = b in place, by Cholesky. A is given by its lower triangle, in rows of full length.
bool solve(std::vector<double>& a, std::vector<double>& b) {
  const std::size_t size = b.size();
  for (std::size_t row = 0; row < size; ++row) {
    double* own = &a[row * size];
    for (std::size_t column = 0; column < row; ++column) {
      const double* other = &a[column * size];
      own[column] = (own[column] - dot(own, other, column)) * other[column];
    }
    const double pivot = own[row] - dot(own, own, row);
    if (!(pivot > 0)) {
      return false;
    }
    own[row] = 1 / std::sqrt(pivot);
    b[row] = (b[row] - dot(own, b.data(), row)) * own[row];
  }
  for (std::size_t row = size; row-- > 0;) {
    b[row] *= a[(row * size) + row];
    for (std::size_t column = 0; column < row; ++column) {
      b[column] -= a[(row * size) + column] * b[row];
    }
  }
  return true;
}

// The gates are numbered in order: two for each stage, and then the last three.
Slot& slot_of(Ansatz& ansatz, std::size_t number) {
  const std::size_t staged = 2 * ansatz.stages.size();
  return number < staged ? ansatz.stages[number / 2].before[number % 2]
                         : ansatz.last[number - staged];
}

// Multiplying a gate by exp(-i t P) turns the circuit V into V exp(-i t G), where G = W† P W and W
// is the circuit up to that gate. Let e^(i phase) V = target exp(iH). A step finds the angles t
// that minimise ‖Σ t_k G_k - sin H‖² + damping ‖t‖², from the normal equations.
class Descent {
 public:
  Descent(const Ansatz& ansatz, const Unitary& target) : target_(target) {
    // A rotation that commutes with the next CX is redundant if the gate after that CX is free.
    std::array<bool, 3> next_is_free{};
    for (unsigned wire = 0; wire < 3; ++wire) {
      next_is_free[wire] = ansatz.last[wire].is_free;
    }
    redundant_.resize((2 * ansatz.stages.size()) + 3);
    for (std::size_t number = 2 * ansatz.stages.size(); number-- > 0;) {
      const Stage& stage = ansatz.stages[number / 2];
      const unsigned wire = stage.wires[number % 2];
      redundant_[number] = next_is_free[wire] ? std::array{Z, X}[number % 2] : 0;
      next_is_free[wire] = stage.before[number % 2].is_free;
    }
  }

  void linearize(const Ansatz& ansatz, double phase) {
    directions_.clear();
    generators_.clear();
    Unitary so_far = Unitary::identity();
    std::size_t number = 0;
    for (const Stage& stage : ansatz.stages) {
      add_gate(stage.before[0], stage.wires[0], number++, so_far);
      add_gate(stage.before[1], stage.wires[1], number++, so_far);
      so_far.apply_cx(stage.wires[0], stage.wires[1]);
    }
    for (unsigned wire = 0; wire < 3; ++wire) {
      add_gate(ansatz.last[wire], wire, number++, so_far);
    }
    const Unitary gap = inner_product(target_, so_far, 0, 0);
    const Hermitian cosine = hermitian_part(gap, X);
    Hermitian residual = hermitian_part(gap, Y);
    const double along = std::cos(phase) / 2;
    const double across = std::sin(phase) / 2;
    for (std::size_t entry = 0; entry < residual.size(); ++entry) {
      residual[entry] = (along * residual[entry]) + (across * cosine[entry]);
    }
    const std::size_t count = generators_.size();
    gram_.resize(count * count);
    gradient_.resize(count);
    for (std::size_t row = 0; row < count; ++row) {
      const double* own = generators_[row].data();
      gradient_[row] = dot(own, residual.data(), residual.size());
      for (std::size_t column = 0; column <= row; ++column) {
        gram_[(row * count) + column] = dot(own, generators_[column].data(), residual.size());
      }
    }
  }

  // Updates the gates. Returns false if the damped Gram matrix is not positive definite.
  bool step(Ansatz& ansatz, double damping) {
    factor_ = gram_;
    angles_ = gradient_;
    for (std::size_t row = 0; row < angles_.size(); ++row) {
      factor_[(row * angles_.size()) + row] += damping;
    }
    if (!solve(factor_, angles_)) {
      return false;
    }
    for (std::size_t row = 0; row < angles_.size();) {
      const std::size_t number = directions_[row].gate;
      Quaternion turn = IDENTITY;
      for (; row < angles_.size() && directions_[row].gate == number; ++row) {
        turn[directions_[row].axis] = angles_[row];
      }
      Slot& slot = slot_of(ansatz, number);
      slot.q = rescaled(multiply(turn, slot.q));
    }
    return true;
  }

  // The cost of one iteration: an empirical estimate, in microseconds.
  [[nodiscard]] std::int64_t work() const {
    const auto count = static_cast<std::int64_t>(generators_.size());
    return 3 + (count / 2) + (count * count / 64);
  }

 private:
  struct Direction {
    std::size_t gate;
    Axis axis;
  };

  void add_gate(const Slot& slot, unsigned wire, std::size_t number, Unitary& so_far) {
    so_far.apply(slot.q, wire);
    if (!slot.is_free) {
      return;
    }
    const std::size_t bit = std::size_t{1} << wire;
    const Unitary lowering = inner_product(so_far, so_far, bit, bit);
    for (const Axis axis : AXES) {
      if (axis == redundant_[number]) {
        continue;
      }
      directions_.push_back({number, axis});
      if (axis != Z) {
        generators_.push_back(hermitian_part(lowering, axis));
        continue;
      }
      // Z = 2 |0⟩⟨0| - I.
      generators_.push_back(hermitian_part(inner_product(so_far, so_far, bit, 0), X));
      for (std::size_t row = 0; row < SIZE; ++row) {
        generators_.back()[row * (SIZE + 1)] -= 1;
      }
    }
  }

  const Unitary& target_;
  std::vector<Axis> redundant_;  // By gate: the axis about which it need not turn, or 0.
  std::vector<Direction> directions_;
  std::vector<Hermitian> generators_;
  std::vector<double> gram_;
  std::vector<double> gradient_;
  std::vector<double> factor_;
  std::vector<double> angles_;
};

}  // namespace

Unitary Unitary::identity() {
  Unitary result;
  for (std::size_t row = 0; row < SIZE; ++row) {
    result.re[row][row] = 1;
  }
  return result;
}

void Unitary::apply(const Quaternion& q, unsigned wire) {
  const auto [w, x, y, z] = q;
  const std::size_t bit = std::size_t{1} << wire;
  for (std::size_t low = 0; low < SIZE; ++low) {
    if ((low & bit) != 0) {
      continue;
    }
    const std::size_t high = low | bit;
    const auto [a, b, c, d] = std::array{re[low], im[low], re[high], im[high]};
    for (std::size_t i = 0; i < SIZE; ++i) {
      re[low][i] = (w * a[i]) + (z * b[i]) - (y * c[i]) + (x * d[i]);
      im[low][i] = (w * b[i]) - (z * a[i]) - (y * d[i]) - (x * c[i]);
    }
    for (std::size_t i = 0; i < SIZE; ++i) {
      re[high][i] = (y * a[i]) + (x * b[i]) + (w * c[i]) - (z * d[i]);
      im[high][i] = (y * b[i]) - (x * a[i]) + (w * d[i]) + (z * c[i]);
    }
  }
}

void Unitary::apply_cx(unsigned control, unsigned target) {
  const std::size_t spectator = std::size_t{1} << (3 - control - target);
  for (const std::size_t rest : {std::size_t{0}, spectator}) {
    const std::size_t row = rest | (std::size_t{1} << control);
    std::swap(re[row], re[row | (std::size_t{1} << target)]);
    std::swap(im[row], im[row | (std::size_t{1} << target)]);
  }
}

Unitary Ansatz::unitary() const {
  Unitary result = Unitary::identity();
  for (const auto& [wires, before] : stages) {
    result.apply(before[0].q, wires[0]);
    result.apply(before[1].q, wires[1]);
    result.apply_cx(wires[0], wires[1]);
  }
  for (unsigned wire = 0; wire < 3; ++wire) {
    result.apply(last[wire].q, wire);
  }
  return result;
}

Match match(const Unitary& circuit, const Unitary& target) {
  double along = 0;
  double across = 0;
  for (std::size_t row = 0; row < SIZE; ++row) {
    for (std::size_t i = 0; i < SIZE; ++i) {
      along += (circuit.re[row][i] * target.re[row][i]) + (circuit.im[row][i] * target.im[row][i]);
      across += (circuit.re[row][i] * target.im[row][i]) - (circuit.im[row][i] * target.re[row][i]);
    }
  }
  const double phase = std::atan2(across, along);
  const double cosine = std::cos(phase);
  const double sine = std::sin(phase);
  double sum = 0;
  for (std::size_t row = 0; row < SIZE; ++row) {
    for (std::size_t i = 0; i < SIZE; ++i) {
      const double re = (cosine * circuit.re[row][i]) - (sine * circuit.im[row][i]);
      const double im = (cosine * circuit.im[row][i]) + (sine * circuit.re[row][i]);
      sum += ((re - target.re[row][i]) * (re - target.re[row][i])) +
             ((im - target.im[row][i]) * (im - target.im[row][i]));
    }
  }
  return {phase, std::sqrt(sum)};
}

bool instantiate(Ansatz& ansatz, const Unitary& target, std::int64_t& work) {
  Descent descent(ansatz, target);
  Match now = match(ansatz.unitary(), target);
  // The damping is proportional to the distance, so that the last steps are Gauss-Newton steps.
  double damping_ratio = 0.25;
  std::size_t stalls = 0;
  bool has_moved = true;
  Ansatz next;
  for (std::size_t iteration = 0;
       iteration < MOST_ITERATIONS && stalls < PATIENCE && now.distance > POLISHED; ++iteration) {
    if (has_moved) {
      descent.linearize(ansatz, now.phase);
    }
    work -= has_moved ? descent.work() : descent.work() / 4;
    next = ansatz;
    const bool solved = descent.step(next, (damping_ratio * now.distance) + 1e-13);
    const Match then = solved ? match(next.unitary(), target) : now;
    stalls = then.distance > STALLED * now.distance ? stalls + 1 : 0;
    has_moved = then.distance < now.distance;
    damping_ratio = has_moved ? damping_ratio / 2 : damping_ratio * 8;
    if (has_moved) {
      std::swap(ansatz, next);
      now = then;
    }
  }
  return now.distance < EXACT;
}

}  // namespace rqm::three
