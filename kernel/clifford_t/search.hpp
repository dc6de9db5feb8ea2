// Finds the Clifford+T operator with the fewest T gates within ε of a unit quaternion.
//
// It tries each T count t in turn. The quaternions of norm N(t) (order.hpp) within ε of the target
// lie in a thin spherical cap, and their √2-conjugates lie on a sphere. So they are among the
// points of an eight-dimensional lattice inside an ellipsoid, which are enumerated (Morisaki, Sano
// and Akibue, arXiv:2510.05816). Where there are many points, the search branches on the axis of
// the last T gate. That axis differs from the next gate's, so there are two branches, each with a
// quarter of the points, and the time grows as ε^(-1/2).
//
// For a rotation about Z, two components are found in a four-dimensional lattice, and the other two
// by factoring (Ross and Selinger, arXiv:1403.2975). That takes about a millisecond at any ε.
#pragma once

#include <optional>

#include "clifford_t/t_word.hpp"

namespace rqm::clifford_t {

// The least distance that can be asked for.
inline constexpr double FINEST = 1e-12;

// The word that equals ±q up to rounding, if there is one of up to 88 T gates. Each thread caches
// the answers, since a pipeline meets the same few gates again and again. The reference is valid
// until the next call.
const std::optional<TWord>& known_word(const Quaternion& q);

// A word within `error` of ±q that has at most about two thirds of the usual number of T gates, if
// there is one. This is much quicker than `nearest_word`.
std::optional<TWord> unusually_short_word(const Quaternion& q, double error);

// A word within `error` of ±q. It has the fewest T gates, unless the work for a T count runs out.
TWord nearest_word(const Quaternion& q, double error);

}  // namespace rqm::clifford_t
