#include "clifford_t/norm_equation.hpp"

#include <algorithm>
#include <complex>
#include <numeric>
#include <utility>

namespace rqm::clifford_t {
namespace {

// Arithmetic modulo a number of up to 50 bits. At that size, a quotient computed in doubles is off
// by at most one, so no 128-bit product is needed.
struct Modulus {
  Integer m;

  [[nodiscard]] Integer times(Integer a, Integer b) const {
    const auto whole = static_cast<Integer>(value_of(a) * value_of(b) / value_of(m));
    return ((a * b) - (whole * m) + (2 * m)) % m;
  }
  [[nodiscard]] Integer power(Integer base, Integer exponent) const {
    Integer result = 1;
    for (base %= m; exponent != 0; exponent >>= 1U, base = times(base, base)) {
      result = (exponent & 1U) != 0 ? times(result, base) : result;
    }
    return result;
  }
};

// The Miller–Rabin test, which is deterministic with these bases for numbers of this size. n must
// have no factor below 200.
bool is_prime(Integer n) {
  const Modulus modulus{n};
  const int twos = std::countr_zero(n - 1);
  return std::ranges::all_of(
      std::array<Integer, 9>{2, 3, 5, 7, 11, 13, 17, 19, 23}, [&](Integer a) {
        Integer x = modulus.power(a, (n - 1) >> twos);
        bool passes = x == 1;
        for (int step = 0; step < twos && !passes; ++step, x = modulus.times(x, x)) {
          passes = x == n - 1;
        }
        return passes;
      });
}

// Pollard's rho method.
void add_large_primes(Integer n, std::vector<Integer>& primes) {
  if (is_prime(n)) {
    primes.push_back(n);
    return;
  }
  const Modulus modulus{n};
  Integer factor = n;
  for (Integer shift = 1; factor == n; ++shift) {
    const auto next = [&](Integer x) { return (modulus.times(x, x) + shift) % n; };
    factor = 1;
    for (Integer slow = 2, fast = 2; factor == 1;) {
      slow = next(slow);
      fast = next(next(fast));
      factor = std::gcd(std::max(slow, fast) - std::min(slow, fast), n);
    }
  }
  add_large_primes(factor, primes);
  add_large_primes(n / factor, primes);
}

// With multiplicity, sorted.
std::vector<Integer> prime_factors(Integer n) {
  std::vector<Integer> primes;
  for (Integer p = 2; p < 200; p += p == 2 ? 1 : 2) {
    for (; n % p == 0; n /= p) {
      primes.push_back(p);
    }
  }
  if (n > 1) {
    add_large_primes(n, primes);
  }
  std::ranges::sort(primes);
  return primes;
}

// An element of Z[ω], as its coefficients of 1, ω, ω² and ω³.
using Cyclotomic = std::array<Integer, 4>;
constexpr Integer MINUS_ONE = ~Integer{0};
constexpr Cyclotomic OMEGA{0, 1, 0, 0};

Cyclotomic times(const Cyclotomic& x, const Cyclotomic& y) {
  Cyclotomic result{};
  for (std::size_t i = 0; i < 4; ++i) {
    for (std::size_t j = 0; j < 4; ++j) {
      result[(i + j) % 4] += (i + j < 4 ? 1 : MINUS_ONE) * x[i] * y[j];
    }
  }
  return result;
}

Cyclotomic from_surd(Surd x) { return {x.a, x.b, 0, 0 - x.b}; }
// With -ω for ω, and so -√2 for √2.
Cyclotomic conjugated(const Cyclotomic& x) { return {x[0], 0 - x[1], x[2], 0 - x[3]}; }

Surd squared_size(const Cyclotomic& x) {
  const Cyclotomic product = times(x, {x[0], 0 - x[3], 0 - x[2], 0 - x[1]});
  return {product[0], product[1]};
}

std::complex<double> as_complex(const Cyclotomic& x) {
  return {Surd{x[1] - x[3], x[0]}.value().high * SQRT_HALF,
          Surd{x[1] + x[3], x[2]}.value().high * SQRT_HALF};
}

Cyclotomic rounded_quotient(const Cyclotomic& x, const Cyclotomic& y) {
  const auto own = as_complex(x) / as_complex(y);
  const auto other = as_complex(conjugated(x)) / as_complex(conjugated(y));
  const auto even = (own + other) / 2.0;
  const auto odd = (own - other) * (SQRT_HALF / 2);
  return {wrapped(std::rint(even.real())), wrapped(std::rint(odd.real() + odd.imag())),
          wrapped(std::rint(even.imag())), wrapped(std::rint(odd.imag() - odd.real()))};
}

// Euclid's algorithm.
Cyclotomic common_divisor(Cyclotomic x, Cyclotomic y) {
  for (int step = 0; step < 200 && y != Cyclotomic{}; ++step) {
    const Cyclotomic whole = times(rounded_quotient(x, y), y);
    x = std::exchange(y, {x[0] - whole[0], x[1] - whole[1], x[2] - whole[2], x[3] - whole[3]});
  }
  return x;
}

// A prime of Z[ω] that divides p. Modulo that prime, one of ω, i, i√2 and √2 is an integer.
Cyclotomic prime_above(Integer p) {
  if (p == 2) {
    return {1, 1, 0, 0};
  }
  const Modulus modulus{p};
  if (p % 4 == 3) {
    const bool real = p % 8 == 7;
    const Integer root = modulus.power(real ? 2 : p - 2, (p + 1) / 4);
    return common_divisor({p}, {root, 1, 0, real ? MINUS_ONE : 1});
  }
  Integer base = 2;
  while (modulus.power(base, (p - 1) / 2) == 1) {
    ++base;
  }
  return common_divisor({p}, p % 8 == 1 ? Cyclotomic{modulus.power(base, (p - 1) / 8), 1}
                                        : Cyclotomic{modulus.power(base, (p - 1) / 4), 0, 1});
}

// Multiplies x by a power of the unit 1 + √2, so that its squared size is about `ratio` times that
// of its conjugate. This keeps the coefficients small.
Cyclotomic balanced(Cyclotomic x, double ratio = 1) {
  const double own = std::norm(as_complex(x)) / std::norm(as_complex(conjugated(x)));
  const auto steps = std::lrint(std::log(ratio / own) / (4 * std::log(1 + std::numbers::sqrt2)));
  for (auto left = std::abs(steps); left > 0; --left) {
    x = times(x, from_surd(steps > 0 ? SILVER : SILVER_INVERSE));
  }
  return x;
}

}  // namespace

std::vector<std::array<Surd, 2>> two_squares(Surd n) {
  const std::vector<Integer> primes = prime_factors((n * n.conjugate()).a);
  if (std::ranges::any_of(primes, [&](Integer p) {
        return p % 8 == 7 && std::ranges::count(primes, p) % 2 != 0;
      })) {
    return {};
  }
  Cyclotomic root{1};
  Cyclotomic rest = from_surd(n);
  for (std::size_t place = 0; place < primes.size(); ++place) {
    if (place > 0 && primes[place] == primes[place - 1]) {
      continue;
    }
    const Cyclotomic first = balanced(prime_above(primes[place]));
    for (const Cyclotomic& prime : {first, conjugated(first)}) {
      const Cyclotomic divisor = from_surd(squared_size(prime));
      for (std::size_t count = 0; count < primes.size(); ++count) {
        const Cyclotomic part = rounded_quotient(rest, divisor);
        if (times(part, divisor) != rest) {
          break;
        }
        rest = balanced(part);
        root = balanced(times(root, prime));
      }
    }
  }
  root = balanced(root, n.value().high / n.conjugate().value().high);
  if (squared_size(root) != n) {
    return {};
  }
  std::vector<std::array<Surd, 2>> result;
  for (const Cyclotomic& x : {root, times(root, OMEGA)}) {
    result.push_back({Surd{x[1] - x[3], x[0]}, Surd{x[1] + x[3], x[2]}});
  }
  return result;
}

}  // namespace rqm::clifford_t
