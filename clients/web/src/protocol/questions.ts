/**
 * The custom requests that ask about a run; docs/dap.md describes them. None moves the machine.
 *
 * Each is answered when its replay is done, so later requests overtake it. It fails with the
 * message `cancelled` if the same request is made again, if `steplab/cancel` names it, or if the
 * machine is restarted.
 */
import type { Place } from "./steplab-dap";

/** `file` is as in a `Position`. */
export interface SourceLine {
  line: number;
  file?: number;
}

/** Something that happened in history. An instruction without a source line has only an address. */
export interface Moment extends Partial<SourceLine> {
  /** This is the first step that has the result. */
  step: number;
  /** Seeking this step puts the pc on the instruction, or arrives at the edit. */
  destination: number;
  address?: number;
}

/** A text is given in parts. A part with a `row` names a value that this row of the chain made. */
export type Phrase = { text: string; row?: number }[];

/** One row stands for all the times that its instruction took part. It tells of the latest. */
export interface ChainRow extends Partial<Moment> {
  /**
   * The first three are instructions, and have a `step`. A `copy` passes a value on unchanged, and
   * the other rows' phrases lead past it. The rest are where a chain ends. Of those, only an `edit`
   * has a `step`, and the program's own `data` has the line that defines it.
   */
  kind: "instruction" | "copy" | "input" | "data" | "edit" | "preset" | "initial" | "unset" | "old";
  /** The instruction as it was when it ran, such as "Add factor". */
  instruction?: string;
  /** Such as "made 42 from product (36) + factor (6)", or "one (1) is the program's own data". */
  phrase: Phrase;
  /** The instruction took part this often, or the row stands for this many places or edits. */
  count: number;
}

export interface Chain {
  /** The question was about this step. */
  step: number;
  /** This answers in a sentence or two: "product is 42 because line 17 stored ac, which…". */
  summary: string;
  /** The newest comes first, and is the last write, the print or the branch. There may be none. */
  rows: ChainRow[];
  /** This many more rows were found than are listed. */
  omittedRows: number;
  /** These lines of the program's own file computed, copied or addressed the value. */
  lines: number[];
  /** The value came from these values of input, counted from 1. Only the first 1,000 are listed. */
  inputs: number[];
  /** In a long run, the chain was followed only back to this step. Ask again with `all`. */
  cutAt?: number;
}

/** A `place` is a register, a cell or a label. `here` asks what led to the present instruction. */
export type Subject =
  | { place: Place | string }
  | { here: true }
  /** This counts the values that the program has printed, from 1. */
  | { output: number }
  /** This is an index into the `console` of the present state, in UTF-16 units. */
  | { consoleOffset: number };

/** A grader says this of a failed run. Seek `step`, ask why, and go to the chain's first row. */
export interface Cause {
  step: number;
  subject: Subject;
}

/** A page holds up to 200 of a long list: those nearest to the step that was asked for. */
export interface Page {
  /** The whole of history has this many, and this many come before the page. */
  total: number;
  skipped: number;
}

export interface Writes extends Page {
  /** Here and in the plot, a value is a number with its sign. An edit has no `address`. */
  writes: (Moment & { before: number; after: number })[];
  /** The place held this at the start of history. */
  initial: number;
  /**
   * History is cut into 256 equal parts, and each part with a write has a point. It gives the step
   * and the value of its last write, and the least and the greatest value that it wrote.
   */
  plot: { step: number; value: number; least: number; most: number }[];
}

export interface Visits extends Page {
  /** A line without code stands for the next that has some, which this is. */
  line: number;
  /** At each of these steps the pc is on the line, and the instruction then runs. */
  steps: number[];
}

export interface Landmark {
  /** Input is marked where the program takes it. */
  kind: "input" | "output" | "edit" | "bookmark";
  /** In a long history a mark stands for `count` that lie close together, and this is the first. */
  step: number;
  count: number;
  /** A bookmark has its name here, and an edit has that of its place. */
  name?: string;
}

export interface TraceArguments {
  /** These are registers, labels and `[ADDRESS]`. By default they are what the program changes. */
  columns?: string[];
  /** This is "instruction", which is the default, or "transfer", or a label or a line's number. */
  rows?: string;
  /** The default is the machine's own. */
  radix?: 10 | 16 | 2;
  /** The rows are the 200 nearest to this step, which is by default the present one. */
  step?: number;
  /** With this the answer has `text` and no rows: the table from its start, up to 2,000 rows. */
  format?: "text" | "csv" | "markdown";
}

export interface Trace {
  columns: string[];
  /** The values are those after the row. A call of the operating system is one row. */
  rows: (Moment & { text: string; values: string[] })[];
  /** There are more rows before these, and after them. */
  hasEarlier: boolean;
  hasLater: boolean;
  text?: string;
}

/** Wherever a request takes a `step`, it is by default the present one. */
export interface QuestionRequests {
  /** In a long run this gives only the newest part of the chain, unless `all` is set. */
  "steplab/why": { arguments: Subject & { step?: number; all?: boolean }; body: Chain };
  "steplab/writes": { arguments: { place: Place | string; step?: number }; body: Writes };
  "steplab/visits": { arguments: SourceLine & { step?: number }; body: Visits };
  /** Counts the visits of each line of code in the whole of history, also of those with none. */
  "steplab/profile": {
    arguments: Record<string, never>;
    body: { counts: (SourceLine & { count: number })[] };
  };
  /** The marks are in the order of their steps. */
  "steplab/landmarks": { arguments: Record<string, never>; body: { landmarks: Landmark[] } };
  "steplab/trace": { arguments: TraceArguments; body: Trace };
  /** Ends the question that was asked with this request, such as "steplab/why", if it is open. */
  "steplab/cancel": { arguments: { command: string }; body: undefined };
}

export interface QuestionEvents {
  /** The question that was asked with this request is slow, and has come this far from 0 to 1. */
  "steplab/progress": { command: string; fraction: number };
}
