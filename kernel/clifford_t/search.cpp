#include "clifford_t/search.hpp"

#include <numeric>
#include <vector>

#include "algebra/clifford.hpp"
#include "clifford_t/lattice.hpp"
#include "clifford_t/norm_equation.hpp"
#include "support/flat_map.hpp"
#include "support/require.hpp"
#include "support/watch.hpp"
#include "synthesis/words.hpp"

namespace rqm::clifford_t {
namespace {

// The embedding of an element in R^8, chosen so that the wanted elements fall in the unit ball.
//
// Let c be the element's conjugate, and normalise both. Let s ε² be the element's squared distance
// from the target, and p ε its part orthogonal to the target. The wanted ones have |p|² ≤ s ≤ 1 and
// |c| ≤ 1. The coordinates are (RADIAL (s - MIDDLE), TANGENT p, CONJUGATE c), so each half has a
// squared length of at most 1/2. MIDDLE minimises the volume of that ellipsoid.
constexpr double MIDDLE = 0.8;
constexpr double RADIAL = SQRT_HALF / MIDDLE;
constexpr double TANGENT = 0.68465319688145764;  // √(1/2 - RADIAL² (1 - MIDDLE)²)
constexpr double CONJUGATE = SQRT_HALF;

// With more points in the ball than this empirical limit, the search branches.
constexpr double MOST_POINTS = 100;
constexpr int MOST_T_GATES = 200;
// With more T gates than this, every quaternion is within the tolerance of some word, so that an
// exact gate cannot be told from any other.
constexpr int LONGEST_EXACT = 88;

constexpr Surd ZERO{0, 0};
constexpr Surd ONE{1, 0};
constexpr Surd ROOT{0, 1};
constexpr Surd TWO{2, 0};

// The lattice for a target's cap, rescaled for each T count. With N = 4, it has only w and z.
template <std::size_t N>
class Cap {
 public:
  // Reducing the basis for a thin cap at once would need more precision than doubles have. So it is
  // reduced repeatedly, each time for a cap whose ε is 256 times smaller.
  Cap(const Quaternion& q, double error) : q_(q) {
    const std::vector<Element> generators =
        N == 4
            ? std::vector<Element>{{ROOT}, {ONE, ZERO, ZERO, ONE}}
            : std::vector<Element>{{TWO}, {ROOT, ROOT}, {ROOT, ZERO, ROOT}, {ONE, ONE, ONE, ONE}};
    for (std::size_t row = 0; row < N; ++row) {
      for (std::size_t part = 0; part < 4; ++part) {
        lattice_.basis[row].element[part] = generators[row / 2][part] * (row % 2 == 0 ? ONE : ROOT);
      }
    }
    scale_to(0);
    while (error_ > error) {
      error_ = std::max(error, error_ / 256);
      reduce();
    }
  }

  const Lattice<N>& at(int t_count) {
    scale_to(t_count);
    reduce();
    auto& origin = lattice_.origin;
    for (std::size_t part = 0; part < 4; ++part) {
      const double half = q_[part] * radius_.high / 2;
      origin.element[part] = {2 * wrapped(std::rint(half / 2)),
                              2 * wrapped(std::rint(half * SQRT_HALF / 2))};
    }
    for (int round = 0; round < 8; ++round) {
      origin.position = embed(origin.element, radius_);
      origin.position[0] -= RADIAL * MIDDLE;
      if (!lattice_.centre()) {
        break;
      }
    }
    return lattice_;
  }

 private:
  void scale_to(int t_count) {
    DoubleDouble square;
    for (const double part : q_) {
      square = square + exact_product(part, part);
    }
    radius_ = square_root(square * norm_at(t_count, false) * DoubleDouble{4});
    conjugate_radius_ = 2 * std::sqrt(norm_at(t_count, true).high);
  }

  void reduce() {
    for (int round = 0; round < 2; ++round) {
      for (auto& vector : lattice_.basis) {
        vector.position = embed(vector.element, {});
      }
      lattice_.reduce();
    }
  }

  [[nodiscard]] typename Lattice<N>::Coordinates embed(const Element& x, DoubleDouble top) const {
    const std::array values{x[0].value(), x[1].value(), x[2].value(), x[3].value()};
    const auto along = [&](const Quaternion& direction) {
      DoubleDouble sum;
      for (std::size_t part = 0; part < 4; ++part) {
        sum = sum + (values[part] * DoubleDouble{direction[part]});
      }
      return sum;
    };
    typename Lattice<N>::Coordinates position{};
    for (std::size_t index = 0; index < N / 2; ++index) {
      const auto part = static_cast<Axis>(N == 4 ? 3 * index : index);
      position[index] = part == 0 ? RADIAL * 2 * (top - along(q_)).high / error_
                                  : TANGENT * along(multiply(q_, pauli(part))).high;
      position[index] /= radius_.high * error_;
      position[(N / 2) + index] = CONJUGATE * x[part].conjugate().value().high / conjugate_radius_;
    }
    return position;
  }

  Quaternion q_;
  double error_ = 1;
  DoubleDouble radius_;
  double conjugate_radius_ = 1;
  Lattice<N> lattice_;
};

// Whether a layer that meets the ball misses the wanted region, because a hyperplane normal to
// `nearest`, its point nearest to the centre, separates them. The layer must be a module over
// Z[√2], so that the element and its conjugate can be bounded separately.
bool misses(const Lattice<8>::Coordinates& nearest) {
  const auto square = [&](std::size_t from, std::size_t to) {
    return std::inner_product(&nearest[from], nearest.data() + to, &nearest[from], 0.0);
  };
  const double radial = RADIAL * nearest[0];
  const double tangent = TANGENT * std::sqrt(square(1, 4));
  const double root = tangent < -2 * radial ? tangent / (-2 * radial) : 1;
  const double reach = (radial * ((root * root) - MIDDLE)) + (tangent * root);
  return square(0, 4) > reach + 1e-9 || square(4, 8) > (CONJUGATE * CONJUGATE) + 1e-9;
}

class Search {
 public:
  Search(const Quaternion& q, double error, double work)
      : q_(q), error_(error), work_(work), cap_(q, error) {}

  std::optional<TWord> at(int t_count) {
    const Lattice<8>& lattice = cap_.at(t_count);
    left_ = work_;
    found_.reset();
    // Near a short word, the points are on a few dense layers, which may all miss.
    if (!enumerate(lattice, t_count, 20 * MOST_POINTS) && !found_) {
      branch(lattice, t_count);
    }
    return found_;
  }

 private:
  using Next = Lattice<8>::Next;

  // Tests the lattice's points, visiting at most this many layers. Returns true if it has seen them
  // all and found nothing.
  bool enumerate(const Lattice<8>& lattice, int t_count, double layers) {
    return lattice.for_each_layer([&](std::size_t rows, const Lattice<8>::Coordinates& multiples) {
      if (--layers < 0 || (rows == 0 && accept(lattice.point(multiples).element, t_count))) {
        return Next::STOP;
      }
      const bool is_module =
          rows != 0 && rows % 2 == 0 && lattice.spacing(rows) > 100 * lattice.spacing(rows - 1);
      return is_module && misses(lattice.nearest(multiples, rows)) ? Next::SKIP : Next::ENTER;
    });
  }

  bool accept(const Element& x, int t_count) {
    std::optional<TWord> word = word_of(x, t_count);
    if (!word) {
      return false;
    }
    for (std::size_t place = suffix_.size(); place-- > 0;) {
      word->turn(suffix_[place]);
    }
    if (distance(word->product(), q_) <= error_) {
      found_ = std::move(word);
    }
    return found_.has_value();
  }

  // Branches on the axis of the last T gate, and searches each sublattice with one T gate fewer.
  void branch(const Lattice<8>& lattice, int t_count) {
    for (const Axis axis : AXES) {
      if (found_ || left_ < 0 || t_count == 0 || (!suffix_.empty() && suffix_.back() == axis)) {
        continue;
      }
      if (++nodes_ % 256 == 0) {
        poll();
      }
      --left_;
      const Lattice<8> part = ending_in(lattice, axis, t_count);
      suffix_.push_back(axis);
      if (part.estimated_points() > MOST_POINTS) {
        branch(part, t_count - 1);
      } else {
        enumerate(part, t_count - 1, 100 * MOST_POINTS);
      }
      suffix_.pop_back();
    }
  }

  // The sublattice of the elements whose last T gate is about this axis. Each point keeps its
  // coordinates, and its element has that T gate divided out.
  static Lattice<8> ending_in(Lattice<8> lattice, Axis axis, int t_count) {
    std::array<Lattice<8>::Point, 4> pivots;
    std::array<unsigned, 4> remainders{};
    std::size_t count = 0;
    const auto clear = [&](Lattice<8>::Point& point) {
      unsigned left = remainder(point.element, axis);
      for (std::size_t index = 0; index < count; ++index) {
        if ((left ^ remainders[index]) < left) {
          left ^= remainders[index];
          point.add(pivots[index], 1);
        }
      }
      return left;
    };
    for (auto& vector : lattice.basis) {
      if (const unsigned left = clear(vector); left != 0) {
        pivots[count] = vector;
        remainders[count] = left;
        vector.add(pivots[count++], 1);
      }
      vector.element = quotient(vector.element, axis, t_count);
    }
    clear(lattice.origin);
    lattice.origin.element = quotient(lattice.origin.element, axis, t_count);
    lattice.reduce();
    lattice.centre();
    return lattice;
  }

  Quaternion q_;
  double error_;
  // How many sublattices may be searched for each T count, and how many are left for this one.
  double work_;
  double left_ = 0;
  std::size_t nodes_ = 0;
  Cap<8> cap_;
  // The axes of the T gates that have been branched on, last gate first.
  std::vector<Axis> suffix_;
  std::optional<TWord> found_;
};

// The search of Ross and Selinger, for a rotation about Z.
class AxialSearch {
 public:
  AxialSearch(const Quaternion& q, double error) : q_(q), error_(error), cap_(q, error) {}

  // Sets `complete` to whether every candidate could be factored.
  std::optional<TWord> at(int t_count, bool& complete) {
    using Next = Lattice<4>::Next;
    const Lattice<4>& lattice = cap_.at(t_count);
    std::optional<TWord> found;
    int layers = 20'000;
    complete = true;
    lattice.for_each_layer([&](std::size_t rows, const Lattice<4>::Coordinates& multiples) {
      if (rows == 0) {
        found = completed(lattice.point(multiples), t_count, complete);
      }
      complete = complete && --layers > 0;
      return found || !complete ? Next::STOP : Next::ENTER;
    });
    return found;
  }

 private:
  // Completes a point's w and z to a word, by solving the norm equation for x and y.
  std::optional<TWord> completed(const Lattice<4>::Point& point, int t_count,
                                 bool& complete) const {
    const auto [radial, tangent, w, z] = point.position;
    const double s = (radial / RADIAL) + MIDDLE;
    // The value that (x² + y²) / 2 must have, and its conjugate.
    const double own = 2 * norm_at(t_count, false).high * error_ * error_ *
                       (s - (tangent * tangent / (TANGENT * TANGENT)));
    const double other =
        2 * norm_at(t_count, true).high * (1 - (((w * w) + (z * z)) / (CONJUGATE * CONJUGATE)));
    if (s > 1 || own <= 0 || other <= 0) {
      return std::nullopt;
    }
    if (own * other > LARGEST_NORM / 2) {
      complete = false;
      return std::nullopt;
    }
    // A unit makes the number and its conjugate similar in size, so that no integer overflows.
    Surd unit = ONE;
    Surd inverse = ONE;
    double ratio = other / own;
    while (ratio > 6) {
      ratio /= 33.97056274847714;  // (1 + √2)⁴
      unit = unit * SILVER;
      inverse = inverse * SILVER_INVERSE;
    }
    const Surd twice = (squares_at(t_count) - squares(point.element)) * unit * unit;
    const Surd rest{halved(twice.a), halved(twice.b)};
    const double size = rest.value().high;
    const double other_size = rest.conjugate().value().high;
    if (size <= 0 || other_size <= 0 || size * other_size > LARGEST_NORM) {
      return std::nullopt;
    }
    for (const auto& [x, y] : two_squares(rest)) {
      auto word = word_of({point.element[0], x * inverse, y * inverse, point.element[3]}, t_count);
      if (word && distance(word->product(), q_) <= error_) {
        return word;
      }
    }
    return std::nullopt;
  }

  Quaternion q_;
  double error_;
  Cap<4> cap_;
};

// A word of up to this many T gates that equals ±q, by trying them all.
std::optional<TWord> short_word(const Quaternion& q, int most, Axis after = 0) {
  if (action_of(q)) {
    TWord word;
    word.clifford(q);
    return word;
  }
  for (const Axis axis : AXES) {
    if (most > 0 && axis != after) {
      if (auto word = short_word(multiply(eighth_turn(-axis), q), most - 1, axis)) {
        word->turn(axis);
        return word;
      }
    }
  }
  return std::nullopt;
}

// The highest T count at which words are so sparse that at most one is within `error` of a target.
// One search there also finds any word that is shorter by an even number of T gates.
int sparse_t_count(double error) { return std::max(0, (-2 * std::ilogb(error)) - 8); }

std::optional<TWord> exact_word(const Quaternion& q) {
  for (const int most : {1, 5}) {
    if (auto word = short_word(q, most)) {
      return word;
    }
  }
  Search search(q, WORD_SLACK, 16);
  const int sparse = sparse_t_count(WORD_SLACK);
  for (const int t_count : {sparse, sparse + 1, LONGEST_EXACT - 1, LONGEST_EXACT}) {
    if (auto word = search.at(t_count)) {
      return word;
    }
  }
  return std::nullopt;
}

}  // namespace

const std::optional<TWord>& known_word(const Quaternion& q) {
  thread_local FlatMap<Bits<4>, std::optional<TWord>> known;
  constexpr std::size_t CAPACITY = 1U << 12U;
  if (const std::optional<TWord>* word = known.find(key_of(q))) {
    return *word;
  }
  poll();
  if (known.size() == CAPACITY) {
    known.clear();
  }
  return known[key_of(q)] = exact_word(q);
}

std::optional<TWord> unusually_short_word(const Quaternion& q, double error) {
  error = std::clamp(error, FINEST, 0.5);
  Search search(q, error, 16);
  const std::optional<TWord> word = search.at(sparse_t_count(error));
  return word ? word : search.at(sparse_t_count(error) + 1);
}

TWord nearest_word(const Quaternion& q, double error) {
  require(error >= FINEST / 2, "the error is too small for a search");
  error = std::min(error, 0.5);
  Search search(q, error, 200 + (8 / std::sqrt(error)));
  std::optional<AxialSearch> axial;
  if (std::hypot(q[X], q[Y]) < error / 100 && error < 1e-3) {
    axial.emplace(Quaternion{q[0], 0, 0, q[Z]}, error - std::hypot(q[X], q[Y]));
  }
  const int sparse = sparse_t_count(error);
  for (int t_count = sparse; t_count <= MOST_T_GATES; ++t_count) {
    bool complete = false;
    std::optional<TWord> word =
        axial && t_count > sparse + 1 ? axial->at(t_count, complete) : std::nullopt;
    word = word || complete ? word : search.at(t_count);
    if (word) {
      return *word;
    }
  }
  throw std::logic_error("no Clifford+T word was found near a gate");
}

}  // namespace rqm::clifford_t
