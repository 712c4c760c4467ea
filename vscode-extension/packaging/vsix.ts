// Packages the extension around a built steplab binary, whose tables give it its languages.
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

import vsce from "@vscode/vsce";
import { build } from "esbuild";

import { bundledBinary } from "../src/connection/bundled-binary";
import type { Isa } from "./grammar";
import { contributeLanguages, languageOf } from "./languages";

const extensionFolder = fileURLToPath(new URL("..", import.meta.url));
const root = path.dirname(extensionFolder);

function writeManifest(stage: string, isas: Isa[], version: string): void {
  const { ids, contributes, files } = contributeLanguages(isas, path.join(root, "examples"));
  const manifest = JSON.parse(readFileSync(path.join(extensionFolder, "package.json"), "utf8"));
  manifest.version = version;
  Object.assign(manifest.contributes, contributes);
  manifest.activationEvents.push(...ids.map((id) => `onLanguage:${id}`));
  const [debuggerEntry] = manifest.contributes.debuggers;
  debuggerEntry.languages.push(...ids);
  Object.assign(debuggerEntry.configurationAttributes.launch.properties.isa, {
    enum: isas.map((isa) => isa.id),
    enumDescriptions: isas.map((isa) => isa.title),
  });

  mkdirSync(path.join(stage, "languages"));
  for (const [name, content] of [...files, ["package.json", manifest] as const]) {
    writeFileSync(path.join(stage, name), JSON.stringify(content, null, 2));
  }
}

async function bundle(stage: string, isas: Isa[]): Promise<void> {
  const common = { absWorkingDir: extensionFolder, bundle: true, minify: true, target: "es2022" };
  await build({
    ...common,
    entryPoints: ["src/extension.ts"],
    outfile: path.join(stage, "extension.cjs"),
    platform: "node",
    external: ["vscode", "bufferutil", "utf-8-validate"],
    define: { STEPLAB_LANGUAGES: JSON.stringify(isas.map(languageOf)) },
  });
  await build({
    ...common,
    entryPoints: ["webview/main.ts"],
    outfile: path.join(stage, "webview/main.js"),
  });
}

const { values } = parseArgs({
  options: {
    binary: { type: "string", default: path.join(root, "build/steplab") },
    out: { type: "string", default: path.join(root, "build/steplab.vsix") },
    "no-binary": { type: "boolean" },
  },
});
const binary = path.resolve(values.binary ?? "");
const packagePath = path.resolve(values.out ?? "");
const runBinary = (...args: string[]) => execFileSync(binary, args, { encoding: "utf8" });

const stage = mkdtempSync(path.join(tmpdir(), "steplab-vsix-"));
try {
  const isas: Isa[] = JSON.parse(runBinary("isas", "--json"));
  writeManifest(stage, isas, runBinary("--version").trim().replace(/^\D+/, ""));
  await bundle(stage, isas);
  cpSync(path.join(extensionFolder, "README.md"), path.join(stage, "README.md"));
  cpSync(path.join(root, "LICENSE"), path.join(stage, "LICENSE"));
  writeFileSync(path.join(stage, ".vscodeignore"), "");
  if (!values["no-binary"]) cpSync(binary, path.join(stage, bundledBinary), { dereference: true });
  // vsce looks for some files in the current folder, whatever its `cwd` option says.
  process.chdir(stage);
  // No target platform is named, so that the package also installs where its binary cannot run.
  await vsce.createVSIX({ packagePath, dependencies: false, allowMissingRepository: true });
} finally {
  rmSync(stage, { recursive: true, force: true });
}
