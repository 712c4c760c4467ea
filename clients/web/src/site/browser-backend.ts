import {
  CallError,
  type Calls,
  maxExportBytes,
  type DraftText,
  type MachineHistory,
} from "../../../wasm/src/calls";
import type { Engine } from "../../../wasm/src/engine";
import { ApiError } from "../api/api";
import {
  isaChoiceOf,
  type Backend,
  type DraftFields,
  type NewProgram,
  type Socket,
  type Version,
} from "../api/backend";
import type { Changes } from "../api/changes";
import type {
  Catalogue,
  CheckedProgram,
  Exercise,
  Machine,
  MachineWithSource,
  OwnIsa,
  Report,
  MemberScores,
} from "../api/types";
import { isSameId, readIsa } from "../isas/descriptions";
import { base64Of } from "../shell/files";
import type { BrowserStore, StoredProgram } from "./browser-store";
import { EngineSocket } from "./engine-socket";
import { HistorySaver } from "./history-saver";

function existing(program: StoredProgram | undefined): StoredProgram {
  if (!program)
    throw new ApiError(
      "This browser has no such program. It may have been deleted. If someone sent you this " +
        "address, ask them for the link from Share instead.",
      404,
    );
  return program;
}

/** What the engine refuses is bad input, as it is to a daemon. */
function asApiError(failure: unknown): never {
  if (!(failure instanceof CallError)) throw failure;
  throw new ApiError(failure.message, 400, { needsIsa: failure.needsIsa });
}

function viewOf(program: StoredProgram): MachineWithSource {
  const { id, name, isa, ownIsa, path, source, revision, updated, exercise } = program;
  const { problem, history, loadSources, ignorePrivilege } = program;
  // A run does not outlast its page.
  const wasRunning = history?.state === "running";
  return {
    ...{
      id,
      name,
      isa,
      ownIsa,
      path,
      source,
      revision,
      updated,
      exercise,
      loadSources,
      ignorePrivilege,
    },
    state: problem ? "error" : wasRunning ? "stopped" : (history?.state ?? "draft"),
    message: problem || history?.message,
    steps: history?.steps ?? 0,
    ...{ owner: "", ownerId: "", stored: true, clients: [], url: "" },
  };
}

/** A framed copy is the page's own until its text is edited. Any other is the user's at once. */
export function isOwnWork({ isEmbedded, revision }: StoredProgram): boolean {
  return !isEmbedded || revision > 1;
}

/** Marks a record as changed by its user. It is then no longer what its link holds. */
function touched(program: StoredProgram): StoredProgram {
  const link = program.isEmbedded ? program.link : undefined;
  return { ...program, link, updated: new Date().toISOString() };
}

/** Keeps programs in this browser, and runs them in its workers. */
export class BrowserBackend implements Backend {
  readonly lostConnection = "The simulator has crashed. Your text is safe.";
  readonly canChangeIsas = true;
  readonly isas: Catalogue["isas"];
  readonly hazards: Catalogue["hazards"];
  readonly examples: Catalogue["examples"];
  /** A session that is closing still has a last history to save. */
  private readonly debuggers = new Map<string, EngineSocket>();
  private readonly histories: HistorySaver;

  constructor(
    readonly engine: Engine,
    readonly store: BrowserStore,
    catalogue: Catalogue,
  ) {
    ({ isas: this.isas, hazards: this.hazards, examples: this.examples } = catalogue);
    this.histories = new HistorySaver((id, newest) => this.storeHistory(id, newest));
  }

  get isForgetful(): boolean {
    return this.store.value.problem !== undefined;
  }

  get changes(): Changes {
    return this.store.changes;
  }

  readonly owns = () => true;
  readonly hasSignedOut = () => false;

  async listPrograms(): Promise<Machine[]> {
    return (await this.store.list("programs")).filter(isOwnWork).map(viewOf);
  }

  async readProgram(id: string): Promise<MachineWithSource> {
    return viewOf(existing(await this.store.get("programs", id)));
  }

  async createProgram({ exercise, ...program }: NewProgram): Promise<Machine> {
    const ownIsas = await this.listOwnIsas();
    const text = await this.engine.call("readProgram", { ...program, ownIsas }).catch(asApiError);
    return this.add({ ...text, name: program.name, exercise, followsList: !program.isaSource });
  }

  async importProgram(name: string, exported: File): Promise<Machine> {
    const base64 = await base64Of(exported, maxExportBytes);
    const { text, history } = await this.engine.call("readArchive", { base64 }).catch(asApiError);
    return this.add({ ...text, name, history });
  }

  /** It never replaces a program: a name that is taken is refused. */
  async add(program: Omit<StoredProgram, "id" | "revision" | "updated">): Promise<Machine> {
    const id = `p${crypto.getRandomValues(new BigUint64Array(1))[0]?.toString(36)}`;
    const name = await this.checkName(id, program.name);
    const record = { ...program, id, name, revision: 1, updated: new Date().toISOString() };
    await this.store.add("programs", record);
    return viewOf(record);
  }

  async renameProgram(id: string, typed: string): Promise<Machine> {
    const name = await this.checkName(id, typed);
    const rename = (old?: StoredProgram) => touched({ ...existing(old), name });
    return viewOf(await this.store.change("programs", id, rename));
  }

  async tieProgram(id: string, exercise: string): Promise<Machine> {
    const tie = (old?: StoredProgram) =>
      touched({ ...existing(old), exercise: exercise || undefined });
    return viewOf(await this.store.change("programs", id, tie));
  }

  deleteProgram(id: string): Promise<void> {
    return this.store.remove("programs", id);
  }

  async saveSource(id: string, { source, revision, isa, loadSources }: Version & DraftFields) {
    const edited = { ...existing(await this.store.get("programs", id)), source };
    if (loadSources) edited.loadSources = loadSources;
    if (isa !== undefined) {
      const listed = (await this.listOwnIsas()).find(({ id }) => id === isa);
      const ownIsa = listed ?? (edited.isa === isa ? edited.ownIsa : undefined);
      Object.assign(edited, { isa, ownIsa, followsList: listed ? true : edited.followsList });
    }
    const text = await this.assemble(edited);
    return this.store.change("programs", id, (old) => {
      const program = existing(old);
      if (program.revision !== revision) {
        throw new ApiError("the text was changed in another tab", 409, program);
      }
      // An autosave must not undo a replacement of the description in another tab.
      const { ownIsa, followsList } = isa === undefined ? program : edited;
      const saved = { ...program, ...text, ownIsa, followsList, loadSources: text.loadSources };
      return touched({ ...saved, revision: Math.max(revision + 1, Date.now()) });
    });
  }

  listOwnIsas(): Promise<OwnIsa[]> {
    return this.store.list("isas");
  }

  async addIsa({ path, sourceBase64 }: { path: string; sourceBase64: string }): Promise<OwnIsa> {
    const isa = await readIsa(this, { path, base64: sourceBase64 });
    const isSame = (id: string) => isSameId(id, isa.id);
    if (this.isas.some(({ id }) => isSame(id))) {
      throw new ApiError(`“${isa.id}” is built in; give the description an \`id\` of its own`, 409);
    }
    const old = (await this.listOwnIsas()).find(({ id }) => isSame(id));
    if (old && old.id !== isa.id) await this.removeIsa(old.id);
    await this.store.add("isas", isa);
    for (const program of await this.store.list("programs")) {
      if (isSame(program.isa) && program.followsList && !program.exercise)
        await this.followIsa(program.id, isa);
    }
    return isa;
  }

  removeIsa(id: string): Promise<void> {
    return this.store.remove("isas", id);
  }

  async checkIsa(request: Calls["readIsa"]["arguments"]) {
    const ownIsas = await this.listOwnIsas();
    return this.engine.call("readIsa", { ...request, ownIsas }).catch(asApiError);
  }

  /** Gives a program a newer description. Its history keeps the one that it ran with. */
  async followIsa(id: string, ownIsa: OwnIsa): Promise<void> {
    const program = await this.store.get("programs", id);
    if (!program || program.ownIsa?.source === ownIsa.source) return;
    const { problem } = await this.assemble({ ...program, isa: ownIsa.id, ownIsa });
    await this.store.change(
      "programs",
      id,
      (old) => old && touched({ ...old, isa: ownIsa.id, ownIsa, problem }),
    );
  }

  async listExercises(): Promise<Exercise[]> {
    return (await this.store.list("exercises")).map(({ exercise }) => exercise);
  }

  async readOwnScores(): Promise<MemberScores> {
    const stored = await this.store.list("exercises");
    return { scores: Object.fromEntries(stored.map(({ id, best }) => [id, best])) };
  }

  async check(
    id: string,
    program: { source: string; path: string },
    onProgress: (fraction: number) => void,
  ): Promise<Report> {
    const stored = await this.store.get("exercises", id);
    if (!stored)
      throw new ApiError("This browser has lost the exercise. Open its link again.", 404);
    const request = { exercise: stored.files, viewer: "student", ...program } as const;
    const graded = await this.engine.call("grade", request, { onProgress });
    const report = { ...graded, version: stored.exercise.version, time: new Date().toISOString() };
    const latest = { ...report, source: program.source };
    await this.store.change("exercises", id, (now = stored) => {
      const earlier = now.best?.outdated ? undefined : now.best;
      const score = Math.max(report.score, earlier?.score ?? 0);
      const checks = (earlier?.checks ?? 0) + 1;
      return { ...now, latest, best: { score, maxScore: report.maxScore, checks } };
    });
    return report;
  }

  async readLatestCheck(id: string): Promise<CheckedProgram | undefined> {
    return (await this.store.get("exercises", id))?.latest;
  }

  async connectDebugger(id: string): Promise<Socket> {
    const earlier = this.debuggers.get(id);
    if (earlier?.readyState === WebSocket.CLOSING) await earlier.session.closed;
    await this.histories.whenSaved(id);
    const history = await this.usableHistory(id);
    const socket = await EngineSocket.open(this.engine, "dap", {
      machine: history && { name: id, base64: history.base64 },
      onHistory: (changed) => this.histories.save(id, changed),
    });
    this.debuggers.set(id, socket);
    return socket;
  }

  connectLanguageServer(): Promise<Socket> {
    return EngineSocket.open(this.engine, "lsp");
  }

  /** The text is kept even if it makes the assembler crash. */
  private async assemble(program: StoredProgram): Promise<DraftText> {
    const { name, path, source, isa, ownIsa, loadSources } = program;
    return this.engine
      .call("readProgram", { name, path, source, loadSources, ...isaChoiceOf({ isa, ownIsa }) })
      .catch(() => ({ path, source, isa, ownIsa, loadSources, problem: "" }));
  }

  private async checkName(id: string, typed: string): Promise<string> {
    const { name } = await this.engine.call("cleanName", { name: typed }).catch(asApiError);
    if ((await this.listPrograms()).some((other) => other.name === name && other.id !== id)) {
      throw new ApiError(`you already have a program “${name}”`, 409);
    }
    return name;
  }

  /**
   * A newer version of the site may have written a history that this one cannot read. The program
   * then counts as a draft, so that its text still runs.
   */
  private async usableHistory(id: string): Promise<MachineHistory | undefined> {
    const { history } = existing(await this.store.get("programs", id));
    if (!history) return undefined;
    try {
      await this.engine.call("readArchive", { base64: history.base64 });
      return history;
    } catch (failure) {
      if (!(failure instanceof CallError)) throw failure;
      const asDraft = { ...history, state: "draft" } as const;
      await this.store.change("programs", id, (old) => old && { ...old, history: asDraft });
      return undefined;
    }
  }

  private storeHistory(id: string, history: MachineHistory): Promise<unknown> {
    return this.store.change("programs", id, (old) => old && touched({ ...old, history }));
  }
}
