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
import { IsaResolver } from "./isas/resolver";
import { MachineOpener } from "./lab/machine-opener";
import { LabFiles } from "./lab/files";
import { registerHand } from "./lab/hand";
import { registerHandouts } from "./lab/handouts";
import { Lab } from "./lab/lab";
import { registerMembershipCommands } from "./lab/membership";
import { OwnMachines } from "./lab/own-machines";
import { LabSessions } from "./lab/sessions";
import { TextSync } from "./lab/text-sync";
import { Assigner } from "./language/assigner";
import { Detection } from "./language/detection";
import { LanguageService } from "./language/service";
import { registerViewCommands } from "./machine-view/commands";
import { MachinePanel } from "./machine-view/panel";
import { registerNotes } from "./notes/commands";
import { registerPresentation } from "./presentation/commands";
import { registerStatus } from "./status";

export function activate(context: vscode.ExtensionContext): void {
  const { debug, window, workspace } = vscode;
  const backends = new Backends(context);
  const service = new LanguageService(backends);
  const lab = new Lab(backends);
  const labFiles = new LabFiles(context.globalState, backends, lab);
  const texts = new TextSync(lab, labFiles);
  const machines = new OwnMachines(backends, lab, labFiles, texts);
  const sessions = new LabSessions(backends);
  const descriptions = new Descriptions(backends, service, lab);
  const isas = new IsaResolver(service, descriptions, lab, labFiles);
  const machineIsas = new MachineIsas(descriptions);
  const assigner = new Assigner(backends, service, isas, machineIsas);
  const detection = new Detection(service, assigner, lab);
  const opener = new MachineOpener(lab, labFiles, texts, sessions, detection);
  const launchTracker = new LaunchTracker(isas, machines);
  const panel = new MachinePanel(context.extensionUri, launchTracker);

  function detectVisibleFiles(): void {
    for (const { document } of window.visibleTextEditors) void detection.onVisible(document);
  }

  context.subscriptions.push(
    service,
    lab.watch(),
    // A browser cannot tell that the socket for events has fallen silent, but it can for this one.
    service.onDidLoseServer(() => lab.reconnect()),
    labFiles.watch(),
    machines.watch(),
    sessions.watch(),
    isas.watch(),
    machineIsas.watch(),
    assigner.watch(),
    window.onDidChangeVisibleTextEditors(detectVisibleFiles),
    workspace.onDidOpenTextDocument(detectVisibleFiles),
    workspace.onDidSaveTextDocument((document) => detection.onSaved(document)),
    workspace.onDidCloseTextDocument((document) => detection.onClosed(document)),

    debug.registerDebugConfigurationProvider(
      "steplab",
      new ConfigurationProvider(backends, detection, isas, lab, labFiles, machines),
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
    registerMembershipCommands(backends, lab, labFiles),
    registerHand(lab, sessions),
    registerPresentation(backends, lab, sessions, opener),
    registerHandouts(context.globalState, lab, sessions, machines, opener),
    registerNotes(lab, labFiles, sessions),
    registerExercises(backends, detection, isas, lab, labFiles, machines, texts),
    registerStatus(backends, lab, service),
  );
  detectVisibleFiles();
}
