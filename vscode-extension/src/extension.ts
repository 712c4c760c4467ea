import * as vscode from "vscode";

import { registerCommands } from "./commands";
import { Backends } from "./connection/backends";
import { makeAdapterFactory } from "./debug/adapter";
import { registerDebugCommands } from "./debug/commands";
import { ConfigurationProvider, currentFile } from "./debug/configuration";
import { LaunchTracker } from "./debug/launch-tracker";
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
  const launchTracker = new LaunchTracker();
  const panel = new MachinePanel(context.extensionUri, launchTracker);

  function detectVisibleFiles(): void {
    for (const { document } of window.visibleTextEditors) void detection.onVisible(document);
  }

  context.subscriptions.push(
    service,
    window.onDidChangeVisibleTextEditors(detectVisibleFiles),
    workspace.onDidOpenTextDocument(detectVisibleFiles),
    workspace.onDidSaveTextDocument((document) => detection.onSaved(document)),
    workspace.onDidCloseTextDocument((document) => detection.onClosed(document)),

    debug.registerDebugConfigurationProvider(
      "steplab",
      new ConfigurationProvider(backends, detection),
    ),
    debug.registerDebugAdapterDescriptorFactory(
      "steplab",
      makeAdapterFactory(backends, launchTracker, () => panel.isFocused),
    ),
    debug.registerDebugAdapterTrackerFactory("steplab", panel),
    debug.onDidChangeActiveDebugSession((session) => panel.follow(session)),
    window.registerWebviewPanelSerializer(MachinePanel.viewType, panel),
    launchTracker.watch(),

    registerCommands({
      showMachine: () => panel.open(false),
      chooseIsa: async () => askForIsa(await workspace.openTextDocument(currentFile())),
    }),
    registerDebugCommands(launchTracker),
    registerMembershipCommands(backends),
    registerHand(backends),
    registerExercises(backends, detection),
    registerStatus(backends, service),
  );
  detectVisibleFiles();
}
