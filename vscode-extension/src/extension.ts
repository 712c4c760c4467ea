import * as vscode from "vscode";

import { registerCommands } from "./commands";
import { Backends } from "./connection/backends";
import { makeAdapterFactory } from "./debug/adapter";
import { registerDebugCommands } from "./debug/commands";
import { ConfigurationProvider, currentFile } from "./debug/configuration";
import { LaunchTracker } from "./debug/launch-tracker";
import { MachineIsas } from "./debug/machine-isas";
import { privilegeOffer } from "./debug/privilege-offer";
import { registerExercises } from "./exercises/commands";
import { Descriptions } from "./isas/descriptions";
import { LabIsas } from "./isas/lab-isas";
import { IsaResolver } from "./isas/resolver";
import { registerHand } from "./lab/hand";
import { registerMembershipCommands } from "./lab/membership";
import { Assigner } from "./language/assigner";
import { Detection } from "./language/detection";
import { LanguageService } from "./language/service";
import { registerViewCommands } from "./machine-view/commands";
import { MachinePanel } from "./machine-view/panel";
import { registerStatus } from "./status";

export function activate(context: vscode.ExtensionContext): void {
  const { debug, window, workspace } = vscode;
  const backends = new Backends(context);
  const service = new LanguageService(backends);
  const labIsas = new LabIsas(backends);
  const descriptions = new Descriptions(backends, service, labIsas);
  const isas = new IsaResolver(service, descriptions, labIsas);
  const machineIsas = new MachineIsas(descriptions);
  const assigner = new Assigner(backends, service, isas, machineIsas);
  const detection = new Detection(service, assigner, labIsas);
  const launchTracker = new LaunchTracker(isas);
  const panel = new MachinePanel(context.extensionUri, launchTracker);

  function detectVisibleFiles(): void {
    for (const { document } of window.visibleTextEditors) void detection.onVisible(document);
  }

  context.subscriptions.push(
    service,
    isas.watch(),
    machineIsas.watch(),
    assigner.watch(),
    window.onDidChangeVisibleTextEditors(detectVisibleFiles),
    workspace.onDidOpenTextDocument(detectVisibleFiles),
    workspace.onDidSaveTextDocument((document) => detection.onSaved(document)),
    workspace.onDidCloseTextDocument((document) => detection.onClosed(document)),

    debug.registerDebugConfigurationProvider(
      "steplab",
      new ConfigurationProvider(backends, detection, isas, labIsas),
    ),
    debug.registerDebugAdapterDescriptorFactory(
      "steplab",
      makeAdapterFactory(backends, launchTracker, panel),
    ),
    debug.registerDebugAdapterTrackerFactory("steplab", panel),
    debug.registerDebugAdapterTrackerFactory("steplab", privilegeOffer),
    debug.onDidChangeActiveDebugSession((session) => panel.follow(session)),
    window.registerWebviewPanelSerializer(MachinePanel.viewType, panel),
    panel.watch(),
    launchTracker.watch(),

    registerCommands({
      chooseIsa: async () => detection.choose(await workspace.openTextDocument(currentFile())),
    }),
    registerDebugCommands(launchTracker),
    registerViewCommands(panel),
    registerMembershipCommands(backends),
    registerHand(backends),
    registerExercises(backends, detection, isas, labIsas),
    registerStatus(backends, service),
  );
  detectVisibleFiles();
}
