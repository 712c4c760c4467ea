set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Designated initialisers leave out the fields whose defaults are right.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers)
include_directories(${PROJECT_SOURCE_DIR})

find_program(CCACHE ccache)
if(CCACHE)
  # Relative paths let two checkouts share one cache.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NOHASHDIR=1
                                  ${CCACHE})
endif()

find_program(MOLD mold)
if(MOLD AND NOT STEPLAB_PORTABLE AND NOT EMSCRIPTEN)
  add_link_options(-fuse-ld=mold)
endif()

# The engines rely on inlining, so they are optimised in every build. GCC would otherwise merge the
# jumps that end each instruction, which is what threaded dispatch sets out to avoid.
set(STEPLAB_INTERPRETER_OPTIONS -O2)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  list(APPEND STEPLAB_INTERPRETER_OPTIONS -fno-crossjumping -fno-gcse -fno-tree-vectorize)
  # A loop's speed otherwise moves by a third with the address that the linker happens to give it.
  list(APPEND STEPLAB_INTERPRETER_OPTIONS -falign-functions=64 -falign-jumps=64)
  # GCC aligns only code that it guesses is hot, which one handler among a hundred never is.
  list(APPEND STEPLAB_INTERPRETER_OPTIONS --param=align-threshold=10000)
endif()

# GCC 13 and later take a reference that a `json::Field` gives into its message for a dangling one.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 13)
  add_compile_options(-Wno-dangling-reference)
endif()

# In a unity build, GCC takes a coroutine that holds a lambda for a type that a header defines.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  add_compile_options(-Wno-subobject-linkage)
endif()

# Clang warns about what GCC 12's own std::stable_sort calls.
if(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  add_compile_options(-Wno-deprecated-declarations)
endif()

# These checks keep the interpreter's locals in memory, and then one engine takes minutes to compile.
if(CMAKE_CXX_FLAGS MATCHES "sanitize=.*address")
  list(APPEND STEPLAB_INTERPRETER_OPTIONS -fno-sanitize-address-use-after-scope
       -fno-sanitize=null,alignment,object-size,pointer-overflow,vptr)
endif()

# A student's first build is nearly all optimiser time, so a release spends it where programs run.
# `level` is for a target that only passes messages on, and a later option overrides an earlier one.
function(steplab_optimise_lightly target level)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:${level}>)
endfunction()
