cmake_minimum_required(VERSION 3.25)
project(
  steplab
  VERSION 0.1.0
  DESCRIPTION "Debug programs for teaching ISAs from gdb, VS Code or a browser"
  LANGUAGES CXX)

option(STEPLAB_PORTABLE "Link everything but the C library into the binary" OFF)
option(STEPLAB_TESTS "Build the tests and benchmarks" ON)
option(STEPLAB_FUZZ "Build the libFuzzer targets (needs Clang)" OFF)

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(Toolchain)
if(EMSCRIPTEN)
  include(WasmDependencies)
else()
  include(Dependencies)
endif()
include(Sources)
include(Embed)

add_subdirectory(core)
add_subdirectory(protocols)
add_subdirectory(server/host)
add_subdirectory(clients/wasm)
if(EMSCRIPTEN)
  return()
endif()
add_subdirectory(server)
add_subdirectory(clients/cli)
include(Packaging OPTIONAL)

if(STEPLAB_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
