add_library(steplab_core STATIC)
steplab_sources(steplab_core .)
steplab_unit(assembler assembler text)
steplab_unit(isa isa expression)
steplab_unit(query query)
steplab_embed(steplab_core embeddedDescriptions ${CMAKE_CURRENT_SOURCE_DIR}/isa GLOB *.toml)
target_link_libraries(steplab_core PUBLIC ${STEPLAB_FMT} Boost::headers tl::expected)

# A page waits for every byte, so only the code that runs programs is not built for size alone.
if(EMSCRIPTEN)
  target_compile_options(steplab_core PRIVATE -Os)
  steplab_unit(assembler explain isa/description query)
  steplab_unit_options(steplab_core assembler -Oz)
endif()

file(GLOB engines CONFIGURE_DEPENDS isa/*/step.cpp isa/described/routine_loop.cpp)
set_source_files_properties(${engines} PROPERTIES COMPILE_OPTIONS "${STEPLAB_INTERPRETER_OPTIONS}"
                                                  SKIP_UNITY_BUILD_INCLUSION ON)
