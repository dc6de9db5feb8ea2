// A shifted lattice of exact quaternions (order.hpp), embedded in R^N, and the enumeration of its
// points in the unit ball.
//
// The basis is reduced by the algorithm of Lenstra, Lenstra and Lovász (LLL, 1982). The points are
// enumerated by that of Fincke and Pohst (1985), in the zigzag order of Schnorr and Euchner.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "clifford_t/order.hpp"

namespace rqm::clifford_t {

template <std::size_t N>
class Lattice {
 public:
  using Coordinates = std::array<double, N>;

  struct Point {
    Element element{};
    Coordinates position{};

    void add(const Point& other, double times) {
      const Integer factor = wrapped(times);
      for (std::size_t part = 0; part < element.size(); ++part) {
        element[part].a += factor * other.element[part].a;
        element[part].b += factor * other.element[part].b;
      }
      for (std::size_t axis = 0; axis < N; ++axis) {
        position[axis] += times * other.position[axis];
      }
    }
  };

  enum class Next : std::uint8_t { ENTER, SKIP, STOP };

  // The points are the origin plus whole multiples of the basis.
  std::array<Point, N> basis;
  Point origin;

  // LLL reduction. Call this after any change to the basis, and before the functions below.
  void reduce() {
    constexpr int MOST_STEPS = 2000;  // Rounding could otherwise keep it going.
    std::size_t row = 0;
    for (int step = 0; row < N; ++step) {
      orthogonalize(row);
      if (row == 0 || step > MOST_STEPS) {
        ++row;
        continue;
      }
      size_reduce(basis[row], mu_[row], row);
      const double coefficient = mu_[row][row - 1];
      if (squares_[row] < (0.75 - (coefficient * coefficient)) * squares_[row - 1]) {
        std::swap(basis[row], basis[row - 1]);
        --row;
      } else {
        ++row;
      }
    }
  }

  // Moves the origin to a lattice point near the centre of the ball, by Babai's nearest-plane
  // method. Returns whether it has moved.
  bool centre() {
    for (std::size_t row = 0; row < N; ++row) {
      offsets_[row] = dot(origin.position, normals_[row]) / squares_[row];
    }
    const Element before = origin.element;
    size_reduce(origin, offsets_, N);
    return origin.element != before;
  }

  // The squared length of a Gram–Schmidt vector: the squared distance between adjacent layers.
  [[nodiscard]] double spacing(std::size_t row) const { return squares_[row]; }

  // Roughly how many points the ball has, if it has any.
  [[nodiscard]] double estimated_points() const {
    double product = 1;
    for (const double square : squares_) {
      product *= std::max(1.0, 1.4 / square);
    }
    return std::sqrt(product);
  }

  // Calls `visit(rows, multiples)` for each layer that meets the ball. A *layer* is the set of
  // points in which only the coefficients of the first `rows` basis vectors are still free, so with
  // `rows` = 0 it is one point. Returns false if the visitor stopped the enumeration.
  template <class Visit>
  bool for_each_layer(const Visit& visit) const {
    Coordinates multiples{};
    return descend(N - 1, 1 + 1e-6, multiples, visit);
  }

  [[nodiscard]] Point point(const Coordinates& multiples, std::size_t rows = 0) const {
    Point result = origin;
    for (std::size_t row = rows; row < N; ++row) {
      result.add(basis[row], multiples[row]);
    }
    return result;
  }

  // The point of a layer's affine span that is nearest to the centre.
  [[nodiscard]] Coordinates nearest(const Coordinates& multiples, std::size_t rows) const {
    Coordinates result{};
    for (std::size_t row = rows; row < N; ++row) {
      const double height = multiples[row] + offset(row, multiples);
      for (std::size_t axis = 0; axis < N; ++axis) {
        result[axis] += height * normals_[row][axis];
      }
    }
    return result;
  }

 private:
  static double dot(const Coordinates& a, const Coordinates& b) {
    double even = 0;
    double odd = 0;
    for (std::size_t axis = 0; axis < N; axis += 2) {
      even += a[axis] * b[axis];
      odd += a[axis + 1] * b[axis + 1];
    }
    return even + odd;
  }

  void orthogonalize(std::size_t row) {
    Coordinates normal = basis[row].position;
    for (std::size_t earlier = 0; earlier < row; ++earlier) {
      const double coefficient = dot(basis[row].position, normals_[earlier]) / squares_[earlier];
      mu_[row][earlier] = coefficient;
      for (std::size_t axis = 0; axis < N; ++axis) {
        normal[axis] -= coefficient * normals_[earlier][axis];
      }
    }
    normals_[row] = normal;
    squares_[row] = dot(normal, normal);
  }

  // Subtracts from a point the nearest multiples of the first `rows` basis vectors. `mu` holds the
  // point's Gram–Schmidt coefficients.
  void size_reduce(Point& point, Coordinates& mu, std::size_t rows) const {
    for (std::size_t row = rows; row-- > 0;) {
      if (std::abs(mu[row]) > 0.51) {
        const double times = std::rint(mu[row]);
        point.add(basis[row], -times);
        mu[row] -= times;
        for (std::size_t earlier = 0; earlier < row; ++earlier) {
          mu[earlier] -= times * mu_[row][earlier];
        }
      }
    }
  }

  [[nodiscard]] double offset(std::size_t row, const Coordinates& multiples) const {
    double sum = offsets_[row];
    for (std::size_t later = row + 1; later < N; ++later) {
      sum += multiples[later] * mu_[later][row];
    }
    return sum;
  }

  template <class Visit>
  bool descend(std::size_t row, double room, Coordinates& multiples, const Visit& visit) const {
    const double middle = -offset(row, multiples);
    // From the middle outwards, on alternate sides.
    double multiple = std::rint(middle);
    for (std::int64_t step = middle < multiple ? -1 : 1;; step = step < 0 ? 1 - step : -1 - step) {
      const double left = room - ((multiple - middle) * (multiple - middle) * squares_[row]);
      if (!(left >= 0)) {
        return true;
      }
      multiples[row] = multiple;
      const Next next = visit(row, multiples);
      if (next == Next::STOP ||
          (next == Next::ENTER && row > 0 && !descend(row - 1, left, multiples, visit))) {
        return false;
      }
      multiple += static_cast<double>(step);
    }
  }

  // The Gram–Schmidt vectors, their squares, and each basis vector and the origin in terms of them.
  std::array<Coordinates, N> normals_{};
  Coordinates squares_{};
  std::array<Coordinates, N> mu_{};
  Coordinates offsets_{};
};

}  // namespace rqm::clifford_t
