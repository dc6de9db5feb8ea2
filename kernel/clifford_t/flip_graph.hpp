// Reduces the number of CCZ gates in a diagonal operator that is a product of them.
//
// The operator's phase polynomial is a sum over GF(2) of *terms*, each the product of the three
// parities that one CCZ acts on. A *flip* rewrites two terms with a common factor:
// abc + ade = a(b + d)c + ad(c + e). A random walk of flips sometimes reaches two terms with two
// common factors, which merge. This is the flip graph of Kauers and Moosbauer (2023), as
// arXiv:2602.15285 applies it to T gates.
#pragma once

#include <vector>

#include "clifford_t/todd.hpp"

namespace rqm::clifford_t {

// Returns other parity tables for the same operator, up to a Clifford. Each is one of the shortest
// sums that the walk found, with every CCZ expanded into its seven parities. The result is empty if
// the operator is not a product of CCZ gates, or if no two of them can be flipped.
std::vector<ParityTable> through_fewer_ccz(const ParityTable& parities, std::size_t bits,
                                           Random& random, std::int64_t work);

}  // namespace rqm::clifford_t
