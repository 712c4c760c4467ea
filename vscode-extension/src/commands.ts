import * as vscode from "vscode";

import { DeadTokenError } from "./connection/server";
import { NoSimulatorError } from "./connection/simulator";

/** This failure has its cause at a place in a file. */
export class LinkedError extends Error {
  constructor(
    message: string,
    readonly uri: vscode.Uri,
    readonly position: vscode.Position,
  ) {
    super(message);
  }

  /** The link has the form that the debugger gives to a program that does not assemble. */
  get link(): { url: string; urlLabel: string } {
    const [line, column] = [this.position.line + 1, this.position.character + 1];
    return { url: `${this.uri}#L${line},${column}`, urlLabel: `Go to Line ${line}` };
  }
}

/** This is a button that runs a command. */
export interface Action {
  title: string;
  command: string;
  argument?: unknown;
}

const joinLab = { title: "Join Lab", command: "steplab.joinLab" };

/** These help a member whom the joined lab no longer lets in. */
export const waysOutOfLab = [joinLab, { title: "Leave Lab", command: "steplab.leaveLab" }];

function remediesFor(error: unknown): Action[] {
  if (error instanceof DeadTokenError) return [joinLab];
  if (error instanceof LinkedError) {
    const { url, urlLabel } = error.link;
    return [
      { title: urlLabel, command: "steplab.openErrorLink", argument: encodeURIComponent(url) },
    ];
  }
  if (!(error instanceof NoSimulatorError)) return [];
  return [joinLab, { title: "Use a Daemon", command: "steplab.useDaemon" }];
}

async function run(chosen: Action | undefined): Promise<void> {
  if (chosen) await vscode.commands.executeCommand(chosen.command, chosen.argument);
}

/** Shows a failure, with buttons for the commands that may fix it. */
export async function showFailure(error: unknown, actions = remediesFor(error)): Promise<void> {
  const message = error instanceof Error ? error.message : String(error);
  await run(await vscode.window.showErrorMessage(asPlainText(message), ...actions));
}

/** Shows a notification, which leaves the keyboard where it is. */
export function inform(message: string, ...actions: Action[]): void {
  void vscode.window.showInformationMessage(asPlainText(message), ...actions).then(run);
}

/** A pick list and the status bar turn `$(name)` into an icon, and names come from other people. */
export function escapeIcons(text: string): string {
  return text.replaceAll("$(", "\\$(");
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
    ...Object.entries(commands).map(([name, command]) =>
      vscode.commands.registerCommand(`steplab.${name}`, async (...args: unknown[]) => {
        try {
          await command(...(args as never[]));
        } catch (error) {
          void showFailure(error);
        }
      }),
    ),
  );
}
