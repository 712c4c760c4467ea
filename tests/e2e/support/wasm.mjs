// What scripts/wasm builds.
import { once } from "node:events";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import http from "node:http";
import path from "node:path";

import { root } from "./steplab.mjs";

export const portable = path.join(root, "build/portable/steplab.mjs");
export const siteFolder = path.join(root, "build/site");

const isBuilt = existsSync(portable) && existsSync(siteFolder);
if (!isBuilt && process.env.CI === "true") throw new Error("scripts/wasm has not been run");

/** Options for a test that needs the WebAssembly build: without it the test counts as skipped. */
export const needsWasm = { skip: !isBuilt && "scripts/wasm has not been run" };

/** A plain server does not know WebAssembly's type. */
const types = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};

/**
 * Serves the site from a subfolder, with no compression and no word on caching, until the test `t`
 * ends. `files` holds further files by their paths, and a test may change it. `requests` lists the
 * paths that were asked for.
 */
export async function serveSite(t, files = {}) {
  const folder = "/courses/cs%20101/steplab/";
  const requests = [];
  const server = http.createServer(async (request, response) => {
    requests.push(request.url);
    const name = new URL(request.url, "http://x").pathname.replace(/\/$/, "/index.html");
    const file = name.startsWith(folder) && path.join(siteFolder, name.slice(folder.length));
    const bytes = files[name] ?? (file && (await readFile(file).catch(() => undefined)));
    const type = types[path.extname(name)] ?? "application/octet-stream";
    response.writeHead(bytes ? 200 : 404, { "Content-Type": type }).end(bytes || "");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const stop = () => server.close().closeAllConnections();
  t.after(stop);
  const origin = `http://127.0.0.1:${server.address().port}`;
  return { origin, url: origin + folder, files, requests, stop };
}
