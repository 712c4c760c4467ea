# The WebAssembly build uses its libraries as headers only, and takes those of this computer. The
# folder that holds them also holds the wrong C library, so it sees a folder of links instead.
set(links ${PROJECT_BINARY_DIR}/include)
file(MAKE_DIRECTORY ${links})
foreach(header CLI/CLI.hpp boost/url/encode.hpp fmt/format.h nlohmann/json.hpp tl/expected.hpp
               toml++/toml.h)
  string(REGEX REPLACE "/.*" "" folder ${header})
  string(MAKE_C_IDENTIFIER STEPLAB_${folder}_INCLUDE_DIR found)
  find_path(${found} ${header} PATHS /usr/include /usr/local/include NO_CMAKE_FIND_ROOT_PATH REQUIRED)
  file(CREATE_LINK ${${found}}/${folder} ${links}/${folder} SYMBOLIC)
endforeach()
include_directories(SYSTEM ${links})

foreach(library Boost::headers CLI11::CLI11 nlohmann_json::nlohmann_json tl::expected)
  add_library(${library} INTERFACE IMPORTED)
endforeach()
add_library(steplab_fmt STATIC packaging/portable/fmt_library.cpp)
set(STEPLAB_FMT steplab_fmt)
