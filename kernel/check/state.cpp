#include "check/state.hpp"

#include <algorithm>
#include <bit>
#include <numbers>
#include <random>
#include <stdexcept>
#include <utility>

namespace rqm::check {
namespace {

constexpr std::size_t MOST_BITS = 26;

using Amplitudes = std::span<Complex>;

// The next index in which the bits of `mask` are all 0.
std::size_t next_without(std::size_t index, std::size_t mask) {
  return ((index | mask) + 1) & ~mask;
}

// Multiplies each group of SIZE amplitudes, at these offsets from an index, by a matrix.
template <std::size_t SIZE>
void apply_small(Amplitudes state, const std::array<Complex, SIZE * SIZE>& matrix,
                 const std::array<std::size_t, SIZE> offsets) {
  // With i times each entry at hand, a product needs no shuffling of real and imaginary parts.
  const auto plain = matrix;
  auto turned = matrix;
  for (Complex& entry : turned) entry = {-entry.im, entry.re};
  for (std::size_t base = 0; base < state.size(); base = next_without(base, offsets.back())) {
    std::array<Complex, SIZE> sums{};
#pragma GCC unroll 4
    for (std::size_t column = 0; column < SIZE; ++column) {
      const Complex old = state[base + offsets[column]];
#pragma GCC unroll 4
      for (std::size_t row = 0; row < SIZE; ++row) {
        const std::size_t entry = row * SIZE + column;
        sums[row] = sums[row] + (old.re * plain[entry] + old.im * turned[entry]);
      }
    }
#pragma GCC unroll 4
    for (std::size_t row = 0; row < SIZE; ++row) state[base + offsets[row]] = sums[row];
  }
}

// `bits` holds the bit of the index for each of the gate's wires.
void apply_controlled(Amplitudes state, const ControlledMatrix& gate,
                      std::span<const std::size_t> bits, Work& work) {
  std::size_t mask = 0;
  std::size_t chosen = 0;
  std::vector<std::size_t> offsets{0};
  for (std::size_t place = bits.size(); place-- > 0;) {
    mask |= bits[place];
    if (place < gate.controls.size()) {
      chosen |= gate.controls[place] == '1' ? bits[place] : 0;
      continue;
    }
    for (std::size_t low = 0, count = offsets.size(); low < count; ++low) {
      offsets.push_back(offsets[low] | bits[place]);
    }
  }
  const std::size_t size = offsets.size();
  if (gate.controls.size() > bits.size() || gate.entries.size() != size * size) {
    throw std::invalid_argument("a matrix does not fit its gate");
  }
  std::vector<Complex> old(size);
  for (std::size_t base = 0; base < state.size(); base = next_without(base, mask)) {
    work.spend(size * size);
    for (std::size_t row = 0; row < size; ++row) old[row] = state[base + chosen + offsets[row]];
    for (std::size_t row = 0; row < size; ++row) {
      Complex sum;
      for (std::size_t column = 0; column < size; ++column) {
        sum = sum + gate.entries[row * size + column] * old[column];
      }
      state[base + chosen + offsets[row]] = sum;
    }
  }
}

std::array<Complex, 4> entries_of(const Su2& gate) {
  return {gate.a, -conjugate(gate.b), gate.b, conjugate(gate.a)};
}

// Multiplies up the gates on each pair of qubits, since each pass over the state is costly.
// A qubit is named by its bit of the index.
class Fuser {
 public:
  Fuser(Amplitudes state, Work& work) : state_(state), work_(work) {}

  void single(const Su2& gate, std::size_t bit) {
    deferred(bit).waiting = gate * deferred(bit).waiting;
  }

  void pair(const ControlledMatrix& gate, std::size_t first, std::size_t second) {
    if (deferred(first).partner != second) {
      for (const std::size_t bit : {first, second}) close(bit);
      deferred(first).partner = second;
      deferred(second).partner = first;
      Block& block = deferred(std::max(first, second)).block;
      block = {};
      for (std::size_t row = 0; row < 4; ++row) block[5 * row] = {1, 0};
    }
    absorb(first);
    absorb(second);
    apply_controlled(block_of(first), gate, std::array{row_bit(first), row_bit(second)}, work_);
  }

  // Brings the state up to date on one qubit.
  void flush(std::size_t bit) {
    if (deferred(bit).partner != 0) {
      close(bit);
    } else if (deferred(bit).waiting != Su2{}) {
      work_.spend(state_.size());
      apply_small<2>(state_, entries_of(std::exchange(deferred(bit).waiting, {})), {0, bit});
    }
  }

 private:
  using Block = std::array<Complex, 16>;

  struct Deferred {
    // The product of the single-qubit gates after the block.
    Su2 waiting;
    // The other qubit of the open block, or 0. The higher of the two holds its matrix.
    std::size_t partner = 0;
    Block block;
  };

  Deferred& deferred(std::size_t bit) { return deferred_.at(std::countr_zero(bit)); }
  Block& block_of(std::size_t bit) { return deferred(std::max(bit, deferred(bit).partner)).block; }
  // The bit of an index into the block that holds this qubit's row.
  std::size_t row_bit(std::size_t bit) { return bit > deferred(bit).partner ? 8 : 4; }

  void absorb(std::size_t bit) {
    apply_small<2>(block_of(bit), entries_of(std::exchange(deferred(bit).waiting, {})),
                   {0, row_bit(bit)});
  }

  void close(std::size_t bit) {
    const std::size_t partner = deferred(bit).partner;
    if (partner == 0) return;
    absorb(bit);
    absorb(partner);
    work_.spend(2 * state_.size());
    apply_small<4>(state_, block_of(bit),
                   {0, std::min(bit, partner), std::max(bit, partner), bit | partner});
    deferred(bit).partner = deferred(partner).partner = 0;
  }

  Amplitudes state_;
  Work& work_;
  std::array<Deferred, MOST_BITS> deferred_;
};

}  // namespace

State::State(std::vector<Wire> wires, unsigned column_bits)
    : wires_(std::move(wires)), column_bits_(column_bits) {
  if (wires_.size() + column_bits > MOST_BITS) throw std::invalid_argument("too many wires");
  amplitudes_.resize(std::size_t{1} << (wires_.size() + column_bits));
}

State State::identity(const std::vector<Wire>& wires) {
  State result(wires, static_cast<unsigned>(wires.size()));
  const std::size_t size = std::size_t{1} << wires.size();
  for (std::size_t row = 0; row < size; ++row) result.amplitudes_[row * size + row] = {1, 0};
  return result;
}

State State::random(const std::vector<Wire>& wires, std::uint64_t seed) {
  State result(wires, 0);
  std::mt19937_64 random(seed);
  for (Complex& amplitude : result.amplitudes_) {
    const std::uint64_t bits = random();
    amplitude = {static_cast<std::int32_t>(bits) + 0.5,
                 static_cast<std::int32_t>(bits >> 32) + 0.5};
  }
  const double scale = 1 / result.norm();
  for (Complex& amplitude : result.amplitudes_) amplitude = scale * amplitude;
  return result;
}

std::size_t State::bit_of(Wire wire) const {
  const auto found = std::ranges::find(wires_, wire);
  if (found == wires_.end()) throw std::invalid_argument("the state has no such wire");
  return std::size_t{1} << (column_bits_ + (found - wires_.begin()));
}

void State::run(const Circuit& circuit, std::size_t segment, const Matrices& matrices, Work& work) {
  const ControlledMatrix cx{"1", {{0, 0}, {1, 0}, {1, 0}, {0, 0}}};
  Fuser fuser(amplitudes_, work);
  std::vector<std::size_t> bits;
  for (const Step& step : circuit.segment(segment)) {
    work.spend(50);
    bits.clear();
    for (const Wire wire : circuit.wires(step)) bits.push_back(bit_of(wire));
    if (step.kind == Kind::SINGLE) {
      fuser.single(circuit.matrix(step), bits[0]);
      continue;
    }
    const ControlledMatrix& gate = step.kind == Kind::CX ? cx : matrices.at(step.index);
    if (bits.size() == 2) {
      fuser.pair(gate, bits[0], bits[1]);
    } else {
      for (const std::size_t bit : bits) fuser.flush(bit);
      apply_controlled(amplitudes_, gate, bits, work);
    }
  }
  for (const Wire wire : wires_) fuser.flush(bit_of(wire));
  if (segment == 0 && circuit.phase() != 0) {
    const Complex factor = unit(circuit.phase());
    for (Complex& amplitude : amplitudes_) amplitude = factor * amplitude;
  }
}

std::array<double, 2> State::weights(Wire wire) const {
  const std::size_t bit = bit_of(wire);
  std::array<double, 2> result{};
  for (std::size_t base = 0; base < amplitudes_.size(); base = next_without(base, bit)) {
    result[0] += squared(amplitudes_[base]);
    result[1] += squared(amplitudes_[base + bit]);
  }
  return result;
}

void State::project(Wire wire, bool outcome) {
  const std::size_t bit = bit_of(wire);
  for (std::size_t index = 0; index < amplitudes_.size(); ++index) {
    const bool kept = ((index & bit) != 0) == outcome;
    amplitudes_[index] = kept ? std::numbers::sqrt2 * amplitudes_[index] : Complex{};
  }
}

void State::expect_shape_of(const State& other) const {
  if (wires_ != other.wires_ || column_bits_ != other.column_bits_) {
    throw std::invalid_argument("the states differ in shape");
  }
}

void State::align(const State& other) {
  expect_shape_of(other);
  Complex overlap;
  for (std::size_t index = 0; index < amplitudes_.size(); ++index) {
    overlap = overlap + conjugate(amplitudes_[index]) * other.amplitudes_[index];
  }
  const Complex factor = unit(argument(overlap));
  for (Complex& amplitude : amplitudes_) amplitude = factor * amplitude;
}

void State::subtract(const State& other) {
  expect_shape_of(other);
  for (std::size_t index = 0; index < amplitudes_.size(); ++index) {
    amplitudes_[index] = amplitudes_[index] - other.amplitudes_[index];
  }
}

double State::norm() const {
  double sum = 0;
  for (const Complex amplitude : amplitudes_) sum += squared(amplitude);
  return std::sqrt(sum);
}

}  // namespace rqm::check
