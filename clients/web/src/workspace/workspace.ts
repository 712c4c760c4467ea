import { accounts } from "../api/accounts";
import { hasStatus, type Api } from "../api/api";
import { ownerKey } from "../api/backups";
import { retryDelay } from "../api/retry";
import { recall, remember } from "../api/storage";
import type { Hazard, Machine, MachineWithSource, Setup } from "../api/types";
import { ask } from "../machine-view/link";
import { MachineModel } from "../machine-view/model";
import type { LaunchArguments, ProgramDescription } from "../protocol/steplab-dap";
import { Store } from "../ui/store";
import { messageOf } from "../ui/words";
import { AssemblyError } from "./dap-connection";
import { Draft, withPlainLineEnds } from "./draft";
import { Session } from "./session";
import { StopRules, type Face } from "./stop-rules";

/** How soon text that was saved elsewhere shows here. */
const pollMs = 3000;

interface WorkspaceState {
  machine: MachineWithSource;
  /** The text of the program in the machine, with the editor's line ends. */
  programText?: string;
  face: Face;
  setup: Setup;
  isOffline: boolean;
  /** Why the last try to load the text failed. */
  loadProblem?: string;
  /** What the last reload said, where it gave the program its earlier input again. */
  repeatedInput?: string;
  /** Why this visitor can no longer reach the machine. */
  ended?: string;
}

/** One machine as a page has it open: its text, its debug session, and the ties between them. */
export class Workspace extends Store<WorkspaceState> {
  readonly draft: Draft;
  readonly session: Session;
  readonly model: MachineModel;
  readonly rules: StopRules;
  private program?: ProgramDescription;
  /** The text that the program was made from. For an image that is not the listing. */
  private loadedText?: string;
  private triedRevision?: number;
  private isLoading = false;
  private hasLoaded = false;
  private timer?: ReturnType<typeof setTimeout>;
  private isDisposed = false;

  constructor(
    private readonly api: Api,
    machine: MachineWithSource,
    readonly isOwner: boolean,
    hazards: Hazard[],
  ) {
    super({ machine, face: "draft", setup: recall(`setup.${machine.id}`) ?? {}, isOffline: false });
    this.draft = new Draft(api, machine.id, machine, {
      owner: ownerKey(api.lab, machine.ownerId),
      path: machine.path,
      hasSignedOut: () => !accounts.holds(api.token),
    });
    if (isOwner) this.draft.recover();
    this.session = new Session(api);
    this.model = new MachineModel(this.session);
    this.rules = new StopRules(this.session, machine.id, hazards);

    this.model.subscribe(() => this.noticeProgram());
    this.session.subscribe(() => this.session.value.isJoined || this.pollAfter(retryDelay(0)));
    void this.enter();
  }

  dispose(): void {
    this.isDisposed = true;
    clearTimeout(this.timer);
    this.model.dispose();
    this.session.dispose();
  }

  /** A machine that the daemon loaded from a file, or that an editor launched, keeps no drafts. */
  get canEdit(): boolean {
    return this.isOwner && this.value.machine.stored;
  }

  /** Whether the draft's lines are not those of the program in the machine. */
  get hasTwoFaces(): boolean {
    return this.value.programText !== undefined && this.value.programText !== this.draft.value.text;
  }

  /** Whether the machine does not run the text in the editor. */
  get isStale(): boolean {
    const isSameIsa = this.model.value.picture?.description.isa.id === this.value.machine.isa;
    return this.loadedText !== this.draft.value.text || !isSameIsa;
  }

  /** Whether there may be no program to attach to, so that loading one is the way in. */
  get isUnloaded(): boolean {
    const { state } = this.value.machine;
    return !this.session.value.isJoined && (state === "draft" || state === "error");
  }

  edit(text: string): void {
    if (text === this.draft.value.text) return;
    this.draft.edit(text);
    this.update({ face: "draft", loadProblem: undefined, repeatedInput: undefined });
  }

  show(face: Face): void {
    this.update({ face });
  }

  setBreakpoints(face: Face, lines: number[]): void {
    if (String(lines) === String(this.rules.value[face])) return;
    this.rules.setBreakpoints(face, lines);
    if (face === "program" || !this.isStale) this.sendRulesQuietly();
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
    const renamed = await this.api.send<Machine>("PATCH", `/machines/${machine.id}`, { name });
    this.update({ machine: { ...machine, name: renamed.name } });
  }

  async setIsa(isa: string): Promise<void> {
    await this.draft.saveWith({ isa });
    this.update({ machine: { ...this.value.machine, isa } });
    await this.setSetup({});
  }

  /** It rejects a setup that does not fit the program, and then keeps the one that it had. */
  async setSetup(setup: Setup): Promise<boolean> {
    const isLoaded = await this.load("restart", setup);
    remember(`setup.${this.value.machine.id}`, Object.keys(setup).length > 0 ? setup : undefined);
    this.update({ setup });
    return isLoaded;
  }

  /** Puts the draft in the machine, stopped at its entry. False if it cannot run. */
  restart(): Promise<boolean> {
    return this.load("restart");
  }

  /** The same, and the program gets the input that was typed before. */
  reload(): Promise<boolean> {
    return this.load("reload");
  }

  /** Back to the entry of the program in the machine, with the input that it was given. */
  async rewind(): Promise<boolean> {
    // The server would repeat this page's last launch, even if another has come since.
    if (this.hasLoaded) return this.restart();
    await this.session.request("restart");
    await this.model.refresh();
    return true;
  }

  private async load(how: "restart" | "reload", newSetup?: Setup): Promise<boolean> {
    await this.draft.save();
    const { machine, setup } = this.value;
    const args: LaunchArguments = {
      ...(newSetup ?? setup),
      machine: machine.name,
      program: machine.path,
      isa: machine.isa || undefined,
      source: this.draft.value.text,
      stopOnEntry: true,
    };
    this.isLoading = true;
    try {
      this.update({ repeatedInput: await this.launch(how, args) });
    } catch (failure) {
      if (hasStatus(failure, 0) || (newSetup && !(failure instanceof AssemblyError))) throw failure;
      this.update({ loadProblem: messageOf(failure), face: "draft" });
      return false;
    } finally {
      this.isLoading = false;
    }
    await this.model.refresh();
    this.loadedText = args.source;
    this.hasLoaded = true;
    const isa = this.model.value.picture?.description.isa.id ?? machine.isa;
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
      const { repeatsInput, message } = await ask(this.session, "steplab/reload", reload);
      if (repeatsInput) return message;
    }
    return undefined;
  }

  private async enter(): Promise<void> {
    await this.attach().catch(() => undefined);
    const isFresh = this.value.machine.state === "draft" && this.draft.value.text.trim() !== "";
    if (this.isOwner && isFresh) await this.restart().catch(() => undefined);
    this.pollAfter(pollMs);
  }

  private async attach(): Promise<void> {
    const { id, path, state, revision } = this.value.machine;
    if (this.session.value.isJoined || this.isLoading || state === "draft") return;
    // Text that does not assemble may or may not have an older program behind it.
    if (state === "error" && this.triedRevision === revision) return;
    try {
      await this.session.join("attach", { machine: id, program: path });
    } catch (failure) {
      if (state !== "error" || hasStatus(failure, 0)) throw failure;
      this.triedRevision = revision;
    }
  }

  private pollAfter(ms: number, failures = 0): void {
    clearTimeout(this.timer);
    if (this.isDisposed || this.value.ended) return;
    this.timer = setTimeout(() => void this.poll(failures), ms);
  }

  /** Also the way back after a drop: only HTTP tells a dead server from a revoked token. */
  private async poll(failures: number): Promise<void> {
    if (document.hidden && this.session.value.isJoined) return this.pollAfter(pollMs);
    try {
      const machine = await this.api.get<MachineWithSource>(`/machines/${this.value.machine.id}`);
      this.draft.offer(machine);
      this.update({ machine });
      await this.attach();
      this.update({ isOffline: false });
      this.pollAfter(pollMs);
    } catch (failure) {
      const ended = hasStatus(failure, 401, 403, 404) ? failure.message : undefined;
      this.update({ isOffline: true, ended });
      this.pollAfter(retryDelay(failures), failures + 1);
    }
  }

  private noticeProgram(): void {
    const program = this.model.value.picture?.description.program;
    if (!program || program === this.program) return;
    if (this.program) this.rules.moveWatches(this.program, program);
    this.program = program;
    const programText = withPlainLineEnds(program.text);
    const loadedText = withPlainLineEnds(program.imageText) || programText;
    if (programText !== this.value.programText || loadedText !== this.loadedText) {
      this.loadedText = loadedText;
      const isEdited = loadedText !== this.draft.value.text;
      // Staff come to see what runs, unless the trouble is that the text does not assemble.
      const isOnlooker = !this.isOwner && this.value.machine.state !== "error";
      const showsProgram = isOnlooker || (program.isListing && !isEdited);
      this.update({ programText, face: showsProgram ? "program" : "draft" });
      // Someone else may have launched it, and saved its text too.
      if (isEdited) this.pollAfter(0);
    }
    this.sendRulesQuietly();
  }

  /** They are sent again before each run, which is where a failure matters. */
  private sendRulesQuietly(): void {
    this.sendRules().catch(() => undefined);
  }
}
