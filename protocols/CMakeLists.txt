add_library(steplab_protocols STATIC)
steplab_sources(steplab_protocols .)
steplab_unit(json json dap lsp)
target_link_libraries(steplab_protocols PUBLIC steplab_core nlohmann_json::nlohmann_json)
set_source_files_properties(version.cpp PROPERTIES COMPILE_DEFINITIONS
                                                   STEPLAB_VERSION="${PROJECT_VERSION}")
steplab_optimise_lightly(steplab_protocols -O1)
