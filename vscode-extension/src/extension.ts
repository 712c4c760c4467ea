import * as vscode from "vscode";

import { registerCommands } from "./commands";
import { Backends } from "./connection/backends";
import { makeAdapterFactory } from "./debug/adapter";
import { registerDebugCommands } from "./debug/commands";
import { ConfigurationProvider, currentFile } from "./debug/configuration";
import { Launches } from "./debug/launches";
import { registerExercises } from "./exercises/commands";
import { registerHand } from "./lab/hand";
import { registerMembershipCommands } from "./lab/membership";
import { Detection } from "./language/detection";
import { askForIsa } from "./language/languages";
import { LanguageService } from "./language/service";
import { MachinePanel } from "./machine-view/panel";
import { registerStatus } from "./status";

export function activate(context: vscode.ExtensionContext): void {
  const { debug, window, workspace } = vscode;
  const backends = new Backends(context);
  const service = new LanguageService(backends);
  const detection = new Detection(backends, service);
  const launches = new Launches();
  const panel = new MachinePanel(context.extensionUri, launches);

  function noticeVisibleFiles(): void {
    for (const { document } of window.visibleTextEditors) void detection.notice(document);
  }

  context.subscriptions.push(
    service,
    window.onDidChangeVisibleTextEditors(noticeVisibleFiles),
    workspace.onDidOpenTextDocument(noticeVisibleFiles),
    workspace.onDidSaveTextDocument((document) => detection.reconsider(document)),
    workspace.onDidCloseTextDocument((document) => detection.forget(document)),

    debug.registerDebugConfigurationProvider(
      "steplab",
      new ConfigurationProvider(backends, detection),
    ),
    debug.registerDebugAdapterDescriptorFactory(
      "steplab",
      makeAdapterFactory(backends, launches, () => panel.isFocused),
    ),
    debug.registerDebugAdapterTrackerFactory("steplab", panel),
    debug.onDidChangeActiveDebugSession((session) => panel.follow(session)),
    window.registerWebviewPanelSerializer(MachinePanel.viewType, panel),
    launches.watch(),

    registerCommands({
      showMachine: () => panel.open(false),
      chooseIsa: async () => askForIsa(await workspace.openTextDocument(currentFile())),
    }),
    registerDebugCommands(launches),
    registerMembershipCommands(backends),
    registerHand(backends),
    registerExercises(backends, detection),
    registerStatus(backends, service),
  );
  noticeVisibleFiles();
}
