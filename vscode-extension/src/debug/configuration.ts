import * as vscode from "vscode";

import type { Cause } from "../../../clients/web/src/protocol/questions";
import type { LaunchArguments } from "../../../clients/web/src/protocol/steplab-dap";
import { showFailure } from "../commands";
import type { Backends } from "../connection/backends";
import { parseLink } from "../connection/link";
import { baseName, findDocument, resolvePath } from "../files";
import { namesDescription } from "../isas/comment";
import type { IsaResolver } from "../isas/resolver";
import type { LabFiles } from "../lab/files";
import type { Lab } from "../lab/lab";
import type { OwnMachines } from "../lab/own-machines";
import type { Detection } from "../language/detection";
import { chosenIsa } from "../language/languages";
import { findLaunchIsa } from "./launch-isa";
import { resolveLoad } from "./loaded-files";
import { pickMachine } from "./machine-picker";
import { programName, programUri } from "./program";

/** Where `steplab serve` listens unless it is told otherwise. */
const defaultDaemon = "http://127.0.0.1:4711";

/** The Machine view takes a run with a `cause` to its failure. */
export type RunOptions = Partial<LaunchArguments> & { cause?: Cause };

/**
 * VS Code expands `${env:NAME}` and `${command:NAME}` in every string of a configuration. The options
 * may come from a lab, so they stay encoded until it has done that.
 */
export function launchConfiguration(uri: vscode.Uri, options: RunOptions = {}) {
  const name = baseName(uri.path);
  const encodedOptions = encodeURIComponent(JSON.stringify(options));
  return { type: "steplab", request: "launch", name, encodedOptions, program: programName(uri) };
}

function decodeOptions({ encodedOptions = "{}", ...config }: vscode.DebugConfiguration) {
  return { ...JSON.parse(decodeURIComponent(encodedOptions)), ...config };
}

/** F5 runs the file that is being edited, even while the Machine view has the focus. */
export function currentFile(): vscode.Uri {
  const tab = vscode.window.tabGroups.activeTabGroup.activeTab?.input;
  if (tab instanceof vscode.TabInputText) return tab.uri;
  const editor = vscode.window.visibleTextEditors.find(({ viewColumn }) => viewColumn);
  if (!editor) throw new Error("Open the program that you want to run first.");
  return editor.document.uri;
}

/** Completes a configuration, or makes one from nothing, so that F5 needs no launch.json. */
export class ConfigurationProvider implements vscode.DebugConfigurationProvider {
  constructor(
    private readonly backends: Backends,
    private readonly detection: Detection,
    private readonly isas: IsaResolver,
    private readonly lab: Lab,
    private readonly labFiles: LabFiles,
    private readonly machines: OwnMachines,
  ) {}

  async resolveDebugConfigurationWithSubstitutedVariables(
    folder: vscode.WorkspaceFolder | undefined,
    config: vscode.DebugConfiguration,
  ): Promise<vscode.DebugConfiguration | undefined> {
    try {
      return await (config.request === "attach"
        ? this.completeAttach({ ...config, load: resolveLoad(config.load, folder?.uri) })
        : this.completeLaunch(folder, decodeOptions(config)));
    } catch (error) {
      void showFailure(error);
      return undefined;
    }
  }

  /** Ctrl+F5 on a file brings only `noDebug`, and F5 nothing at all. */
  resolveDebugConfiguration(_: unknown, config: vscode.DebugConfiguration) {
    return config.type ? config : { ...launchConfiguration(currentFile()), ...config };
  }

  private async completeLaunch(
    folder: vscode.WorkspaceFolder | undefined,
    config: vscode.DebugConfiguration,
  ) {
    const server = config.server || this.backends.url;
    // A failure here is shown with its remedies. Later it would be only a debugger that fails to
    // start.
    if (server) await this.checkReachable(server);
    else await this.backends.simulator.choose();
    const isInLab = this.backends.isLab(server);
    // These may decide the program's ISA, and an older daemon does not say when they change.
    if (isInLab) await Promise.allSettled([this.lab.isas.refresh(), this.lab.exercises.refresh()]);

    const uri = config.program ? resolvePath(config.program, folder?.uri) : currentFile();
    if (namesDescription(uri.path)) {
      throw new Error(`${baseName(uri.path)} is no program. Open the one that you want to run.`);
    }
    const document = findDocument(uri);
    if (isInLab && !(await this.machines.update(uri))) return;
    const needsLanguage =
      document && !config.isa && !config.isaSource && !uri.path.endsWith(".steplab");
    if (needsLanguage && !config.server && !(await this.detection.require(document))) return;
    const machine = config.machine || (isInLab ? await this.machines.nameFor(uri) : undefined);
    if (isInLab && !machine) return;
    const completed = {
      // A failed run has its input already, and its Why? needs the room.
      internalConsoleOptions: config.cause ? "neverOpen" : "openOnSessionStart",
      // The new run replaces the old one, so there is nothing to warn of.
      suppressMultipleSessionWarning: true,
      isa: document && chosenIsa(document),
      ...this.setupOf(uri, config),
      ...config,
      machine,
      program: programName(uri),
      load: resolveLoad(config.load, folder?.uri),
      server,
    };
    // Each load reads the description anew. This only finds a mistake before the old run is ended.
    const found = await findLaunchIsa(this.isas, completed, folder);
    if (found?.problem) throw found.problem;
    return completed;
  }

  /** The file's exercise, or the machine that it was made from, may say how it is run. */
  private setupOf(file: vscode.Uri, config: vscode.DebugConfiguration) {
    const { loadSources, ignorePrivilege, start } = this.labFiles.setupOf(file) ?? {};
    // A test case or a launch.json that says how to begin must not get a mixture.
    const hasOwnStart = ["input", "io", "set", "call"].some((key) => config[key] !== undefined);
    return {
      ...(!hasOwnStart && start),
      ignorePrivilege,
      loadSources: config.load ? undefined : loadSources,
    };
  }

  private async checkReachable(server: string): Promise<void> {
    (await this.backends.open("dap", server)).close();
  }

  private async completeAttach(config: vscode.DebugConfiguration) {
    const server: string = config.server || (this.backends.url ?? defaultDaemon);
    const machine = config.machine || parseLink(server).machine;
    if (machine || config.follow) {
      await this.checkReachable(server);
      const setup = config.ownsProgram && this.setupOf(programUri(config.program), config);
      return { ...setup, ...config, server, machine: config.follow ? undefined : machine };
    }
    const picked = await pickMachine(await this.backends.server(server));
    return picked && { ...config, server, machine: picked.id, name: picked.title };
  }
}
