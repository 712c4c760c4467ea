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

add_library(steplab_engine OBJECT)
steplab_sources(steplab_engine engine)
target_link_libraries(steplab_engine PRIVATE steplab_host)
# The site's smaller engine is made from the second of these, which keeps its functions' names.
foreach(module engine engine_with_names)
  add_executable(${module} $<TARGET_OBJECTS:steplab_engine>)
  target_link_options(${module} PRIVATE --no-entry)
endforeach()
target_link_options(engine PRIVATE -Wl,--strip-all)
target_link_options(engine_with_names PRIVATE --profiling-funcs)

add_executable(steplab)
steplab_sources(steplab cli ../cli EXCEPT "../cli/(daemon_commands|native|remote)")
target_link_libraries(steplab PRIVATE CLI11::CLI11)
target_link_options(steplab PRIVATE -Wl,--strip-all)

foreach(module engine engine_with_names steplab)
  target_link_libraries(${module} PRIVATE steplab_wasm)
  set_target_properties(${module} PROPERTIES SUFFIX .wasm)
  # A higher level would run a wasm-opt that conda-forge's Emscripten cannot use. With the stack
  # below the data, an overflow traps and destroys nothing.
  target_link_options(
    ${module} PRIVATE -O1 -Wl,--stack-first -sSTANDALONE_WASM -sFILESYSTEM=0
    -sSTACK_SIZE=1MB -sINITIAL_MEMORY=4MB -sALLOW_MEMORY_GROWTH)
endforeach()
