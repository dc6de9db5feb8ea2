// Numerical resynthesis of a three-qubit block with fewer CX, for any constant angles.
//
// Each try deletes one CX from the best circuit so far, replaces up to three others at random, and
// instantiates the result (instantiation.hpp). A circuit of more than 16 CX first gives way to a
// generic ansatz of 15 or 16.
#pragma once

#include <optional>

#include "support/random.hpp"
#include "synthesis/instantiation.hpp"

namespace rqm::three {

// Bit w of `forbidden` forbids the pair of wires without w, unless the circuit uses it. `work` is
// in the units of `instantiate`, and is granted again after each success.
std::optional<Ansatz> shortened(const Ansatz& circuit, unsigned forbidden, std::int64_t work,
                                Random& random);

}  // namespace rqm::three
