import type { DraftText, ExerciseFiles, MachineHistory } from "../../../wasm/src/calls";
import type { BestScore, Exercise } from "../api/types";
import { Store } from "../ui/store";

// These records are what students keep in their browsers. docs/site.md lists them, and a change to
// one needs a new `databaseVersion` with an upgrade.

export interface StoredProgram extends DraftText {
  id: string;
  name: string;
  revision: number;
  updated: string;
  history?: MachineHistory;
  /** The program is the user's work on the exercise with this id. */
  exercise?: string;
  /** The program is a copy from this link. It was shown in a frame if `isEmbedded` is set. */
  link?: string;
  isEmbedded?: boolean;
}

export interface StoredExercise {
  /** This is the address of the exercise's file. */
  id: string;
  exercise: Exercise;
  files: ExerciseFiles;
  best?: BestScore;
}

interface Tables {
  programs: StoredProgram;
  exercises: StoredExercise;
}

const databaseVersion = 1;

function resultOf<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/**
 * Keeps records in IndexedDB. One that the browser refuses is kept in memory instead, so that the
 * page goes on working, and `problem` says why until it has been stored.
 */
export class BrowserStore extends Store<{ problem?: "forbidden" | "full" }> {
  private database?: Promise<IDBDatabase>;
  /** These take the place of what the database has. `undefined` stands for a deleted record. */
  private readonly unstored: { [Name in keyof Tables]: Map<string, Tables[Name] | undefined> } = {
    programs: new Map(),
    exercises: new Map(),
  };
  /** Changes are made one at a time, so that none works on a record that is about to be replaced. */
  private changing: Promise<unknown> = Promise.resolve();

  constructor() {
    super({});
  }

  /** This is true if text that the user has typed would be lost with the page. */
  get hasUnsavedWork(): boolean {
    return [...this.unstored.programs.values()].some((program) => program && program.revision > 1);
  }

  async list<Name extends keyof Tables>(name: Name, id?: string): Promise<Tables[Name][]> {
    await this.changing;
    const stored = await this.open()
      .then((database) =>
        resultOf<Tables[Name][]>(database.transaction(name).objectStore(name).getAll(id)),
      )
      .catch((failure) => this.noteFailure(failure) ?? []);
    const unstored = this.unstored[name];
    return [...stored.filter((record) => !unstored.has(record.id)), ...unstored.values()].filter(
      (record): record is Tables[Name] => record !== undefined && (!id || record.id === id),
    );
  }

  async get<Name extends keyof Tables>(name: Name, id: string): Promise<Tables[Name] | undefined> {
    return (await this.list(name, id))[0];
  }

  /**
   * Replaces a record by what `edit` makes of it, with no other tab's change in between. `edit`
   * deletes it by giving nothing, and leaves it as it is by throwing.
   */
  change<Name extends keyof Tables, New extends Tables[Name] | undefined>(
    name: Name,
    id: string,
    edit: (old: Tables[Name] | undefined) => New,
  ): Promise<New> {
    const changed = this.changing.then(() => this.changeNow(name, id, edit));
    this.changing = changed.catch(() => undefined);
    return changed;
  }

  private async changeNow<Name extends keyof Tables, New extends Tables[Name] | undefined>(
    name: Name,
    id: string,
    edit: (old: Tables[Name] | undefined) => New,
  ): Promise<New> {
    const unstored = this.unstored[name];
    const read = await this.beginChange(name, id).catch((failure) => this.noteFailure(failure));
    const record = edit(unstored.has(id) ? unstored.get(id) : read?.record);
    unstored.set(id, record);
    if (!read) return record;
    try {
      await read.commit(record);
      unstored.delete(id);
      if (Object.values(this.unstored).every(({ size }) => size === 0)) this.setProblem(undefined);
    } catch (failure) {
      this.noteFailure(failure);
    }
    return record;
  }

  private async beginChange<Name extends keyof Tables>(name: Name, id: string) {
    const transaction = (await this.open()).transaction(name, "readwrite");
    const table = transaction.objectStore(name);
    return {
      record: await resultOf<Tables[Name] | undefined>(table.get(id)),
      commit: (record: Tables[Name] | undefined) =>
        new Promise((resolve, reject) => {
          transaction.oncomplete = resolve;
          transaction.onabort = () => reject(transaction.error);
          if (record) table.put(record);
          else table.delete(id);
          // A page that is being closed runs no further task in which to commit by itself.
          transaction.commit();
        }),
    };
  }

  private async open(): Promise<IDBDatabase> {
    if (!this.database) {
      const request = indexedDB.open("steplab", databaseVersion);
      request.onupgradeneeded = () => {
        for (const name of Object.keys(this.unstored)) {
          request.result.createObjectStore(name, { keyPath: "id" });
        }
      };
      this.database = resultOf(request);
    }
    const database = await this.database;
    // A newer version of the site, in another tab, cannot upgrade the database while it is open.
    database.onversionchange = () => database.close();
    return database;
  }

  /** The database is opened anew for the next use, in case the browser had only closed it. */
  private noteFailure(failure: unknown): undefined {
    void this.database?.then(
      (database) => database.close(),
      () => undefined,
    );
    this.database = undefined;
    const isFull = failure instanceof DOMException && failure.name === "QuotaExceededError";
    this.setProblem(isFull ? "full" : "forbidden");
  }

  private setProblem(problem: "forbidden" | "full" | undefined): void {
    if (problem !== this.value.problem) this.update({ problem });
  }
}
