// Builds the static site into build/site. scripts/wasm runs this once the engine is built.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

import { buildSync } from "esbuild";
import { defineConfig, mergeConfig, type Plugin } from "vite";

import daemonPage from "../vite.config";
import { shrinkEngine } from "./shrink-engine";

const root = fileURLToPath(new URL("../../..", import.meta.url));

/** The service worker lists every file, so it changes whenever one of them does. */
const serviceWorker: Plugin = {
  name: "service-worker",
  enforce: "post",
  generateBundle(_options, bundle) {
    const page = bundle["index.html"];
    if (page?.type !== "asset") throw new Error("the site has no index.html");
    const all = [...Object.keys(bundle).sort(), "favicon.svg"];
    const optional = Object.values(bundle).flatMap((file) =>
      file.type === "chunk" && file.isDynamicEntry
        ? [file.fileName, ...(file.viteMetadata?.importedCss ?? [])]
        : [],
    );
    const files = all.filter((name) => !optional.includes(name));
    const version = createHash("sha256").update(page.source).update(all.join()).digest("hex");
    const { outputFiles } = buildSync({
      entryPoints: [path.join(root, "clients/web/src/site/service-worker.ts")],
      define: { SITE: JSON.stringify({ files, optional, version: version.slice(0, 16) }) },
      bundle: true,
      minify: true,
      target: "es2022",
      write: false,
    });
    this.emitFile({ type: "asset", fileName: "service-worker.js", source: outputFiles[0]?.text });
  },
};

/** These let an instructor try a link to an exercise. A first visit does not download them. */
const exampleExercises: Plugin = {
  name: "example-exercises",
  enforce: "post",
  generateBundle() {
    const examples = path.join(root, "examples");
    for (const exercise of readdirSync(path.join(examples, "exercises"))) {
      const folder = `exercises/${exercise}`;
      for (const entry of readdirSync(path.join(examples, folder), { withFileTypes: true })) {
        if (!entry.isFile()) continue;
        const fileName = `${folder}/${entry.name}`;
        this.emitFile({
          type: "asset",
          fileName,
          source: readFileSync(path.join(examples, fileName)),
        });
      }
    }
  },
};

export default mergeConfig(
  daemonPage,
  defineConfig({
    // Every address is relative, so that the site works in any folder.
    base: "./",
    publicDir: "../public",
    resolve: { alias: { "@built": shrinkEngine(root) } },
    build: { outDir: path.join(root, "build/site"), emptyOutDir: true },
    plugins: [serviceWorker, exampleExercises],
  }),
);
