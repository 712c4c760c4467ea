// The extension runs under Node, or in a browser's worker as on vscode.dev. This folder holds all
// that differs between the two. The rest imports `#platform`, which package.json points at
// node/index.ts or at web/index.ts.
import type * as vscode from "vscode";

import type { StartWorker } from "../../../clients/wasm/src/engine";
import type { Channel, Protocol, SocketRoute } from "../connection/channel";
import type { HttpAnswer, HttpRequest, Server } from "../connection/server";

/** This is a `steplab` program that is known to start on this computer. */
export interface Binary {
  path: string;
  open(protocol: Protocol): Promise<Channel>;
  /** Runs a command and returns its output. If there is none, it rejects with the reason. */
  run(args: string[], signal?: AbortSignal): Promise<string>;
}

/** Every failure's message is fit to show. */
export interface Platform {
  /** This names the platform in a message. */
  name: string;
  /** Finds the first binary that starts. It rejects only if the `configured` one does not. */
  findBinary(extension: vscode.Uri, configured?: string): Promise<Binary | undefined>;
  /** Returns the means to start a worker for the WebAssembly build. */
  loadWorker(extension: vscode.Uri): Promise<StartWorker>;
  request(server: Server, request: HttpRequest): Promise<HttpAnswer>;
  /** Opens a WebSocket, which is closed if its server falls silent, as far as that can be told. */
  connect(server: Server, route: SocketRoute): Promise<Channel>;
}
