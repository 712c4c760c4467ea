# Adds every .cpp file under the given folders to a target, but for those under EXCEPT FOLDER.
#
# A unity build compiles them all as one unit. Each unit instantiates and optimises the standard
# library's and JSON's templates anew, so few units build far sooner than many. Names in anonymous
# namespaces must therefore be unique within a call's folders.
function(steplab_sources target)
  cmake_parse_arguments(arg "" EXCEPT "" ${ARGN})
  list(TRANSFORM arg_UNPARSED_ARGUMENTS APPEND /*.cpp OUTPUT_VARIABLE patterns)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${patterns})
  if(arg_EXCEPT)
    list(FILTER sources EXCLUDE REGEX "^${arg_EXCEPT}/")
  endif()
  target_sources(${target} PRIVATE ${sources})
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${target})
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
endfunction()

# Gives some of those folders a unit of their own, so that two cores can share the target's work.
function(steplab_unit name)
  set(patterns ${ARGN})
  list(TRANSFORM patterns APPEND /*.cpp)
  file(GLOB_RECURSE sources ${patterns})
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${name})
endfunction()

# Adds compile options to one unit. CMake would take a source that has options of its own out of its
# unit, so they go on the file that CMake writes for the unit.
function(steplab_unit_options target name)
  set(unit ${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/${target}.dir/Unity/unity_${name}_cxx.cxx)
  set_source_files_properties(${unit} PROPERTIES COMPILE_OPTIONS "${ARGN}")
endfunction()
