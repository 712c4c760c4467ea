import { existsSync } from "node:fs";
import path from "node:path";

import * as vscode from "vscode";

import { bundledBinary } from "./bundled-binary";
import { PermanentError } from "./server";

export class NoBinaryError extends PermanentError {
  constructor() {
    super(
      `This Steplab extension has no simulator for ${process.platform} on ${process.arch}. ` +
        "Join a lab, or give the URL of any Steplab daemon, and F5 runs there." +
        (process.platform === "win32" ? " Or open this folder in WSL." : ""),
    );
  }
}

/** Returns the binary that the settings name, else the extension's own, else one on the PATH. */
export function findBinary(extensionPath: string): string {
  const configured = vscode.workspace.getConfiguration("steplab").get<string>("path")?.trim();
  if (configured) return configured;
  const folders = process.env.PATH?.split(path.delimiter).filter(path.isAbsolute) ?? [];
  const found = [
    path.join(extensionPath, bundledBinary),
    ...folders.map((folder) => path.join(folder, "steplab")),
  ].find((candidate) => existsSync(candidate));
  if (!found) throw new NoBinaryError();
  return found;
}
