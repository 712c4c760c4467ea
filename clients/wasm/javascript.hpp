#pragma once

// This folder puts the host behind a few functions that JavaScript calls. engine/ is the module of
// the static site and the VS Code extension, and cli/ makes the command line's sources into a
// module for Node. Both run a protocol in a `LocalSession`. src/instance.ts is the other side.

#include <string>

#ifdef __wasm__
#define STEPLAB_EXPORT(name) extern "C" __attribute__((export_name(name)))
#define STEPLAB_IMPORT(name) extern "C" __attribute__((import_module("steplab"), import_name(name)))
#else
// The linter reads these sources with the native compiler.
#define STEPLAB_EXPORT(name) extern "C"
#define STEPLAB_IMPORT(name) extern "C"
#endif

namespace steplab::wasm {

/// JavaScript leaves text for the module here, and finds the module's answer here.
std::string& sharedBuffer();

}  // namespace steplab::wasm
