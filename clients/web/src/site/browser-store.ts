import type { DraftText, ExerciseFiles, MachineHistory } from "../../../wasm/src/calls";
import { ApiError } from "../api/api";
import type { Topic } from "../api/events";
import type { BestScore, CheckedProgram, Exercise, OwnIsa } from "../api/types";
import { Store } from "../ui/store";
import { TabChanges } from "./tab-changes";

// These records are what students keep in their browsers, and docs/site.md lists them. Older copies
// of the site on the same host read them too, so a new field must be optional.

export interface StoredProgram extends DraftText {
  id: string;
  name: string;
  /** It is 1 until the text is edited, and then grows. No two tabs give an edit the same one. */
  revision: number;
  updated: string;
  history?: MachineHistory;
  /** The program is the user's work on the exercise with this id. */
  exercise?: string;
  /** The program took its ISA from the user's list, and so gets each replacement of it. */
  followsList?: boolean;
  /** The program is a copy from this link. It was shown in a frame if `isEmbedded` is set. */
  link?: string;
  isEmbedded?: boolean;
}

export interface StoredExercise {
  /** This is the address of the exercise's file. */
  id: string;
  exercise: Exercise;
  files: ExerciseFiles;
  /** This is as the engine gives it. An earlier release stored none. */
  casesDigest?: string;
  best?: BestScore;
  latest?: CheckedProgram;
}

interface Tables {
  programs: StoredProgram;
  exercises: StoredExercise;
  isas: OwnIsa;
}

/** A new table needs a new database, since a new version would lock older copies of the site out. */
const databaseOf: Record<keyof Tables, string> = {
  programs: "steplab",
  exercises: "steplab",
  isas: "steplab-isas",
};
const databaseVersion = 1;

function resultOf<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

function committed(transaction: IDBTransaction): Promise<unknown> {
  return new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
    // A page that is being closed runs no further task in which to commit by itself.
    transaction.commit();
  });
}

/** This is a record that the browser has refused, with the revision of the one that it has. */
interface Unstored<Record> {
  record: Record;
  storedRevision?: number;
}

function revisionOf(record: object | undefined): number | undefined {
  return (record as { revision?: number } | undefined)?.revision;
}

function topicsOf(name: keyof Tables, id: string, old?: object, now?: object): Topic[] {
  if (name !== "programs") return [name];
  // Each stop of a run stores a history, which only the list of programs need hear of.
  const [before, after] = [old, now].map((it) => (it as StoredProgram | undefined)?.history);
  return before && after && before !== after ? ["machines"] : ["machines", `machine/${id}`];
}

const noAnswer = () => new ApiError("This browser’s storage does not answer.", 0);

/**
 * Keeps records in IndexedDB. One that the browser refuses is kept in memory instead, so that the
 * page goes on working, and `problem` says why until it has been stored.
 */
export class BrowserStore extends Store<{ problem?: "forbidden" | "full" }> {
  readonly changes = new TabChanges();
  private readonly databases = new Map<string, Promise<IDBDatabase>>();
  /** Once this is set, a record that cannot be read may well exist. */
  private hasOpened = false;
  private readonly unstored: { [Name in keyof Tables]: Map<string, Unstored<Tables[Name]>> } = {
    programs: new Map(),
    exercises: new Map(),
    isas: new Map(),
  };
  /** Changes are made one at a time, so that none works on a record that is about to be replaced. */
  private changing: Promise<unknown> = Promise.resolve();

  constructor() {
    super({});
  }

  /** This is true if text that the user has typed would be lost with the page. */
  get hasUnsavedWork(): boolean {
    return [...this.unstored.programs.values()].some(
      ({ record, storedRevision = 1 }) => record.revision !== storedRevision,
    );
  }

  async list<Name extends keyof Tables>(name: Name): Promise<Tables[Name][]> {
    await this.changing;
    const read = await this.read<Tables[Name][]>(name, "readonly", (table) => table.getAll());
    const all = new Map(read?.result?.map((record) => [record.id, record]));
    for (const [id, { record }] of this.unstored[name]) all.set(id, record);
    return [...all.values()];
  }

  async get<Name extends keyof Tables>(name: Name, id: string): Promise<Tables[Name] | undefined> {
    await this.changing;
    const read = await this.read<Tables[Name]>(name, "readonly", (table) => table.get(id));
    return this.newest(name, id, read);
  }

  /** Stores a record that has a new id. */
  add<Name extends keyof Tables>(name: Name, record: Tables[Name]): Promise<unknown> {
    this.unstored[name].set(record.id, { record });
    return this.change(name, record.id, () => record);
  }

  /**
   * Replaces a record by what `edit` makes of it, with no other tab's change in between. If `edit`
   * throws or gives nothing, nothing changes.
   */
  change<Name extends keyof Tables, New extends Tables[Name] | undefined>(
    name: Name,
    id: string,
    edit: (old: Tables[Name] | undefined) => New,
  ): Promise<New> {
    return this.inTurn(async () => {
      const read = await this.read<Tables[Name]>(name, "readwrite", (table) => table.get(id));
      const old = this.newest(name, id, read);
      const record = edit(old);
      if (!record) return record;
      const unstored = this.unstored[name];
      const storedRevision = read ? revisionOf(read.result) : unstored.get(id)?.storedRevision;
      unstored.set(id, { record, storedRevision });
      if (read && (await this.write(read.table, (table) => table.put(record))))
        this.forget(name, id);
      this.changes.announce(topicsOf(name, id, old, record));
      return record;
    });
  }

  remove(name: keyof Tables, id: string): Promise<void> {
    return this.inTurn(async () => {
      const read = await this.read(name, "readwrite", (table) => table.get(id));
      const isGone = read
        ? await this.write(read.table, (table) => table.delete(id))
        : !this.hasOpened;
      if (!isGone) throw noAnswer();
      this.forget(name, id);
      this.changes.announce(topicsOf(name, id));
    });
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const done = this.changing.then(work);
    this.changing = done.catch(() => undefined);
    return done;
  }

  /** An unstored record stands for the stored one, unless another tab has edited that since. */
  private newest<Name extends keyof Tables>(
    name: Name,
    id: string,
    read?: { result?: Tables[Name] },
  ) {
    const unstored = this.unstored[name].get(id);
    if (!read && !unstored && this.hasOpened) throw noAnswer();
    if (!read?.result || !unstored) return unstored?.record ?? read?.result;
    if (revisionOf(read.result) === unstored.storedRevision) return unstored.record;
    this.forget(name, id);
    return read.result;
  }

  private forget(name: keyof Tables, id: string): void {
    this.unstored[name].delete(id);
    this.clearProblem();
  }

  /** Begins a transaction. It gives nothing if the database cannot be read. */
  private async read<T>(
    name: keyof Tables,
    mode: IDBTransactionMode,
    ask: (table: IDBObjectStore) => IDBRequest,
  ): Promise<{ table: IDBObjectStore; result?: T } | undefined> {
    // A browser may close the database at any time, as Safari does in a tab that is out of sight.
    for (let attempts = 2; ;) {
      try {
        const table = (await this.open(databaseOf[name])).transaction(name, mode).objectStore(name);
        const result = await resultOf<T>(ask(table));
        this.clearProblem();
        return { table, result };
      } catch (failure) {
        this.databases.delete(databaseOf[name]);
        if (--attempts === 0) return this.noteFailure(failure);
      }
    }
  }

  private async write(
    table: IDBObjectStore,
    ask: (table: IDBObjectStore) => unknown,
  ): Promise<boolean> {
    try {
      ask(table);
      await committed(table.transaction);
      return true;
    } catch (failure) {
      this.noteFailure(failure);
      return false;
    }
  }

  private async open(name: string): Promise<IDBDatabase> {
    let opening = this.databases.get(name);
    if (!opening) {
      const request = indexedDB.open(name, databaseVersion);
      request.onupgradeneeded = () => {
        for (const [table, database] of Object.entries(databaseOf)) {
          if (database === name) request.result.createObjectStore(table, { keyPath: "id" });
        }
      };
      this.databases.set(name, (opening = resultOf(request)));
    }
    const database = await opening;
    this.hasOpened = true;
    // A newer version of the site, in another tab, cannot upgrade the database while it is open.
    database.onversionchange = () => database.close();
    return database;
  }

  private noteFailure(failure: unknown): undefined {
    const isFull = failure instanceof DOMException && failure.name === "QuotaExceededError";
    const problem = isFull ? "full" : "forbidden";
    if (problem !== this.value.problem) this.update({ problem });
  }

  private clearProblem(): void {
    const isAllStored = Object.values(this.unstored).every(({ size }) => size === 0);
    if (isAllStored && this.value.problem) this.update({ problem: undefined });
  }
}
