/** What the engine answers outside DAP and LSP. ../engine/calls.hpp has the other side. */
import type {
  Example,
  Exercise,
  Hazard,
  Isa,
  Machine,
  OwnIsa,
  Report,
} from "../../web/src/api/types";
import type { LaunchArguments, LoadSource } from "../../web/src/protocol/steplab-dap";

/** This is a program's text, with what the assembler has found out about it. */
export interface DraftText {
  source: string;
  isa: string;
  path: string;
  /** This is the text's first error, or empty if it assembles. */
  problem: string;
  /** This describes the ISA, unless it is built in. */
  ownIsa?: OwnIsa;
  /** These files are loaded before the program. */
  loadSources?: LoadSource[];
  ignorePrivilege?: boolean;
}

/** This is a file's content, or the reason why it cannot be read. */
export type SentFile = { text: string } | { base64: string } | { error: string };

/** The engine keeps no ISAs, so a call brings those that it may find by id or by extension. */
export type SentIsas = Pick<OwnIsa, "fileName" | "source">[];

/** No exported machine is larger. */
export const maxExportBytes = 16 << 20;

/** This is a machine with its whole past, and where it stands. */
export interface MachineHistory extends Pick<Machine, "state" | "steps"> {
  message: string;
  /** These are the bytes of its `.steplab` file. */
  base64: string;
}

/** An exercise with all the files that it names. Every file is in base64. */
export interface ExerciseFiles {
  /** Errors name the exercise by this. */
  path: string;
  base64: string;
  /** The key is the name that the exercise gives. An `error` says why a file cannot be read. */
  files: Record<string, { base64: string } | { error: string }>;
}

/** A student learns nothing about a hidden case but its name, its points and whether it passed. */
export type Viewer = "instructor" | "student";

/** The title is empty if the exercise has none. A starter that cannot be read has no `source`. */
export interface ExerciseListing extends Omit<Exercise, "id" | "name" | "starter" | "cases"> {
  starter: { path: string; source?: string; error?: string } | null;
  /** Only an instructor gets `line` and `launch`. */
  cases: (Exercise["cases"][number] & { line?: number; launch?: Partial<LaunchArguments> })[];
}

export interface Calls {
  /** Gives what a daemon has at /api/isas, /api/hazards and /api/examples. */
  catalogue: {
    arguments: Record<string, never>;
    result: { isas: Isa[]; hazards: Hazard[]; examples: Example[] };
  };
  /** Tidies a program's name as a daemon does, and fails if it is no name. */
  cleanName: { arguments: { name: string }; result: { name: string } };
  /** Checks a description. It names the next `base` file that is needed, until `files` has them all. */
  readIsa: {
    arguments: { path: string; files?: Record<string, SentFile>; ownIsas?: SentIsas } & (
      { text: string } | { base64: string }
    );
    result: { isa: OwnIsa } | { error: string } | { neededFile: string };
  };
  /**
   * Assembles typed text, or a file in any encoding or image format. Without a `path`, the name
   * makes one. It fails only if the file is no program, or does not tell its ISA.
   */
  readProgram: {
    arguments: {
      name: string;
      path?: string;
      isa?: string;
      isaSource?: string;
      ownIsas?: SentIsas;
      loadSources?: LoadSource[];
    } & ({ source: string } | { sourceBase64: string });
    result: DraftText;
  };
  /** Checks an exported machine. */
  readArchive: {
    arguments: { base64: string };
    result: { text: DraftText; history: MachineHistory };
  };
  /**
   * Names the next file that is needed, until `files` has them all. See `loadExercise`. The digest
   * changes only with what decides a grade.
   */
  readExercise: {
    arguments: { exercise: ExerciseFiles; viewer: Viewer };
    result: { neededFile: string } | { listing: ExerciseListing; casesDigest: string };
  };
  /** Grades one program, against all cases or the named ones, and reports progress. */
  grade: {
    arguments: { exercise: ExerciseFiles; viewer: Viewer; cases?: string[]; path: string } & (
      { source: string } | { sourceBase64: string }
    );
    result: Report;
  };
}

/** The engine has refused a call, for a reason that is fit to show. */
export class CallError extends Error {
  constructor(
    message: string,
    /** The file may be a program, but does not tell for which ISA. */
    readonly needsIsa = false,
  ) {
    super(message);
  }
}
