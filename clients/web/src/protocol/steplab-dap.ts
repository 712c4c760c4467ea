/**
 * What Steplab adds to the Debug Adapter Protocol; docs/dap.md describes it. Addresses count cells,
 * values are unsigned, and lines start at 1 whatever the client told `initialize`.
 */
import type { QuestionEvents, QuestionRequests } from "./questions";

export type IoMode = "dec" | "hex" | "char";

/** What `initialize` takes besides the standard arguments. */
export interface InitializeArguments {
  /** Asks for the custom events from the start, and not only after the first custom request. */
  steplabEvents?: boolean;
  /** False leaves the program's `output` events out, for a client that shows the state's console. */
  steplabOutput?: boolean;
}

/**
 * Source, an image or a symbol file that is loaded before the program. `name` is its path as the
 * client knows it: stack frames have that path, and `setBreakpoints` takes it.
 */
export type LoadSource = { name: string } & ({ source: string } | { base64: string });

export interface LaunchArguments {
  /** The path as the client knows it. Its extension may decide the ISA. */
  program: string;
  /** A token holder must give the program's text here, or in `sourceBase64`. */
  source?: string;
  /** A binary image's bytes go here, in place of `source`. */
  sourceBase64?: string;
  /** The host reads these files and loads them in order, and then the program over them. */
  load?: string[];
  /** A token holder sends the files themselves. If this is given, `load` is not read. */
  loadSources?: LoadSource[];
  /** This lets the program reach all of memory, where the ISA has `canIgnorePrivilege`. */
  ignorePrivilege?: boolean;
  /** The link in an assembly error opens this, in place of the `file:` URI of `program`. */
  programUri?: string;
  /** This is an id, or the path of a description, which ends in `.toml`. */
  isa?: string;
  /** The description's text, which a token holder must send in place of a path. */
  isaSource?: string;
  /** These are numbers, or text such as "0x0A". */
  origin?: number | string;
  entry?: number | string;
  /** Only the subroutine at this label or address is run, and the machine halts when it returns. */
  call?: string;
  stopOnEntry?: boolean;
  /** This is true by default: a halt is a stop, and continuing from it ends the session. */
  stopOnHalt?: boolean;
  /** This is text as it would be typed, or the values themselves. */
  input?: string | number[];
  io?: IoMode;
  /** This maps a register, a label or `[ADDRESS]` to its value before the first step. */
  set?: Record<string, number | string>;
  /** The machine gets this name, or by default the file's stem. */
  machine?: string;
  token?: string;
  noDebug?: boolean;
}

export interface AttachArguments {
  /** This is a name or an id. The default is the caller's newest machine. */
  machine?: string;
  token?: string;
  /** Without the path of the client's own copy, frames may have only a sourceReference. */
  program?: string;
  /** The client's own copies of loaded files, which are matched by their names. */
  load?: string[];
  /** In place of `machine`, this attaches read-only to whichever machine the lab has on show. */
  follow?: boolean;
}

/** The body of the response to `launch` and `attach`. Attach to `machine.id` to reconnect. */
export interface AttachResult {
  machine: MachineSummary;
  /** This is as in `Description`. */
  readOnly?: boolean;
}

export interface MachineSummary {
  id: string;
  name: string;
  owner: string;
  isa: string;
  state: string;
  steps: number;
}

export type Place = { register: string } | { address: number };

/**
 * The values 0 to `count` - 1. Where signed, those from `count` / 2 up stand for themselves less
 * `count`, which may be odd: a count of 1999 holds -999 to 999.
 */
export interface Range {
  count: number;
  signed: boolean;
  /** How many digits the largest value has in the ISA's radix. */
  digits: number;
}

export interface Point {
  x: number;
  y: number;
}

export interface Datapath {
  size: Point;
  /** `register` is the index of the register that the box shows, if any. */
  units: { name: string; label: string; corner: Point; size: Point; register?: number }[];
  wires: { from: string; to: string; path: Point[] }[];
}

/** Cells as pixels, row by row, with red in the highest bits and blue in the lowest. */
export interface Display {
  start: number;
  width: number;
  height: number;
  /** With 0, a pixel is one bit, which is 1 if it is lit. A cell's highest bit comes first. */
  bitsPerColour: number;
}

/** Both `IsaDescription` and the summaries of `/api/isas` have these. */
export interface IsaFeatures {
  /** Its console is a terminal: it takes single keys, and prints ANSI sequences that draw. */
  hasKeyboard: boolean;
  /** Whether `ignorePrivilege` means anything. */
  canIgnorePrivilege: boolean;
  /** The ids of the hazards that can happen on it. */
  hazards: string[];
}

export interface RegisterDescription {
  name: string;
  meaning: string;
  range: Range;
  /** These bits have names of their own, such as the condition codes "n", "z" and "p". */
  flags?: { name: string; bit: number }[];
}

export interface IsaDescription extends IsaFeatures {
  id: string;
  title: string;
  /** People read addresses and cells in this radix, which is 16 or 10. */
  radix: number;
  cellCount: number;
  cell: Range;
  addressDigits: number;
  /** The program counter comes first. No answer mentions a register that the ISA calls internal. */
  registers: RegisterDescription[];
  hasInput: boolean;
  hasOutput: boolean;
  /** An ISA that is not built in has this description. */
  source?: string;
  datapath?: Datapath;
  display?: Display;
}

export interface FileDescription {
  path: string;
  /** Line numbers refer to this text, which is the source or an image's listing. */
  text: string;
  isListing: boolean;
  /** The image's own text, where `text` is its listing. It is empty for a binary image. */
  imageText: string;
}

/**
 * This says which file a `line` is in. It is absent for the program's own, and otherwise the file is
 * `ProgramDescription.others[file - 1]`.
 */
export interface InFile {
  file?: number;
}

/** An instruction has a `line` unless no line made its cell. */
export interface Position extends InFile {
  address: number;
  line?: number;
}

export interface OtherFile extends FileDescription {
  /** It is the ISA's operating system, whose labels are none of the user's data. */
  isSystem: boolean;
  /** DAP's `Source` for it, as stack frames have it and `setBreakpoints` takes it. */
  source: { name: string; path?: string; sourceReference?: number };
}

export interface ProgramDescription extends FileDescription {
  /** The operating system comes first, and then the loaded files. It is absent if there are none. */
  others?: OtherFile[];
  /** `origin`, `cells`, `labels` and `lines` cover all the files, the operating system included. */
  origin: number;
  entry: number;
  /** How many cells lie between `origin` and the end of the program. */
  cells: number;
  /** Labels are in source order. `cells` is the length of the data that a label names. */
  labels: (InFile & {
    name: string;
    kind: "code" | "data";
    address: number;
    cells: number;
    line: number;
  })[];
  /** This gives the cells that each line made, in order of address. */
  lines: (InFile & { line: number; address: number; cells: number; isCode: boolean })[];
}

export interface Description {
  machine: MachineSummary;
  /** Only the owner may replace the program or kill the machine. */
  isOwner: boolean;
  /** The session follows a presentation. It may look, but not move, change or question the machine. */
  readOnly?: boolean;
  isa: IsaDescription;
  program: ProgramDescription;
  io: IoMode;
}

/** A window is a range of cells. It is cut off at the end of memory. */
export interface Window {
  start: number;
  count: number;
}

export interface Change {
  place: Place;
  before: number;
  after: number;
}

/** One register transfer of an instruction that has run. */
export interface Transfer {
  phase: "fetch" | "execute";
  /** The operands are filled in, as in "mbr ← M[mar]" or "mar ← total". */
  text: string;
  /** This is absent when the transfer's condition did not hold, or it wrote no register or cell. */
  change?: Change;
  /** It reads or passes the units in `from` and writes those in `to`, if there is a datapath. */
  from: string[];
  to: string[];
  /** The indices of the wires that its values travel along. */
  wires: number[];
}

export interface Explanation extends Position {
  /** `text` is the instruction as written, and `meaning` explains it with its operands. */
  text: string;
  meaning: string;
  /** This says what happened this time, such as "ac is now 42." or "It skipped to line 9." */
  outcome: string;
  /** Apply the transfers' changes to these, in order, to show one transfer at a time. */
  registersBefore: number[];
  transfers: Transfer[];
}

export interface MachineState {
  status: "stopped" | "running" | "waitingForInput";
  /** While stopped, `reason` is that of the `stopped` event. `message` may be empty. */
  stop?: { reason: string; hazard?: string; message: string };
  halted: boolean;
  step: number;
  /** The steps that `steplab/seek` can reach without running anything new. */
  history: { start: number; end: number };
  /** The values are in the order of `IsaDescription.registers`. */
  registers: number[];
  /**
   * The instruction to show as current, which is the next one or the one that halted. While the
   * operating system runs, it is the user's instruction that called it, unless the user has stepped
   * into the system or stopped at a breakpoint there. The top stack frame is the same.
   */
  focus: Position;
  /** These answer the windows that were asked for. `unset` lists addresses that nothing set. */
  windows: { start: number; cells: number[]; unset: number[] }[];
  /** This instruction led here. It is absent while running and at the start of history. */
  last?: Explanation;
  /** The places whose value that instruction changed, each once. */
  changed: Change[];
  /**
   * The latest output as of this step, so it rewinds too. With a keyboard it keeps the ANSI
   * sequences that draw and no others, and a line ends in a bare "\n". A terminal writes what is new
   * if this text continues what it shows, and otherwise resets itself and writes all of it.
   */
  console: string;
  /** The last few values that the program has read, as the console would show them. */
  recentInput: string;
  /** Input that was given and is not yet consumed, as the console would show it. */
  pendingInput: string;
  /** The names of the machine's clients, this one included. */
  present: string[];
}

export interface WriteReport {
  /** This is one sentence, even for a place that nothing wrote. */
  message: string;
  write?: {
    /** The first step that has the value. */
    step: number;
    /** Seeking this step shows the write. */
    destination: number;
    /** These locate the instruction that wrote. Both are absent for a user's edit. */
    address?: number;
    line?: number;
    file?: number;
    before: number;
    after: number;
  };
}

/**
 * The custom requests. Unlike the standard ones, those that move or change the machine also send
 * `continued` and `invalidated` to the client that asked, so that a view can drive an editor's
 * session. All work while the machine runs.
 */
export interface Requests extends QuestionRequests {
  /** Lists the machines, oldest first. It may follow `initialize` directly. */
  "steplab/machines": { arguments: { token?: string }; body: { machines: MachineSummary[] } };
  /** Returns all that stays the same until the next `steplab/program` event. */
  "steplab/describe": { arguments: Record<string, never>; body: Description };
  /** A request may name at most 16 windows, of 4,096 cells together. */
  "steplab/state": { arguments: { windows?: Window[] }; body: MachineState };
  /**
   * Runs the program's present text to the first breakpoint, with the input that was typed before.
   * `arguments` is a launch configuration, as for `restart`. A failure leaves the machine as it was.
   */
  "steplab/reload": {
    arguments: { arguments?: LaunchArguments; stopOnEntry?: boolean };
    body: { message: string; repeatsInput: boolean };
  };
  /**
   * This works as `continue` does, but a breakpoint on a new program's first instruction fires. A
   * `slowed` run stops after each instruction with the reason `step`, and the next slowed request
   * goes on with it.
   */
  "steplab/run": { arguments: { slowed?: boolean }; body: undefined };
  /** Answers at once, and `stopped` follows. A later seek takes over from an earlier one. */
  "steplab/seek": { arguments: { step: number }; body: undefined };
  /** A string is a register, a label or `[ADDRESS]`. Does not move the machine. */
  "steplab/whoWrote": { arguments: { place: Place | string }; body: WriteReport };
  /** A string value is an expression, so "0x2A", "-1" and "'a'" all work. Answers once saved. */
  "steplab/edit": { arguments: { place: Place | string; value: number | string }; body: undefined };
  /** Returns the machine with its whole past, as a `.steplab` file that `launch` opens. */
  "steplab/export": { arguments: Record<string, never>; body: { base64: string } };
  /**
   * Gives the program one line, without its newline. With `raw`, the text is keys and no newline is
   * added; Enter is "\r" or "\n". It does not resume a stopped machine. Answers once saved.
   */
  "steplab/input": { arguments: { text: string; raw?: boolean }; body: undefined };
}

/**
 * The custom events, which a client gets once it has made any custom request. Ask for the state
 * after each, and after `stopped`, `continued` and `output`.
 */
export interface Events extends QuestionEvents {
  /** The session has a machine, or its machine was restarted or given another program. */
  "steplab/program": Record<string, never>;
  /** Someone edited a value, gave input or changed a bookmark, or the program began to wait. */
  "steplab/changed": { droppedFuture: boolean };
  /** The program waits for input at `step`. `isOwnRun` says that this client began the run. */
  "steplab/inputWanted": { isOwnRun: boolean; step: number };
  "steplab/presence": { present: string[] };
}
