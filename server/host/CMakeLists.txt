add_library(steplab_host STATIC)
steplab_sources(steplab_host .)
target_link_libraries(steplab_host PUBLIC steplab_protocols)
steplab_optimise_lightly(steplab_host -O1)
