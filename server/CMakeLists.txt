add_library(steplab_server STATIC)
steplab_sources(steplab_server . EXCEPT host)
steplab_unit(net net)
steplab_unit(routes api classroom grading)
target_include_directories(steplab_server SYSTEM PRIVATE ${LIBPQ_INCLUDE_DIR})
target_link_libraries(
  steplab_server PUBLIC steplab_host Boost::url OpenSSL::SSL SQLite::SQLite3
                        ${STEPLAB_SPDLOG} Threads::Threads ${CMAKE_DL_LIBS})
include(WebClient)
steplab_optimise_lightly(steplab_server -O1)
