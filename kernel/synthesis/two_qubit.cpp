#include "synthesis/two_qubit.hpp"

#include <algorithm>
#include <utility>

#include "algebra/clifford.hpp"

namespace rqm {
namespace {

constexpr double NEGLIGIBLE = TOLERANCE / 2;
constexpr Quaternion S{SQRT_HALF, 0, 0, SQRT_HALF};
constexpr Quaternion SDG{SQRT_HALF, 0, 0, -SQRT_HALF};
constexpr Layers::Link FORWARD{.control = 0};
constexpr Layers::Link BACKWARD{.control = 1};

Pair then(const Pair& first, const Pair& second) {
  return {multiply(second[0], first[0]), multiply(second[1], first[1])};
}

Pair inverse(const Pair& pair) { return {conjugate(pair[0]), conjugate(pair[1])}; }

Layers dressed(Layers layers, const Cartan& gate) {
  layers.locals[0] = then(gate.before, layers.locals[0]);
  layers.locals.back() = then(layers.locals.back(), gate.after);
  return layers;
}

// The same gate with each angle in (-π/2, π/2], and exactly 0 or π/2 if it is nearly so.
Cartan reduced(Cartan gate) {
  for (const Axis axis : AXES) {
    double& angle = gate.angles[axis - 1];
    const double turns = std::rint((angle - NEGLIGIBLE) / PI);
    angle -= turns * PI;
    if (std::fmod(turns, 2) != 0) {
      gate.before = then(gate.before, {pauli(axis), pauli(axis)});
    }
    for (const double special : {0.0, PI / 2}) {
      angle = std::abs(angle - special) < NEGLIGIBLE ? special : angle;
    }
  }
  return gate;
}

// The same gate, with the angles of two axes changing places.
Cartan exchanged(Cartan gate, Axis a, Axis b) {
  const Pair both{exchange(a, b), exchange(a, b)};
  std::swap(gate.angles[a - 1], gate.angles[b - 1]);
  return {then(gate.before, both), gate.angles, then(inverse(both), gate.after)};
}

// `at_least` asks for a longer form than the gate needs.
Layers with_cx(Cartan gate, int at_least = 0) {
  gate = reduced(gate);
  const auto zeros = std::ranges::count(gate.angles, 0.0);
  if (zeros == 3 && at_least == 0) {
    return dressed({Entangler::CX, {NOTHING}, {}}, gate);
  }
  if (zeros == 0 || at_least == 3) {
    const auto [a, b, c] = gate.angles;
    const Pair second{rotation(Z, c + (PI / 2)), rotation(Y, a + (PI / 2))};
    const Pair third{IDENTITY, rotation(Y, -b - (PI / 2))};
    return dressed({Entangler::CX,
                    {{IDENTITY, S}, second, third, {SDG, IDENTITY}},
                    {BACKWARD, FORWARD, BACKWARD}},
                   gate);
  }
  gate = exchanged(
      gate, Y, X + static_cast<Axis>(std::ranges::find(gate.angles, 0.0) - gate.angles.begin()));
  if (gate.angles[2] == 0) {
    gate = exchanged(gate, X, Z);
  }
  const auto [a, b, c] = gate.angles;
  if (a == 0 && c == PI / 2 && at_least < 2) {
    return dressed(
        {Entangler::CX, {Pair{IDENTITY, HADAMARD}, Pair{S, multiply(S, HADAMARD)}}, {FORWARD}},
        gate);
  }
  return dressed(
      {Entangler::CX, {NOTHING, {rotation(X, a), rotation(Z, c)}, NOTHING}, {FORWARD, FORWARD}},
      gate);
}

Layers with_rzz(Cartan gate) {
  gate = reduced(gate);
  Layers layers{Entangler::RZZ, {NOTHING}, {}};
  for (const Axis axis : AXES) {
    if (const double angle = gate.angles[axis - 1]; angle != 0) {
      const Quaternion turn = exchange(axis, Z);
      const Pair frame{angle > 0 ? turn : multiply(pauli(X), turn), turn};
      layers.locals.back() = then(layers.locals.back(), frame);
      layers.locals.push_back(inverse(frame));
      layers.links.push_back({.angle = std::abs(angle)});
    }
  }
  return dressed(layers, gate);
}

// iSWAP is CZ · SWAP up to local gates. So for an odd count, it decomposes SWAP · gate into CX.
Layers with_iswap(const Cartan& gate) {
  const auto [a, b, c] = gate.angles;
  const Cartan swapped{
      gate.before, {a + (PI / 2), b + (PI / 2), c + (PI / 2)}, {gate.after[1], gate.after[0]}};
  Layers layers = with_cx(swapped);
  if (layers.links.size() != 1) {
    const std::size_t needed = with_cx(gate).links.size();
    layers = needed == 3 ? with_cx(swapped, 3) : with_cx(gate, needed == 0 ? 0 : 2);
  }
  for (std::size_t place = 0; place < layers.links.size(); ++place) {
    Pair on_target = NOTHING;
    on_target[1 - layers.links[place].control] = HADAMARD;
    layers.locals[place] = then(then(layers.locals[place], on_target), {SDG, SDG});
    layers.locals[place + 1] = then(on_target, layers.locals[place + 1]);
  }
  for (std::size_t place = 1; place < layers.locals.size(); place += 2) {
    std::swap(layers.locals[place][0], layers.locals[place][1]);
  }
  layers.entangler = Entangler::ISWAP;
  return layers;
}

void scale_rows(Matrix& matrix, Complex outer, Complex inner) {
  for (std::size_t row = 0; row < matrix.size(); ++row) {
    for (Complex& entry : matrix[row]) {
      entry = times(entry, row % 3 == 0 ? outer : inner);
    }
  }
}

}  // namespace

Matrix Layers::matrix() const {
  Matrix result = UNIT;
  for (std::size_t place = 0; place < locals.size(); ++place) {
    apply(locals[place][0], 0, result);
    apply(locals[place][1], 1, result);
    if (place == links.size()) {
      break;
    }
    if (entangler == Entangler::CX) {
      apply_cx(links[place].control, result);
    } else if (entangler == Entangler::RZZ) {
      const Complex turn = std::polar(1.0, links[place].angle / 2);
      scale_rows(result, std::conj(turn), turn);
    } else {
      std::swap(result[1], result[2]);
      scale_rows(result, 1, {0, 1});
    }
  }
  return result;
}

std::size_t Layers::inner_gates() const {
  std::size_t count = 0;
  for (std::size_t place = 1; place < links.size(); ++place) {
    count += 2 - static_cast<std::size_t>(std::ranges::count_if(locals[place], is_identity));
  }
  return count;
}

Layers synthesize(const Matrix& unitary, Entangler entangler) {
  const Cartan gate = cartan_of(unitary);
  if (entangler == Entangler::CX) {
    return with_cx(gate);
  }
  return entangler == Entangler::RZZ ? with_rzz(gate) : with_iswap(gate);
}

Fit fit(const Matrix& found, const Matrix& target) {
  Complex inner = 0;
  for (std::size_t entry = 0; entry < 16; ++entry) {
    inner += times(std::conj(found[entry / 4][entry % 4]), target[entry / 4][entry % 4]);
  }
  const double phase = std::arg(inner);
  const Complex turn = std::polar(1.0, phase);
  double worst = 0;
  for (std::size_t entry = 0; entry < 16; ++entry) {
    const Complex gap = times(found[entry / 4][entry % 4], turn) - target[entry / 4][entry % 4];
    worst = std::norm(gap) <= worst ? worst : std::norm(gap);
  }
  return {phase, std::sqrt(worst)};
}

}  // namespace rqm
