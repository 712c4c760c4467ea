# Builds the browser client with Vite, and compiles it into the server as embeddedWebClient().
find_program(STEPLAB_NODE NAMES node nodejs REQUIRED)
set(vite ${PROJECT_SOURCE_DIR}/node_modules/vite/bin/vite.js)
if(NOT EXISTS ${vite})
  message(FATAL_ERROR "The browser client needs its packages: run scripts/install-deps or npm ci.")
endif()

set(web ${PROJECT_SOURCE_DIR}/clients/web)
set(web_output ${PROJECT_BINARY_DIR}/web)
file(GLOB_RECURSE web_sources CONFIGURE_DEPENDS ${web}/src/* ${web}/public/*
     ${PROJECT_SOURCE_DIR}/clients/wasm/src/base64.ts)
add_custom_command(
  OUTPUT ${web_output}/index.html
  COMMAND ${STEPLAB_NODE} ${vite} build ${web} --outDir ${web_output} --emptyOutDir --logLevel warn
  DEPENDS ${web_sources} ${web}/index.html ${web}/vite.config.ts
          ${PROJECT_SOURCE_DIR}/package-lock.json
  COMMENT "Building the browser client"
  VERBATIM)
steplab_embed(steplab_server embeddedWebClient ${web_output} GLOB * DEPENDS
              ${web_output}/index.html)
