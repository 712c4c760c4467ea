if(STEPLAB_PORTABLE)
  set(Boost_USE_STATIC_LIBS ON)
  set(OPENSSL_USE_STATIC_LIBS ON)
  find_library(SQLite3_LIBRARY libsqlite3.a REQUIRED)
  add_link_options(-static-libstdc++ -static-libgcc)
endif()

find_package(Threads REQUIRED)
find_package(Boost 1.81 REQUIRED CONFIG COMPONENTS url)
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(OpenSSL 3 REQUIRED)
find_package(spdlog REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(tl-expected REQUIRED)

# Only libarchive's reader of zips is used. Linked statically, that needs these few libraries.
find_package(LibArchive REQUIRED)
set(STEPLAB_ZIP LibArchive::LibArchive)
if(STEPLAB_PORTABLE)
  set(STEPLAB_ZIP "")
  foreach(library archive bz2 lzma nettle z zstd)
    find_library(STEPLAB_STATIC_${library} lib${library}.a REQUIRED)
    list(APPEND STEPLAB_ZIP ${STEPLAB_STATIC_${library}})
  endforeach()
endif()

# A static OpenSSL does not name the compression libraries that it may have been built with.
if(STEPLAB_PORTABLE)
  target_link_libraries(OpenSSL::Crypto INTERFACE ${STEPLAB_STATIC_z} ${STEPLAB_STATIC_zstd})
endif()

# toml++ is used as headers. libpq is loaded when a PostgreSQL store is asked for.
find_path(TOMLPLUSPLUS_INCLUDE_DIR toml++/toml.h REQUIRED)
find_path(LIBPQ_INCLUDE_DIR libpq-fe.h PATH_SUFFIXES postgresql REQUIRED)

# Every preset knows these two, so that the linter sees them.
add_library(steplab_older_glibc OBJECT EXCLUDE_FROM_ALL packaging/portable/older_glibc.cpp)
add_library(steplab_fmt STATIC EXCLUDE_FROM_ALL packaging/portable/fmt_library.cpp)
target_include_directories(steplab_fmt SYSTEM
                           PUBLIC $<TARGET_PROPERTY:fmt::fmt,INTERFACE_INCLUDE_DIRECTORIES>)

# Distributions ship fmt and spdlog as shared libraries only. One unit uses spdlog, as headers.
if(STEPLAB_PORTABLE)
  add_library(steplab_spdlog INTERFACE)
  target_compile_definitions(steplab_spdlog INTERFACE SPDLOG_FMT_EXTERNAL)
  set(STEPLAB_FMT steplab_fmt)
  set(STEPLAB_SPDLOG steplab_spdlog)
else()
  set(STEPLAB_FMT fmt::fmt)
  set(STEPLAB_SPDLOG spdlog::spdlog)
endif()
