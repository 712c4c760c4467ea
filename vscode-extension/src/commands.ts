import * as vscode from "vscode";

import { NoSimulatorError } from "./connection/simulator";

/** Shows a failure, with buttons for the commands that may fix it. */
export async function showFailure(error: unknown): Promise<void> {
  const message = error instanceof Error ? error.message : String(error);
  const remedies =
    error instanceof NoSimulatorError
      ? [
          { title: "Join Lab", command: "steplab.joinLab" },
          { title: "Use a Daemon", command: "steplab.useDaemon" },
        ]
      : [];
  const chosen = await vscode.window.showErrorMessage(asPlainText(message), ...remedies);
  if (chosen) await vscode.commands.executeCommand(chosen.command);
}

/** A notification turns `[text](command:...)` into a link, and names come from other people. */
export function asPlainText(message: string): string {
  return message.replaceAll("](", "] (");
}

/** Registers `steplab.NAME` for each entry, and shows any error that one throws. */
export function registerCommands(
  commands: Record<string, (...args: never[]) => unknown>,
): vscode.Disposable {
  return vscode.Disposable.from(
    ...Object.entries(commands).map(([name, run]) =>
      vscode.commands.registerCommand(`steplab.${name}`, async (...args: unknown[]) => {
        try {
          await run(...(args as never[]));
        } catch (error) {
          void showFailure(error);
        }
      }),
    ),
  );
}
