// Makes build/portable, which is the npm package, around the built steplab.wasm.
import { execFileSync } from "node:child_process";
import { chmodSync, cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

import { build } from "esbuild";

const root = fileURLToPath(new URL("../../..", import.meta.url));
const folder = path.join(root, "build/portable");
const script = path.join(folder, "steplab.mjs");

rmSync(folder, { recursive: true, force: true });
await build({
  absWorkingDir: root,
  entryPoints: ["clients/wasm/node/main.ts"],
  outfile: script,
  bundle: true,
  platform: "node",
  format: "esm",
  target: "node18",
  // adm-zip is CommonJS, and asks for Node's own modules with `require`.
  banner: {
    js: `#!/usr/bin/env node
import { createRequire } from "node:module";
const require = createRequire(import.meta.url);`,
  },
});
chmodSync(script, 0o755);
for (const file of [
  "build/wasm/steplab.wasm",
  "clients/gdb/steplab.py",
  "clients/wasm/packaging/README.md",
  "LICENSE",
]) {
  cpSync(path.join(root, file), path.join(folder, path.basename(file)));
}
cpSync(path.join(root, "node_modules/adm-zip/LICENSE"), path.join(folder, "LICENSE.adm-zip"));

const { engines, license } = JSON.parse(readFileSync(path.join(root, "package.json"), "utf8"));
const version = execFileSync(process.execPath, [script, "--version"], { encoding: "utf8" });
const manifest = {
  name: "steplab",
  version: version.trim().replace(/^\D+/, ""),
  description: "Run, debug and grade programs for teaching ISAs, on any system with Node",
  license,
  engines,
  bin: { steplab: "steplab.mjs" },
};
writeFileSync(path.join(folder, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
execFileSync("npm", ["pack", "--silent", "--pack-destination", path.dirname(folder)], {
  cwd: folder,
});
