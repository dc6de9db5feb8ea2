#include "algebra/cartan.hpp"

#include <algorithm>
#include <utility>

namespace rqm {
namespace {

using Reals = std::array<std::array<double, 4>, 4>;
constexpr std::array<std::size_t, 4> FOUR{0, 1, 2, 3};
constexpr std::array<std::pair<std::size_t, std::size_t>, 6> PLANES{
    {{0, 1}, {2, 3}, {0, 2}, {1, 3}, {0, 3}, {1, 2}}};

Complex times_i(Complex a) { return {-a.imag(), a.real()}; }

// M† U M, where the columns of M are |00⟩ + |11⟩, i|00⟩ - i|11⟩, i|01⟩ + i|10⟩ and |01⟩ - |10⟩.
Matrix in_magic_basis(const Matrix& u) {
  Matrix right;
  Matrix result;
  for (const std::size_t i : FOUR) {
    const auto& r = u[i];
    right[i] = {r[0] + r[3], times_i(r[0] - r[3]), times_i(r[1] + r[2]), r[1] - r[2]};
  }
  for (const std::size_t j : FOUR) {
    result[0][j] = 0.5 * (right[0][j] + right[3][j]);
    result[1][j] = -0.5 * times_i(right[0][j] - right[3][j]);
    result[2][j] = -0.5 * times_i(right[1][j] + right[2][j]);
    result[3][j] = 0.5 * (right[1][j] - right[2][j]);
  }
  return result;
}

Complex determinant(const Matrix& m) {
  const auto minor = [&](std::size_t row, std::size_t i, std::size_t j) {
    return times(m[row][i], m[row + 1][j]) - times(m[row][j], m[row + 1][i]);
  };
  return times(minor(0, 0, 1), minor(2, 2, 3)) - times(minor(0, 0, 2), minor(2, 1, 3)) +
         times(minor(0, 0, 3), minor(2, 1, 2)) + times(minor(0, 1, 2), minor(2, 0, 3)) -
         times(minor(0, 1, 3), minor(2, 0, 2)) + times(minor(0, 2, 3), minor(2, 0, 1));
}

// Mᵀ M.
Matrix gram(const Matrix& m) {
  Matrix result{};
  for (const std::size_t i : FOUR) {
    for (std::size_t j = i; j < 4; ++j) {
      for (const std::size_t k : FOUR) {
        result[i][j] += times(m[k][i], m[k][j]);
      }
      result[j][i] = result[i][j];
    }
  }
  return result;
}

// Diagonalises a symmetric unitary by real plane rotations, as in Jacobi's method.
class Jacobi {
 public:
  explicit Jacobi(const Matrix& symmetric) : matrix(symmetric) {
    // A sweep diagonalises the real symmetric matrix Re(d M), for a complex number d. The first d
    // is arbitrary, and separates the eigenvalues λ unless two have the same Re(d λ). For those,
    // the second round takes d from the entries of each 2×2 submatrix.
    converge([](Complex, Complex) { return Complex(0.8775825618903728, 0.479425538604203); });
    converge([](Complex gap, Complex coupling) {
      return std::conj(std::norm(gap) > 4 * std::norm(coupling) ? gap : coupling);
    });
  }

  Matrix matrix;
  Reals vectors{{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}};

 private:
  template <class Direction>
  void converge(Direction direction) {
    constexpr double NEGLIGIBLE = 1e-15;
    bool turned = true;
    for (int sweep = 0; turned && sweep < 12; ++sweep) {
      turned = false;
      for (const auto& [p, q] : PLANES) {
        const Complex gap = matrix[q][q] - matrix[p][p];
        const Complex along = direction(gap, matrix[p][q]);
        const double coupling = times(along, matrix[p][q]).real();
        if (coupling * coupling > NEGLIGIBLE * NEGLIGIBLE * std::norm(along)) {
          const double ratio = times(along, gap).real() / (2 * coupling);
          rotate(p, q,
                 std::copysign(1.0, ratio) / (std::abs(ratio) + std::sqrt(1 + (ratio * ratio))));
          turned = true;
        }
      }
    }
  }

  void rotate(std::size_t p, std::size_t q, double tangent) {
    const double c = 1 / std::sqrt(1 + (tangent * tangent));
    const double s = tangent * c;
    const auto turn = [&](auto& a, auto& b) {
      b = (s * std::exchange(a, (c * a) - (s * b))) + (c * b);
    };
    for (const std::size_t k : FOUR) {
      turn(matrix[k][p], matrix[k][q]);
      turn(vectors[k][p], vectors[k][q]);
    }
    for (const std::size_t k : FOUR) {
      turn(matrix[p][k], matrix[q][k]);
    }
  }
};

// The sixteen products of two quaternion units, in the magic basis: signed permutation matrices.
const auto UNITS = [] {
  std::array<std::array<Reals, 4>, 4> units{};
  for (const Axis first : {0, X, Y, Z}) {
    for (const Axis second : {0, X, Y, Z}) {
      Matrix matrix = UNIT;
      apply(pauli(first), 0, matrix);
      apply(pauli(second), 1, matrix);
      matrix = in_magic_basis(matrix);
      for (const std::size_t i : FOUR) {
        std::ranges::transform(matrix[i], units[first][second][i].begin(),
                               [](Complex entry) { return entry.real(); });
      }
    }
  }
  return units;
}();

double dot(const std::array<double, 4>& a, const std::array<double, 4>& b) {
  return (a[0] * b[0]) + (a[1] * b[1]) + (a[2] * b[2]) + (a[3] * b[3]);
}

// Factors a rotation in SO(4) into a quaternion for each qubit. Its coefficients over `UNITS` form
// the outer product p q^T, from whose largest row both are read.
Pair split(const Reals& rotation) {
  Reals outer{};
  for (const std::size_t i : FOUR) {
    for (const std::size_t j : FOUR) {
      for (const std::size_t row : FOUR) {
        outer[i][j] += dot(UNITS[i][j][row], rotation[row]);
      }
    }
  }
  const Quaternion second = *std::ranges::max_element(outer, {}, squared_norm);
  const Quaternion first{dot(outer[0], second), dot(outer[1], second), dot(outer[2], second),
                         dot(outer[3], second)};
  return {rescaled(first), rescaled(second)};
}

}  // namespace

void apply(const Quaternion& q, std::size_t qubit, Matrix& matrix) {
  if (q == IDENTITY) {
    return;
  }
  const Complex a(q[0], -q[3]);
  const Complex c(q[2], -q[1]);
  const std::size_t stride = qubit == 0 ? 2 : 1;
  for (const std::size_t row : {std::size_t{0}, 3 - stride}) {
    for (const std::size_t column : FOUR) {
      const Complex upper = matrix[row][column];
      const Complex lower = matrix[row + stride][column];
      matrix[row][column] = times(a, upper) - times(std::conj(c), lower);
      matrix[row + stride][column] = times(c, upper) + times(std::conj(a), lower);
    }
  }
}

void apply_cx(std::size_t control, Matrix& matrix) {
  std::swap(matrix[control == 0 ? 2 : 1], matrix[3]);
}

int cx_at_least(const Matrix& unitary) {
  constexpr double CLEARLY = 1e-7;
  const Matrix symmetric = gram(in_magic_basis(unitary));
  const Complex scale = std::conj(std::sqrt(determinant(unitary)));
  const Complex trace =
      times(scale, symmetric[0][0] + symmetric[1][1] + symmetric[2][2] + symmetric[3][3]);
  if (std::abs(trace.imag()) > CLEARLY) {
    return 3;
  }
  // The trace is ±4 for a local gate, and 0 for one CX.
  return std::abs(std::abs(trace.real()) - 2) < 2 - CLEARLY ? 2 : 0;
}

Cartan cartan_of(const Matrix& unitary) {
  Matrix magic = in_magic_basis(unitary);
  const Complex scale = std::polar(1.0, -std::arg(determinant(unitary)) / 4);
  for (auto& row : magic) {
    std::ranges::transform(row, row.begin(), [&](Complex entry) { return times(entry, scale); });
  }
  const Jacobi eigen(gram(magic));
  std::array<double, 4> halves{};
  for (const std::size_t i : FOUR) {
    halves[i] = std::arg(eigen.matrix[i][i]) / 2;
  }
  halves[0] -= PI * std::rint(dot(halves, {1, 1, 1, 1}) / PI);

  Reals left{};
  Reals right{};
  for (const std::size_t j : FOUR) {
    const Complex undo = std::polar(1.0, -halves[j]);
    for (const std::size_t i : FOUR) {
      Complex entry = 0;
      for (const std::size_t k : FOUR) {
        entry += magic[i][k] * eigen.vectors[k][j];
      }
      left[i][j] = times(entry, undo).real();
      right[j][i] = eigen.vectors[i][j];
    }
  }
  Cartan result{split(right), {}, split(left)};
  for (const Axis axis : AXES) {
    const Reals& unit = UNITS[axis][axis];
    result.angles[axis - 1] = dot(halves, {unit[0][0], unit[1][1], unit[2][2], unit[3][3]}) / 2;
  }
  return result;
}

}  // namespace rqm
