import { execFileSync } from "node:child_process";
import { mkdirSync, statSync } from "node:fs";
import path from "node:path";

/** The engine uses these parts of WebAssembly, and does not say so itself. */
const features = [
  "bulk-memory",
  "exception-handling",
  "multivalue",
  "mutable-globals",
  "nontrapping-float-to-int",
  "reference-types",
  "sign-ext",
];

const tuning = [
  // Small functions that resemble each other compress better than one large function does.
  "--one-caller-inline-max-function-size=20",
  // The stack comes first in memory, so only a stack that is about to overflow reaches that low.
  "--low-memory-unused",
];

const passes = [
  "-Os",
  "-Os",
  // The instances of one template then lie side by side, where gzip finds what they share.
  "--reorder-functions-by-name",
  "--strip-debug",
  "--strip-producers",
];

/**
 * Makes a smaller engine.wasm with Emscripten's wasm-opt, which its linker cannot run itself, and
 * gives that file's folder. It takes a minute, so an engine that is up to date is kept.
 */
export function shrinkEngine(root: string): string {
  const built = path.join(root, "build/wasm/engine_with_names.wasm");
  const folder = path.join(root, "build/wasm/shrunk");
  const shrunk = path.join(folder, "engine.wasm");
  const shrunkAt = statSync(shrunk, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (shrunkAt > statSync(built).mtimeMs) return folder;

  const ask = (program: string, ...args: string[]) =>
    execFileSync(program, args, { encoding: "utf8" }).trim();
  const tools = ask(path.join(root, "scripts/find-emscripten"));
  const binaryen = ask(path.join(tools, "em-config"), "BINARYEN_ROOT");
  mkdirSync(folder, { recursive: true });
  const options = features.map((feature) => `--enable-${feature}`);
  ask(path.join(binaryen, "bin/wasm-opt"), ...tuning, ...options, ...passes, built, "-o", shrunk);
  return folder;
}
