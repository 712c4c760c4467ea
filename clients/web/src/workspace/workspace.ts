// This folder is the page of one machine. The draft is the text in the editor, and the program is
// what the machine last loaded. The toolbar calls `RunControl`, which sends DAP requests through
// `Session`. An edit goes to `Draft`, which saves it in the back end. `Workspace` owns both.
import { fromBase64 } from "../../../wasm/src/base64";
import { hasStatus, Refused } from "../api/api";
import { isaChoiceOf, type Backend } from "../api/backend";
import { ownerKey } from "../api/backups";
import { Refresher } from "../api/refresher";
import { readStored, writeStored } from "../api/storage";
import type { Exercise, MachineWithSource, OwnIsa, Setup } from "../api/types";
import { customRequest, MachineModel } from "../machine-view/model";
import type { LaunchArguments, LoadSource, ProgramDescription } from "../protocol/steplab-dap";
import { baseName } from "../shell/files";
import { messageOf } from "../ui/format";
import { Store } from "../ui/store";
import { AssemblyError } from "./dap-connection";
import { sourceFileOf } from "./downloads";
import { Draft, withPlainLineEnds } from "./draft";
import { findOther, nameOfOther, withFiles } from "./loaded-files";
import { Session } from "./session";
import { StopRules, type TextKind } from "./stop-rules";

interface Unreachable {
  headline: string;
  advice: string;
}

interface WorkspaceState {
  machine: MachineWithSource;
  /** This is the text of the program in the machine, with the editor's line ends. */
  programText?: string;
  textKind: TextKind;
  /** The page shows this other file of the program, in place of either text. */
  fileName?: string;
  setup: Setup;
  /** This says why the last attempt to reach the machine failed. The page tries again. */
  offlineReason?: string;
  /** This says why the last attempt to load the text failed. */
  loadProblem?: string;
  /** This is the last reload's message, if it gave the program its earlier input again. */
  repeatedInput?: string;
  /** This says why the user can no longer reach the machine. */
  unreachable?: Unreachable;
}

/** Gives the reason for a failure that no further attempt can get past. */
function whyUnreachable(failure: unknown): Unreachable | undefined {
  if (failure instanceof Refused) return failure;
  if (hasStatus(failure, 404))
    return {
      headline: "This program has been deleted",
      advice: "Its text is now only on this page.",
    };
  return hasStatus(failure, 403)
    ? { headline: "This machine is out of reach", advice: failure.message }
    : undefined;
}

function hasFile(files: LoadSource[] | undefined, fileName: string): boolean {
  return files?.some(({ name }) => baseName(name) === fileName) ?? false;
}

/** Ties together the draft and the debug session of the machine that a page has open. */
export class Workspace extends Store<WorkspaceState> {
  readonly isOwner: boolean;
  readonly draft: Draft;
  readonly session: Session;
  readonly model: MachineModel;
  readonly rules: StopRules;
  /** The machine does not have the files that are to be loaded now. */
  hasNewFiles: boolean;
  private followedStop?: string;
  private program?: ProgramDescription;
  /** The program was made from this text. For an image, it is the image and not its listing. */
  private loadedText?: string;
  private exercise?: Exercise;
  /** The back end has this description for the draft. In a lab it is the lab's latest. */
  private storedIsa?: OwnIsa;
  private triedRevision?: number;
  private isLoading = false;
  private hasLoaded = false;
  private readonly refresher = new Refresher(() => this.refresh());
  private readonly stopListening: () => void;
  private readonly started: Promise<void>;

  constructor(
    private readonly backend: Backend,
    machine: MachineWithSource,
  ) {
    super({
      machine,
      textKind: "draft",
      setup: readStored(`setup.${machine.id}`) ?? {
        ...machine.setup,
        ...(machine.ignorePrivilege && { ignorePrivilege: true }),
      },
    });
    this.isOwner = backend.owns(machine);
    this.storedIsa = machine.ownIsa;
    this.hasNewFiles = machine.state === "error" && Boolean(machine.loadSources?.length);
    this.draft = new Draft(backend, machine.id, machine, {
      owner: ownerKey(backend.lab, machine.ownerId),
      fileName: () => sourceFileOf(this.value.machine, "", backend.isas).name,
      hasSignedOut: () => backend.hasSignedOut(),
    });
    if (this.isOwner) this.draft.recover();
    this.session = new Session(backend, machine.id);
    this.model = new MachineModel(this.session);
    this.rules = new StopRules(this.session, machine.id, backend.hazards);

    this.model.subscribe(() => this.checkForNewProgram());
    this.model.subscribe(() => this.followFocus());
    this.session.subscribe(() => this.session.value.isAttached || this.refresher.request());
    // Newer text that came during an edit is taken if that edit is then undone.
    this.draft.subscribe(() => this.draft.followServer(this.value.machine));
    const topics = [`machine/${machine.id}`, "isas"] as const;
    this.stopListening = backend.changes.listen(topics, this.refresher.request);
    this.started = this.start();
    // The machine may have changed since it was read, before anything listened.
    this.refresher.request();
  }

  dispose(): void {
    this.stopListening();
    this.refresher.dispose();
    this.model.dispose();
    this.session.dispose();
  }

  /** A machine that the daemon loaded from a file, or that an editor launched, keeps no drafts. */
  get canEdit(): boolean {
    return this.isOwner && this.value.machine.stored;
  }

  /** This is true after an edit, and for an image, whose program is shown as a listing. */
  get draftDiffersFromProgram(): boolean {
    return this.value.programText !== undefined && this.value.programText !== this.draft.value.text;
  }

  get shownTextKind(): TextKind {
    return this.draftDiffersFromProgram ? this.value.textKind : "draft";
  }

  /** This is the text of the program's own file, as the page shows it. */
  get shownText(): string {
    return this.shownTextKind === "draft" ? this.draft.value.text : (this.value.programText ?? "");
  }

  /** This is true when the machine does not run the text in the editor. */
  get isStale(): boolean {
    return this.loadedText !== this.draft.value.text || this.hasOtherIsa || this.hasNewFiles;
  }

  /** Run loads the user's own files and then the exercise's. Check loads only the exercise's. */
  get loadSources(): LoadSource[] {
    return withFiles(this.value.machine.loadSources ?? [], this.exercise?.loadSources ?? []);
  }

  /** These are the names of the files that Run loads and Check does not. */
  get uncheckedFiles(): string[] {
    const names = this.loadSources.map(({ name }) => baseName(name));
    return names.filter((name) => !hasFile(this.exercise?.loadSources, name));
  }

  /** This names the other file that is on show, unless the program no longer has it. */
  get shownFile(): string | undefined {
    const { fileName } = this.value;
    if (fileName === undefined) return undefined;
    return hasFile(this.loadSources, fileName) || findOther(this.program, fileName)
      ? fileName
      : undefined;
  }

  canRemove(fileName: string): boolean {
    const isOwn = hasFile(this.value.machine.loadSources, fileName);
    return this.canEdit && isOwn && !hasFile(this.exercise?.loadSources, fileName);
  }

  /** This is true when the draft has changed its ISA, or that has a new description. */
  get hasOtherIsa(): boolean {
    const { isa, ownIsa } = this.value.machine;
    const loaded = this.model.value.machineData?.description.isa;
    return loaded?.id !== isa || loaded.source !== ownIsa?.source;
  }

  /** This is true when there may be no program to attach to, so that one must be launched. */
  get isUnloaded(): boolean {
    const { state } = this.value.machine;
    return !this.session.value.isAttached && (state === "draft" || state === "error");
  }

  edit(text: string): void {
    if (text === this.draft.value.text) return;
    this.draft.edit(text);
    this.update({ textKind: "draft", loadProblem: undefined, repeatedInput: undefined });
  }

  show(textKind: TextKind): void {
    this.update({ textKind });
  }

  /** Takes a file's name, or its number in a `Position`. Without one, it shows the program's own. */
  showFile(file?: string | number): void {
    const other = typeof file === "number" ? this.program?.others?.[file - 1] : undefined;
    this.update({ fileName: typeof file === "string" ? file : other && nameOfOther(other) });
  }

  /** Saves the files that are loaded before the program, and starts it again with them. */
  async setLoadSources(loadSources: LoadSource[]): Promise<void> {
    await this.draft.saveWith({ loadSources });
    this.hasNewFiles = true;
    this.update({ machine: { ...this.value.machine, loadSources } });
    await this.restart();
  }

  setBreakpoints(textKind: TextKind, lines: number[]): void {
    if (String(lines) === String(this.rules.value[textKind])) return;
    this.rules.setBreakpoints(textKind, lines);
    if (textKind === "program" || !this.isStale) this.sendRulesQuietly();
  }

  /** A run that is under way obeys the change at once. */
  changeRules(change: (rules: StopRules) => void): void {
    change(this.rules);
    this.sendRulesQuietly();
  }

  async sendRules(): Promise<void> {
    if (this.program)
      await this.rules.send(this.program, this.loadedText === this.draft.value.text);
  }

  async rename(name: string): Promise<void> {
    const { machine } = this.value;
    const renamed = await this.backend.renameProgram(machine.id, name);
    this.update({ machine: { ...machine, name: renamed.name } });
  }

  /** Takes an exercise's id, or "" for none. */
  async tie(exercise: string): Promise<void> {
    const tied = await this.backend.tieProgram(this.value.machine.id, exercise);
    this.update({ machine: { ...this.value.machine, exercise: tied.exercise } });
  }

  /** Work on an exercise uses the exercise's own description, so that Run agrees with Check. */
  setExercise(exercise: Exercise | undefined): void {
    const files = JSON.stringify(this.loadSources);
    this.exercise = exercise;
    if (this.program && files !== JSON.stringify(this.loadSources)) this.hasNewFiles = true;
    this.setMachine({ ...this.value.machine, ownIsa: this.storedIsa });
  }

  async setIsa(isa: string): Promise<void> {
    await this.draft.saveWith({ isa });
    const { ownIsa } = await this.backend.readProgram(this.value.machine.id);
    this.setMachine({ ...this.value.machine, isa, ownIsa });
    await this.setSetup({});
  }

  /** It rejects a setup that does not fit the program, and then keeps the one that it had. */
  async setSetup(setup: Setup): Promise<boolean> {
    const isLoaded = await this.load("restart", setup);
    // An empty one is stored too, since it overrides the one that the machine came with.
    writeStored(`setup.${this.value.machine.id}`, setup);
    this.update({ setup });
    return isLoaded;
  }

  /** Loads the draft into the machine, stopped at its entry. Resolves to false if it cannot run. */
  restart(): Promise<boolean> {
    return this.load("restart");
  }

  /** Restarts, and gives the program the input that was typed before. */
  reload(): Promise<boolean> {
    return this.load("reload");
  }

  /** Goes back to the entry of the program in the machine, with the input that it was given. */
  async rewind(): Promise<boolean> {
    // The server would repeat this page's last launch, even if another has come since.
    if (this.hasLoaded) return this.restart();
    await this.session.request("restart");
    await this.model.refresh();
    return true;
  }

  /** Says why the draft does not assemble. It gives nothing if the draft cannot be saved. */
  async findAssemblyError(): Promise<string | undefined> {
    try {
      await this.draft.save();
      const { state, message } = await this.backend.readProgram(this.value.machine.id);
      return state === "error" ? message : undefined;
    } catch {
      return undefined;
    }
  }

  /** Gives the machine with its whole past, as the bytes of a `.steplab` file. */
  async export(): Promise<Uint8Array<ArrayBuffer>> {
    return fromBase64((await customRequest(this.session, "steplab/export", {})).base64);
  }

  private setMachine(machine: MachineWithSource): void {
    const { isa, ownIsa } = machine;
    const source = isa === this.exercise?.isa ? this.exercise.isaSource : undefined;
    this.storedIsa = ownIsa;
    this.draft.isaSource = source === ownIsa?.source ? undefined : source;
    this.update({
      machine: ownIsa && source ? { ...machine, ownIsa: { ...ownIsa, source } } : machine,
    });
  }

  private async load(how: "restart" | "reload", newSetup?: Setup): Promise<boolean> {
    await this.draft.save();
    const { machine, setup } = this.value;
    const args: LaunchArguments = {
      ...(newSetup ?? setup),
      ...(this.exercise?.ignorePrivilege && { ignorePrivilege: true }),
      loadSources: this.loadSources,
      machine: machine.name,
      program: machine.path,
      ...isaChoiceOf(machine),
      source: this.draft.value.text,
      stopOnEntry: true,
    };
    this.isLoading = true;
    try {
      this.update({ repeatedInput: await this.launch(how, args) });
    } catch (failure) {
      if (hasStatus(failure, 0) || (newSetup && !(failure instanceof AssemblyError))) throw failure;
      this.update({ loadProblem: messageOf(failure), textKind: "draft" });
      return false;
    } finally {
      this.isLoading = false;
    }
    await this.model.refresh();
    this.loadedText = args.source;
    this.hasLoaded = true;
    this.hasNewFiles = false;
    const isa = this.model.value.machineData?.description.isa.id ?? machine.isa;
    this.update({ loadProblem: undefined, machine: { ...this.value.machine, isa } });
    return true;
  }

  /** Resolves to the reload's message if the program gets its earlier input again. */
  private async launch(how: "restart" | "reload", args: LaunchArguments) {
    if (this.isUnloaded) {
      await this.session.join("launch", args);
    } else if (how === "restart") {
      await this.session.request("restart", { arguments: args });
    } else {
      const reload = { arguments: args, stopOnEntry: true };
      const { repeatsInput, message } = await customRequest(this.session, "steplab/reload", reload);
      if (repeatsInput) return message;
    }
    return undefined;
  }

  private async start(): Promise<void> {
    await this.attach().catch(() => undefined);
    const isFresh = this.value.machine.state === "draft" && this.draft.value.text.trim() !== "";
    if (this.isOwner && isFresh) await this.restart().catch(() => undefined);
  }

  private async attach(): Promise<void> {
    const { id, path, state, revision } = this.value.machine;
    if (this.session.value.isAttached || this.isLoading || state === "draft") return;
    // Text that does not assemble may or may not have an older program behind it.
    if (state === "error" && this.triedRevision === revision) return;
    try {
      await this.session.join("attach", { machine: id, program: path });
    } catch (failure) {
      if (state !== "error" || hasStatus(failure, 0)) throw failure;
      this.triedRevision = revision;
    }
  }

  /** This also reconnects, since only HTTP tells a dead server from a revoked token. */
  private async refresh(): Promise<void> {
    await this.started;
    try {
      const machine = await this.backend.readProgram(this.value.machine.id);
      this.draft.followServer(machine);
      // A save may have overtaken this answer.
      if (machine.revision < this.draft.revision)
        machine.loadSources = this.value.machine.loadSources;
      this.setMachine(machine);
      if (this.value.unreachable) {
        this.update({ unreachable: undefined });
        // The draft's status tells of a failure.
        this.draft.save().catch(() => undefined);
      }
      await this.attach();
      this.update({ offlineReason: undefined });
    } catch (failure) {
      // A refusal takes the place of "deleted", which is how the end of a lab may first show.
      const unreachable = whyUnreachable(failure) ?? this.value.unreachable;
      this.update({ offlineReason: messageOf(failure), unreachable });
      if (!unreachable) throw failure;
    }
  }

  private checkForNewProgram(): void {
    const program = this.model.value.machineData?.description.program;
    if (!program || program === this.program) return;
    if (this.program) this.rules.moveWatches(this.program, program);
    this.program = program;
    const programText = withPlainLineEnds(program.text);
    const loadedText = withPlainLineEnds(program.imageText) || programText;
    if (programText !== this.value.programText || loadedText !== this.loadedText) {
      this.loadedText = loadedText;
      const isEdited = loadedText !== this.draft.value.text;
      // Staff come to see what runs, unless the trouble is that the text does not assemble.
      const isObserver = !this.isOwner && this.value.machine.state !== "error";
      const showsProgram = isObserver || (program.isListing && !isEdited);
      this.update({ programText, textKind: showsProgram ? "program" : "draft" });
      // Someone else may have launched it, and saved its text too.
      if (isEdited) this.refresher.request();
    }
    this.sendRulesQuietly();
  }

  /** Each new stop brings its file into view. */
  private followFocus(): void {
    const state = this.model.value.machineData?.state;
    if (!state || state.status === "running") return;
    const stop = `${state.step} ${state.focus.file}`;
    if (stop === this.followedStop) return;
    this.followedStop = stop;
    this.showFile(state.focus.file);
  }

  /** A failure is ignored here, because the rules are sent again before each run. */
  private sendRulesQuietly(): void {
    this.sendRules().catch(() => undefined);
  }
}
