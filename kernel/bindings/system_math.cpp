// Zig links its own sin, cos and log into a module, and they differ from the C library's in the
// last bit. The kernel must round as Python's `math` does, so here they call the C library's.
#ifdef RQM_ZIG

#include <dlfcn.h>

namespace {

using Function = double (*)(double);

// The module hides its own symbols, so this never finds the functions below.
Function from_system(const char* name) {
  return reinterpret_cast<Function>(dlsym(RTLD_DEFAULT, name));
}

}  // namespace

#define RQM_FORWARD(name)                                                  \
  extern "C" __attribute__((visibility("hidden"))) double name(double x) { \
    static const Function function = from_system(#name);                   \
    return function(x);                                                    \
  }

RQM_FORWARD(sin)
RQM_FORWARD(cos)
RQM_FORWARD(log)
RQM_FORWARD(log2)

#endif
