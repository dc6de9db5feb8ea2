// Checks of input. Python sees a failure as a `ValueError`.
#pragma once

#include <stdexcept>

namespace rqm {

inline void require(bool condition, const char* message) {
  if (!condition) {
    throw std::invalid_argument(message);
  }
}

}  // namespace rqm
