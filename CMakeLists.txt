cmake_minimum_required(VERSION 3.25)

# Where there is no C++ compiler, tools/build_backend.py has had pip fetch Zig, which contains Clang.
if(NOT CMAKE_HOST_WIN32 AND NOT CMAKE_CXX_COMPILER AND "$ENV{CXX}" STREQUAL "")
  find_program(compiler NAMES c++ g++ clang++ NO_CACHE)
  if(NOT compiler)
    find_program(RQM_ZIG python-zig)
    if(NOT RQM_ZIG)
      message(FATAL_ERROR "No C++ compiler: install g++ or clang++, or run pip install ziglang.")
    endif()
    # Unless it is told not to, Zig builds for this machine's own processor, with debug information.
    # It compiles the C++ library anew for each set of such flags, so CMake's probes get them too.
    set(CMAKE_CXX_COMPILER ${RQM_ZIG} c++ -mcpu=baseline -g0 -O2)
  endif()
endif()

project(rqm_kernel LANGUAGES CXX)

if(RQM_ZIG)
  set(CMAKE_CXX_CREATE_STATIC_LIBRARY "\"${RQM_ZIG}\" ar qcs <TARGET> <OBJECTS>")
  set_property(SOURCE kernel/bindings/system_math.cpp PROPERTY COMPILE_DEFINITIONS RQM_ZIG)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

# Packed bits are counted in the innermost loops. Intel's and AMD's processors have had an
# instruction for that since 2008, but x86-64 compilers do not use it unless asked. It is the only
# extension that is asked for, and only if the machine that builds can run it.
if(NOT DEFINED RQM_POPCNT AND NOT MSVC AND NOT CMAKE_CROSSCOMPILING)
  include(CheckCXXSourceRuns)
  check_cxx_source_runs([[
    #ifndef __x86_64__
    #error
    #endif
    #include <cpuid.h>
    int main() {
      unsigned a, b, c, d;
      return !(__get_cpuid(1, &a, &b, &c, &d) && (c & bit_POPCNT));
    }
  ]] RQM_POPCNT)
endif()

option(RQM_SANITIZE "Build with AddressSanitizer, UBSan and the standard library's assertions")
if(RQM_SANITIZE)
  add_compile_options(-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -g1)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

# An extension module of the package, from the sources in these folders of kernel/.
function(add_extension name)
  list(TRANSFORM ARGN REPLACE "(.+)" "kernel/\\1/*.cpp" OUTPUT_VARIABLE patterns)
  file(GLOB sources CONFIGURE_DEPENDS ${patterns})
  if(NOT sources)
    return()
  endif()
  # Modules of one domain share nanobind's translator of exceptions. Zig gives each module its own
  # C++ runtime, whose exceptions another module's translator does not recognise.
  nanobind_add_module(${name} NB_DOMAIN rqm${name} NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
  target_include_directories(${name} PRIVATE kernel)
  target_link_libraries(${name} PRIVATE Threads::Threads)
  if(NOT RQM_ZIG)
    # Reading these headers again for each file would lengthen the build.
    target_precompile_headers(
      ${name} PRIVATE <algorithm> <array> <atomic> <chrono> <cmath> <complex> <functional> <map>
      <memory> <mutex> <numeric> <optional> <queue> <ranges> <span> <string> <thread> <vector>)
  endif()
  if(MSVC)
    target_compile_options(${name} PRIVATE /utf-8)
  else()
    # A fused multiply-add rounds differently, and results must not depend on the processor.
    target_compile_options(${name} PRIVATE $<IF:$<BOOL:${RQM_SANITIZE}>,-O1,-O2> -ffp-contract=off
                                           $<$<BOOL:${RQM_POPCNT}>:-mpopcnt> -Wall -Wextra)
  endif()
  install(TARGETS ${name} LIBRARY DESTINATION rqm_dialect)
endfunction()

add_extension(_kernel support algebra steps synthesis pauli_networks clifford_t passes/* routing
              bindings)
# The check is a module of its own, so that it cannot share a fault with the optimiser.
add_extension(_check check check/bindings)
