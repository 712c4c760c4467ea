import * as vscode from "vscode";

import { webWorkerStarter } from "../../../../clients/wasm/src/start-web-worker";
import type { Platform } from "../platform";
import { connect, request } from "./network";

/** VS Code starts no worker from a `vscode-remote:` URI, but it starts one from any blob. */
async function loadWorker(extension: vscode.Uri) {
  const script = await vscode.workspace.fs.readFile(
    vscode.Uri.joinPath(extension, "web/worker.js"),
  );
  const url = URL.createObjectURL(new Blob([new Uint8Array(script)], { type: "text/javascript" }));
  return webWorkerStarter(() => new Worker(url, { name: "Steplab" }));
}

export const platform: Platform = {
  name: "a browser",
  findBinary: async () => undefined,
  loadWorker,
  request,
  connect,
};
