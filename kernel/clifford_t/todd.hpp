// Reduces the T count of a diagonal operator, by TOHPE and FastTODD (Vandaele, arXiv:2407.08695).
//
// The operator is a *parity table*: a vector a over GF(2) for each T gate, which acts on the parity
// a·x of the qubits. Up to a Clifford, it depends only on the signature tensor
// S_ijk = Σ a_i a_j a_k. A *rewrite* adds a vector z, the *shift*, to each parity in a subset Y,
// and appends z if |Y| is odd. Then equal parities cancel in pairs, and zeros are dropped. S is
// preserved if Σ_Y a aᵀ = 0 with the parities taken modulo z. TOHPE finds the Y for which that sum
// is 0 outright, which suit every z. FastTODD adds those for which it is z wᵀ + w zᵀ for some w.
#pragma once

#include <cstdint>
#include <vector>

#include "support/bits.hpp"
#include "support/random.hpp"

namespace rqm::clifford_t {

using ParityTable = std::vector<Word>;

inline constexpr std::size_t PARITY_BITS = 56;

// The table without its zeros and its pairs of equal parities, sorted.
ParityTable cancelled(ParityTable parities);

// Applies random rewrites until it finds none that saves a T gate. It subtracts its cost, in
// empirical units of roughly a nanosecond, from `work`, and stops early if that runs out.
ParityTable descend(ParityTable parities, std::size_t bits, Random& random, std::int64_t& work);

// The shortest table from as many descents as the work allows, some starting from flip_graph.hpp.
ParityTable fewest_parities(const ParityTable& parities, std::size_t bits, Random& random,
                            std::int64_t work);

}  // namespace rqm::clifford_t
