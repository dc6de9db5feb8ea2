cmake_minimum_required(VERSION 3.25)

# Where there is no C++ compiler, tools/build_backend.py has had pip fetch Zig, which contains Clang.
if(NOT CMAKE_HOST_WIN32 AND NOT CMAKE_CXX_COMPILER AND "$ENV{CXX}" STREQUAL "")
  find_program(compiler NAMES c++ g++ clang++ NO_CACHE)
  if(NOT compiler)
    find_program(RQM_ZIG python-zig)
    if(NOT RQM_ZIG)
      message(FATAL_ERROR "No C++ compiler: install g++ or clang++, or run pip install ziglang.")
    endif()
    # Zig builds for this machine's own processor unless it is told not to.
    set(CMAKE_CXX_COMPILER ${RQM_ZIG} c++ -mcpu=baseline)
  endif()
endif()

project(rqm_kernel LANGUAGES CXX)

if(RQM_ZIG)
  set(CMAKE_CXX_CREATE_STATIC_LIBRARY "\"${RQM_ZIG}\" ar qcs <TARGET> <OBJECTS>")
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
  set(CMAKE_REQUIRED_FLAGS -mpopcnt)
  check_cxx_source_runs([[
    #ifndef __x86_64__
    #error
    #endif
    int main(int count, char**) { return __builtin_popcount(count) - 1; }
  ]] RQM_POPCNT)
  unset(CMAKE_REQUIRED_FLAGS)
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
  nanobind_add_module(${name} NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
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
