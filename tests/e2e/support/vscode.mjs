// The packaged extension in real VS Code: code-server, seen through Chromium.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import path from "node:path";

import { patienceSeconds, tidyUp, Workbench } from "../vscode/workbench.mjs";
import { laptop, needsBrowser, sharedBrowser } from "./browser.mjs";
import { binary, eventually, execute, findTool, root, scratch, toolCache } from "./steplab.mjs";

const prefix = path.join(toolCache, "code-server");
const node = path.join(prefix, "bin/node");
const entry = path.join(prefix, "share/code-server/out/node/entry.js");

/** Options for a test that needs VS Code: without it the test counts as skipped. */
export const needsVscode = {
  skip:
    needsBrowser.skip ||
    (findTool("node", [path.dirname(node)]) ? false : "code-server is not installed"),
};

const hasEngine = existsSync(path.join(root, "build/wasm/engine.wasm"));
const noEngine = "the WebAssembly build is missing: run scripts/wasm";
if (!hasEngine && process.env.CI === "true") throw new Error(noEngine);

/** Options for a test that also needs the WebAssembly build in the package. */
export const needsVscodeWithEngine = { skip: needsVscode.skip || (!hasEngine && noEngine) };

// No `debug.` or `editor.` setting is here: those stay as a student has them. Saving is by hand, as
// on the desktop.
const quietSettings = {
  "chat.disableAIFeatures": true,
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "files.autoSave": "off",
  "git.enabled": false,
  "remote.autoForwardPorts": false,
  "security.workspace.trust.enabled": false,
  "telemetry.telemetryLevel": "off",
  "update.mode": "none",
  "workbench.reduceMotion": "on",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
};

async function succeed(program, args, options) {
  const { status, stdout, stderr } = await execute(program, args, { timeout: 600_000, ...options });
  assert.equal(status, 0, stdout + stderr);
}

function writeJson(file, content) {
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, JSON.stringify(content));
}

/**
 * Opens `folder` in a fresh VS Code that has the extension, and closes it when the test `t` ends.
 * `packaging` is given to scripts/vsix, and `settings` are those of this computer. `alter` may change
 * the files in the installed extension's folder. With `inBrowser`, the extension runs in the web
 * worker host, as it does on vscode.dev.
 */
export async function startVscode(t, folder, options = {}) {
  const { packaging = [], settings = {}, alter, inBrowser, viewport } = options;
  const home = scratch({ "config.yaml": "{}" });
  const [vsix, userData] = [path.join(home, "steplab.vsix"), path.join(home, "data")];
  await succeed(path.join(root, "scripts/vsix"), ["--binary", binary, "--out", vsix, ...packaging]);

  const host = inBrowser && { "remote.extensionKind": { "steplab.steplab": ["web"] } };
  writeJson(path.join(userData, "User/settings.json"), { ...quietSettings, ...host });
  writeJson(path.join(userData, "User/keybindings.json"), [tidyUp]);
  writeJson(path.join(userData, "Machine/settings.json"), settings);
  // With no PATH but Node's, an installed steplab cannot stand in for the packaged one.
  const env = { HOME: home, PATH: path.dirname(node), EXTENSIONS_GALLERY: "{}" };
  const extensions = path.join(home, "extensions");
  const common = [
    ...[entry, "--config", path.join(home, "config.yaml"), "--user-data-dir", userData],
    ...["--extensions-dir", extensions],
    ...["--disable-telemetry", "--disable-update-check"],
  ];
  await succeed(node, [...common, "--install-extension", vsix], { env });
  const installed = readdirSync(extensions).find((name) => name.startsWith("steplab."));
  const extension = path.join(extensions, installed);
  alter?.(extension);

  const serving = ["--bind-addr", "127.0.0.1:0", "--auth", "none", "--disable-proxy"];
  const plain = ["--disable-workspace-trust", "--disable-getting-started-override"];
  // In a group of its own, so that its extension host and their children end with it.
  const server = spawn(node, [...common, ...serving, ...plain], { env, detached: true });
  const exited = once(server, "exit");
  let log = "";
  for (const stream of [server.stdout, server.stderr]) stream.on("data", (text) => (log += text));

  const browser = await sharedBrowser();
  const context = await browser.newContext({ viewport: viewport ?? laptop });
  context.setDefaultTimeout(patienceSeconds * 1000);
  t.after(async () => {
    await context.close();
    process.kill(-server.pid, "SIGKILL");
    await exited;
  });

  const [url] = await eventually(() => /http:\/\/127\.0\.0\.1:\d+/.exec(log), "code-server", 300);
  const page = await context.newPage();
  const workbench = new Workbench(t, page, { userData, extension });
  await page.goto(`${url}/?folder=${encodeURIComponent(folder)}`, { timeout: 300_000 });
  await page.locator(".explorer-folders-view").waitFor({ timeout: 300_000 });
  await workbench.showDebugView();
  return workbench;
}
