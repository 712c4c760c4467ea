import type { DebugProtocol } from "@vscode/debugprotocol";
import * as vscode from "vscode";

import type { AttachResult, Description } from "../../../clients/web/src/protocol/steplab-dap";
import { asPlainText, LinkedError } from "../commands";
import { findDocument } from "../files";
import { findIsaComment } from "../isas/comment";
import type { IsaResolver } from "../isas/resolver";
import { type Assignment, isaArgumentsOf } from "../language/languages";
import { ProgramTexts } from "../machine-view/program-texts";
import { findLaunchIsa } from "./launch-isa";
import { filesOf, readLoadSources } from "./loaded-files";
import { openErrorLink, ownsProgram, programUri, readProgram, contentsOf } from "./program";
import { isQuestion } from "./questions";

type Request = DebugProtocol.Request;
type Response = DebugProtocol.Response;
type Event = DebugProtocol.Event;

interface Load {
  /** The response must name this command, which is the one that the editor sent. */
  command: string;
  /** This has what each of the files held. The key is a URI. */
  contents: Map<string, string | undefined>;
  configuration: vscode.DebugConfiguration;
  /** The configuration stood for this ISA, unless the server was left to tell. */
  isa?: Assignment;
  /** The server said that the machine has the ISA with this id. */
  machineIsa?: string;
  /** The description has a mistake here, so the request was never sent. */
  link?: Link;
}

/** The server has answered a request that gave it the program's text. */
export interface AnsweredLoad {
  configuration: vscode.DebugConfiguration;
  text?: string;
  isLaunch: boolean;
  /** This is false unless the machine is sure to have the text now. */
  isLoaded: boolean;
  machineId?: string;
}

/** This hears of each load, since a lab saves the loaded text over the one that it has. */
export interface LoadWatcher {
  /** It may change the file, or reject so that nothing is loaded. */
  beforeReload(configuration: vscode.DebugConfiguration): Promise<void>;
  afterLoad(load: AnsweredLoad): void;
}

type Link = Pick<DebugProtocol.Message, "url" | "urlLabel">;

/** These commands first reload an edited program. A step then stops at the first instruction. */
const forwardMoves = ["continue", "next", "stepIn", "stepOut"];

/** Keeps one session to the rule that what runs is what the editor shows. */
export class Reloader {
  /** This is the program as it was when the machine got it. */
  private loaded?: Load;
  /** These unanswered requests give the machine a program. The key is their `seq`. */
  private readonly loading = new Map<number, Load>();
  /** The server holds back breakpoints that were set in edited text until the next load. */
  private hasWaitingBreakpoints = false;
  /**
   * The last response was to this load. A typed `reload` may have been the program's input, so the
   * load counts only once a `steplab/program` event follows.
   */
  private answered?: Load;
  private lastStop?: Event;
  /** This is set while a message about text that did not load is on show. */
  private openFailure?: Promise<void>;
  isStale = false;

  constructor(
    private readonly session: vscode.DebugSession,
    private readonly isas: IsaResolver,
    private readonly watcher: LoadWatcher,
    private readonly onStaleChange: () => void,
  ) {}

  get uri(): vscode.Uri {
    return programUri(this.session.configuration.program);
  }

  /** Tells whether a file is the program, or one that is loaded with it. */
  hasFile(uri: vscode.Uri): boolean {
    return this.files.some((file) => `${file}` === `${uri}`);
  }

  /** Returns the first line, counted from 0, that differs from the loaded file, if one does. */
  firstEditedLine(document: vscode.TextDocument): number | undefined {
    const loaded = this.loaded?.contents.get(`${document.uri}`);
    if (document.getText() === loaded) return undefined;
    const lines = loaded?.split(/\r?\n/) ?? [];
    let line = 0;
    while (line < document.lineCount - 1 && document.lineAt(line).text === lines[line]) line++;
    return line;
  }

  /** Compares the editor's text and its ISA with those that were loaded. */
  async check(): Promise<boolean> {
    const isStale =
      (await this.isEdited()) || this.hasWaitingBreakpoints || (await this.hasNewIsa());
    if (isStale !== this.isStale) {
      this.isStale = isStale;
      this.onStaleChange();
    }
    return isStale;
  }

  /** Gives the request the program's present text, where it needs that. */
  async prepare(request: Request): Promise<Request> {
    const { command, arguments: args } = request;
    if (!ownsProgram(this.session)) return request;
    if (command === "attach") return this.load(request, args).then(() => request);
    if (command === "launch") return { ...request, arguments: await this.load(request, args) };
    if (command === "setBreakpoints") return this.withText(request);
    if (command === "stackTrace" && this.isStale) {
      return { ...request, arguments: { ...args, text: findDocument(this.uri)?.getText() } };
    }

    // A move throws the run away only if the user could see that it would.
    const wasMarked = this.isStale;
    if (forwardMoves.includes(command) && (await this.check()) && wasMarked) {
      const configuration = await this.load(request);
      const reload = { arguments: configuration, stopOnEntry: command !== "continue" };
      return { ...request, command: "steplab/reload", arguments: reload };
    }
    const isTypedReload =
      command === "evaluate" &&
      args.context === "repl" &&
      /^\s*(monitor\s+)?reload\s*$/i.test(args.expression);
    if (command === "restart" || command === "steplab/reload" || isTypedReload) {
      const configuration = await this.load(request, args?.arguments);
      return { ...request, arguments: { ...args, arguments: configuration } };
    }
    return request;
  }

  /** Returns the messages that the editor gets in place of one from the server. */
  translate(message: Response | Event): (Response | Event)[] {
    if ("event" in message) {
      if (message.event === "stopped") this.lastStop = message;
      if (message.event === "continued") this.lastStop = undefined;
      if (message.event === "steplab/program" && this.answered) this.markLoaded(this.answered);
      return [message];
    }
    // The answer to a question can come at any time, even between a load and its event.
    if (isQuestion(message.command)) return [message];
    const load = this.loading.get(message.request_seq);
    this.loading.delete(message.request_seq);
    this.answered = message.success ? load : undefined;
    if (load && load.command !== "attach") this.report(load, message);
    const response = { ...message, command: load?.command ?? message.command };
    if (!message.success) return this.afterFailure(response, load);

    if (load) load.machineIsa = (message.body as Partial<AttachResult> | undefined)?.machine?.isa;
    if (forwardMoves.includes(response.command)) this.lastStop = undefined;
    return [response];
  }

  private get files(): vscode.Uri[] {
    return filesOf(this.loaded?.configuration ?? this.session.configuration);
  }

  private report({ command, configuration, contents }: Load, { success, body }: Response): void {
    this.watcher.afterLoad({
      configuration,
      text: contents.get(`${this.uri}`),
      isLaunch: command === "launch",
      isLoaded: success && command !== "evaluate",
      machineId: (body as Partial<AttachResult> | undefined)?.machine?.id,
    });
  }

  private async isEdited(): Promise<boolean> {
    for (const file of this.files) {
      const now = await contentsOf(file);
      const loaded = this.loaded?.contents.get(`${file}`);
      if (loaded !== undefined && now !== undefined && now !== loaded) return true;
    }
    return false;
  }

  /** A description that has gone wrong counts as new, so that the next move reports it. */
  private async hasNewIsa(): Promise<boolean> {
    const { loaded } = this;
    if (!loaded) return false;
    const now = await this.isaOf(loaded.configuration);
    // To tie the file to an exercise names the ISA that the server had found by itself.
    if (!loaded.isa && now?.builtIn && now.builtIn === loaded.machineIsa) return false;
    const textOf = (isa: Assignment = {}) => JSON.stringify(isaArgumentsOf(isa));
    return loaded === this.loaded && (!!now?.problem || textOf(now) !== textOf(loaded.isa));
  }

  /** The loaded ISA stays if it is lost through no edit of the user's, as when the staff remove it. */
  private async isaOf(configuration: vscode.DebugConfiguration): Promise<Assignment | undefined> {
    const { loaded } = this;
    const now = await findLaunchIsa(this.isas, configuration, this.session.workspaceFolder);
    // An exercise may still have an older version of what the lab has removed.
    const isLost =
      !now || now.problem || (now.own && !now.localText && !this.isas.isInLab(now.own));
    if (!isLost || !loaded?.isa?.own) return now;
    const nameIn = (program = "") => {
      const comment = findIsaComment(program);
      return comment?.path ?? comment?.word;
    };
    const isUntouched =
      now?.localText === loaded.isa.localText &&
      configuration.isa === loaded.configuration.isa &&
      nameIn(await contentsOf(this.uri)) === nameIn(loaded.contents.get(`${this.uri}`));
    return isUntouched ? loaded.isa : now;
  }

  private markLoaded(load: Load): void {
    this.answered = undefined;
    load.machineIsa ??= this.loaded?.machineIsa;
    this.loaded = load;
    if (load.command === "attach") this.compareWithMachine(load).catch(() => {});
    this.hasWaitingBreakpoints = false;
    void this.check();
    // That error is no longer true, and an extension has no other way to take a message down.
    if (this.openFailure) void vscode.commands.executeCommand("notifications.hideToasts");
    this.openFailure = undefined;
  }

  /** An attach loads nothing, and the file may have been edited since the machine got its program. */
  private async compareWithMachine({ contents }: Load): Promise<void> {
    const { program }: Description = await this.session.customRequest("steplab/describe", {});
    const getText = () => contents.get(`${this.uri}`) ?? "";
    if (program.isListing || new ProgramTexts(program).fileOf({ getText }) === 0) return;
    contents.set(`${this.uri}`, program.text);
    await this.check();
  }

  /**
   * VS Code takes a failed restart for the end of the session, and then cannot even stop it. So it
   * is told that the request worked, and that the machine has stopped where it was.
   */
  private afterFailure(response: Response, load: Load | undefined) {
    const { command, message, body } = response;
    if (command !== "restart" && (!load || ["launch", "attach", "evaluate"].includes(command))) {
      return [response];
    }
    const outcome = load ? "The new text cannot run, so the old run stays." : "Cannot restart:";
    const shown = showFailure(`${outcome} ${message ?? ""}`, body?.error ?? load?.link).finally(
      () => {
        if (this.openFailure === shown) this.openFailure = undefined;
      },
    );
    this.openFailure = shown;
    const success = { ...response, success: true, message: undefined, body: {} };
    return this.lastStop ? [success, this.lastStop] : [success];
  }

  private async load({ seq, command }: Request, configuration = this.session.configuration) {
    const entry: Load = { command, configuration, contents: new Map() };
    this.loading.set(seq, entry);
    if (!["launch", "attach"].includes(command)) await this.watcher.beforeReload(configuration);
    for (const file of filesOf(configuration)) {
      // VS Code saves the files before a launch, so a reload does the same.
      const document = findDocument(file);
      if (command !== "launch" && document?.isDirty && !document.isUntitled) await document.save();
      entry.contents.set(`${file}`, await contentsOf(file));
    }
    entry.isa = await this.isaOf(configuration);
    const problem = entry.isa?.problem;
    if (problem instanceof LinkedError) entry.link = problem.link;
    if (problem) throw problem;
    const isa = entry.isa && isaArgumentsOf(entry.isa);
    const program = await readProgram(configuration.program);
    return {
      ...configuration,
      ...isa,
      ...program,
      loadSources: await readLoadSources(configuration),
    };
  }

  /** With the editor's text, the server can carry a breakpoint over later edits. */
  private async withText(request: Request): Promise<Request> {
    const { path, sourceReference } = request.arguments.source as DebugProtocol.Source;
    const uri = !sourceReference && path ? programUri(path) : undefined;
    const text = uri && this.hasFile(uri) ? findDocument(uri)?.getText() : undefined;
    if (text === undefined) return request;
    this.hasWaitingBreakpoints = await this.isEdited();
    await this.check();
    return { ...request, arguments: { ...request.arguments, text } };
  }
}

async function showFailure(message: string, error?: Link): Promise<void> {
  const words = asPlainText(message);
  const links = error?.url ? [{ title: error.urlLabel ?? "Go to the Line", url: error.url }] : [];
  const chosen = await vscode.window.showErrorMessage(words, ...links);
  if (chosen) await openErrorLink(chosen.url);
}
