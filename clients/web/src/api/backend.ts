import type { Calls } from "../../../wasm/src/calls";
import type { LoadSource } from "../protocol/steplab-dap";
import type { Changes } from "./changes";
import type {
  Catalogue,
  CheckedProgram,
  Exercise,
  Machine,
  MachineWithSource,
  OwnIsa,
  Report,
  MemberScores,
} from "./types";

/** This is as much of a WebSocket as DAP and LSP use. Each message is one JSON text. */
export interface Socket {
  readonly readyState: number;
  onmessage: ((event: MessageEvent) => void) | null;
  onclose: ((event: CloseEvent) => void) | null;
  send(text: string): void;
  close(): void;
}

/** An id is enough for an ISA that the back end has. Any other needs its description. */
export interface IsaChoice {
  isa?: string;
  isaSource?: string;
}

export function isaChoiceOf({ isa, ownIsa }: Pick<MachineWithSource, "isa" | "ownIsa">): IsaChoice {
  return { isa: isa || undefined, isaSource: ownIsa?.source };
}

export type NewProgram = IsaChoice & {
  name: string;
  path?: string;
  /** The program is the user's work on the exercise with this id. */
  exercise?: string;
  /** Staff have taken the text from this member, who must consent before it is presented. */
  workOf?: string;
  loadSources?: LoadSource[];
} & ({ source: string } | { sourceBase64: string });

/** A save keeps the fields that it leaves out. */
export type DraftFields = IsaChoice & { loadSources?: LoadSource[] };

export interface Version {
  source: string;
  revision: number;
}

/**
 * A back end keeps one user's programs and runs them. It is a daemon (`daemonBackend`), or on the
 * static site the browser itself (`BrowserBackend`). Both fail with the `ApiError`s of docs/api.md:
 * 404 for a program that is gone, and 409 for a name that is taken or a revision that is stale.
 */
export interface Backend extends Catalogue {
  /** The pages of a lab are under its id. */
  readonly lab?: string;
  /** This is what the user is told when a `Socket` closes under a request. */
  readonly lostConnection: string;
  /** This is true while what is saved lasts only as long as the page. */
  readonly isForgetful: boolean;
  /** A lab's students may only read its ISAs. */
  readonly canChangeIsas: boolean;
  readonly changes: Changes;

  owns(machine: Machine): boolean;
  hasSignedOut(): boolean;

  /** Lists the user's own. */
  listPrograms(): Promise<Machine[]>;
  readProgram(id: string): Promise<MachineWithSource>;
  /** Makes a draft, since a program is worth keeping whether or not it assembles. */
  createProgram(program: NewProgram): Promise<Machine>;
  importProgram(name: string, exported: File): Promise<Machine>;
  renameProgram(id: string, name: string): Promise<Machine>;
  /** Makes the program work on the exercise with this id, or with "" on none. */
  tieProgram(id: string, exercise: string): Promise<Machine>;
  deleteProgram(id: string): Promise<void>;
  /** `revision` is the one that the text is based on. */
  saveSource(id: string, text: Version & DraftFields): Promise<{ revision: number }>;

  /** Lists the ISAs that have been added. `isas` has only the built-in ones. */
  listOwnIsas(): Promise<OwnIsa[]>;
  /** Checks a description without adding it, which a student may do too. */
  checkIsa(request: Calls["readIsa"]["arguments"]): Promise<Calls["readIsa"]["result"]>;
  /** Replaces an ISA of the same id, for its programs too. A `base` must have been added before. */
  addIsa(description: { path: string; sourceBase64: string }): Promise<OwnIsa>;
  /** Programs for the ISA keep their own copy of its description. */
  removeIsa(id: string): Promise<void>;

  listExercises(): Promise<Exercise[]>;
  /** Staff have none, since their checks neither count nor have limits. */
  readOwnScores(): Promise<MemberScores | undefined>;
  check(
    exercise: string,
    program: { source: string; path: string },
    onProgress: (fraction: number) => void,
  ): Promise<Report>;
  /** Gives the user's latest check of an exercise, if its report has been kept. */
  readLatestCheck(exercise: string): Promise<CheckedProgram | undefined>;

  /** These resolve once the socket is open. */
  connectDebugger(program: string): Promise<Socket>;
  connectLanguageServer(): Promise<Socket>;
}
