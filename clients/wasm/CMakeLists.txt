# The native presets only know these sources, so that the linter sees them.
if(NOT EMSCRIPTEN)
  add_library(steplab_wasm OBJECT EXCLUDE_FROM_ALL)
  steplab_sources(steplab_wasm .)
  target_link_libraries(steplab_wasm PRIVATE steplab_host CLI11::CLI11)
  return()
endif()

# This makes two modules from the same libraries: engine.wasm for workers, and steplab.wasm for the
# command line. A page then need not download what only a terminal uses.
add_library(steplab_wasm OBJECT grading.cpp javascript.cpp local_session.cpp)
target_link_libraries(steplab_wasm PUBLIC steplab_host)

add_executable(engine)
steplab_sources(engine engine)
target_link_options(engine PRIVATE --no-entry)

add_executable(steplab)
steplab_sources(steplab cli ../cli EXCEPT "../cli/(daemon_commands|native|remote)")
target_link_libraries(steplab PRIVATE CLI11::CLI11)

foreach(module engine steplab)
  target_link_libraries(${module} PRIVATE steplab_wasm)
  set_target_properties(${module} PROPERTIES SUFFIX .wasm)
  # A higher level would run a wasm-opt that conda-forge's Emscripten cannot use. With the stack
  # below the data, an overflow traps and destroys nothing.
  target_link_options(
    ${module} PRIVATE -O1 -Wl,--strip-all -Wl,--stack-first -sSTANDALONE_WASM -sFILESYSTEM=0
    -sSTACK_SIZE=1MB -sINITIAL_MEMORY=4MB -sALLOW_MEMORY_GROWTH)
endforeach()
