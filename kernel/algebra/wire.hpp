// Wires, which are the qubits of a circuit, numbered from 0.
#pragma once

#include <cstdint>
#include <numeric>
#include <vector>

#include "algebra/quaternion.hpp"

namespace rqm {

using Wire = std::uint32_t;
inline constexpr Wire NO_WIRE = ~Wire{0};

// The numbers from 0 to `size` - 1.
inline std::vector<Wire> identity_permutation(std::size_t size) {
  std::vector<Wire> result(size);
  std::iota(result.begin(), result.end(), 0);
  return result;
}

// A Pauli operator on one wire, as a factor of a Pauli product.
struct Factor {
  Wire wire;
  Axis axis;
};

}  // namespace rqm
