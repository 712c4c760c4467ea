/** The JSON of docs/api.md and docs/grading-api.md. */
import type { Cause } from "../protocol/questions";
import type { IoMode, IsaFeatures, LaunchArguments, LoadSource } from "../protocol/steplab-dap";

/** A description that a browser stored before there were `IsaFeatures` has none of them. */
export interface Isa extends Partial<IsaFeatures> {
  id: string;
  family: string;
  title: string;
  /** The first extension is the usual one. */
  extensions: string[];
  /** `comment` begins a comment. With `needsComment`, a file must name this ISA in one. */
  comment: string;
  needsComment: boolean;
  /** A new program of the family starts with this ISA. */
  isRecommended: boolean;
  ioModes: IoMode[];
  hasInput: boolean;
  /** Only an ISA that is not built in has these. */
  fileName?: string;
  source?: string;
}

/** This ISA comes from a user's description. Its `source` is TOML that needs no other file. */
export interface OwnIsa extends Isa {
  fileName: string;
  source: string;
}

export interface Hazard {
  id: string;
  title: string;
  default: boolean;
}

export interface Example {
  name: string;
  path: string;
  isa: string;
  source: string;
}

export interface Catalogue {
  isas: Isa[];
  hazards: Hazard[];
  examples: Example[];
}

export interface Lab {
  id: string;
  name: string;
  open: boolean;
  joinLink?: string;
}

export interface Hand {
  since: string;
  machine?: string | null;
  note?: string;
}

/** Staff have answered a raised hand. `machine` is empty if the hand named none. */
export interface HandAnswer {
  by: string;
  text: string;
  time: string;
  machine: string;
}

/** This says why a token is dead. `error` has the daemon's words for it. */
export interface Refusal {
  reason: "revoked" | "removed" | "deleted";
  error: string;
}

export interface Member {
  id: string;
  name: string;
  role: "member" | "staff" | "administrator";
  reference?: string;
  online?: boolean;
  revoked?: boolean;
  hand?: Hand | null;
  answer?: HandAnswer | null;
  /** Other staff cannot remove, revoke or give a new link to the lab's first staff member. */
  instructor?: boolean;
}

export interface Me extends Member {
  lab?: { id: string; name: string };
}

export interface Invitation {
  id: string;
  name: string;
  token: string;
  link: string;
}

export interface Machine {
  id: string;
  name: string;
  owner: string;
  ownerId: string;
  isa: string;
  path: string;
  state: "stopped" | "running" | "halted" | "waiting" | "fault" | "loop" | "error" | "draft";
  message?: string;
  steps: number;
  revision: number;
  /** A stored machine keeps drafts, and survives a restart of the daemon. */
  stored: boolean;
  updated: string;
  clients: string[];
  url: string;
  /** The program is work on the exercise with this id, if there still is one. */
  exercise?: string | null;
  /** The machine began as a copy of the handout with this id. */
  handout?: string | null;
  /** Staff made the machine from a check by the member with this id. */
  workOf?: string | null;
  /** This counts its notes. */
  notes?: number;
}

export interface MachineWithSource extends Machine {
  source: string;
  /** A program for a described ISA is to use this description from now on. */
  ownIsa?: OwnIsa;
  /** These files are loaded before the program. */
  loadSources?: LoadSource[];
  ignorePrivilege?: boolean;
  /** The machine, or the one that it is a copy of, was last launched with this. */
  setup?: Setup;
}

export interface MemberWithMachines extends Member {
  /** These are only the most recently used machines. */
  machines: Machine[];
  machineCount: number;
}

/** A note with neither `line` nor `step` is about the whole machine. */
export interface Note {
  id: string;
  author: string;
  authorId: string;
  byStaff: boolean;
  time: string;
  text: string;
  /** The noted line now stands here. */
  line: number | null;
  step: number | null;
  /** This was the line's text when the note was left. */
  quote: string;
  /** The line has been changed or deleted since, or the step is of an earlier run. */
  outdated: boolean;
}

/** Only staff and the machine's owner see "asking", and only staff see "declined". */
export interface Presentation {
  state: "asking" | "live" | "declined";
  machine: string;
  name: string;
  isa: string;
  path: string;
  owner: string;
  ownerId: string;
  /** Staff made the machine from the owner's check, so the owner can only follow it. */
  fromCheck: boolean;
  presenter: string;
  presenterId: string;
  since: string;
  /** Only staff get this count. */
  followers?: number;
}

/** A handout is a frozen machine with its past, of which each member can take copies. */
export interface Handout {
  id: string;
  name: string;
  by: string;
  time: string;
  isa: string;
  path: string;
  step: number;
}

/** A setup says how a run begins, apart from its program. */
export type Setup = Pick<
  LaunchArguments,
  "input" | "io" | "set" | "call" | "origin" | "entry" | "ignorePrivilege"
>;

export interface Exercise {
  id: string;
  name: string;
  title: string;
  description: string;
  isa: string;
  /** This is the ISA's description, unless it is built in. */
  isaSource?: string;
  starter: { path: string; source: string } | null;
  /** Every program is run with these. */
  loadSources?: LoadSource[];
  ignorePrivilege?: boolean;
  maxScore: number;
  cases: { name: string; points: number; hidden: boolean }[];
  rules?: { maxCells?: number; require?: string[]; forbid?: string[]; keep?: string[] };
  /** This changes only when the cases do. Only a lab has it, or acts on the two below. */
  version?: string | number;
  due?: string;
  maxChecks?: number;
}

export interface CaseResult {
  name: string;
  passed: boolean;
  points: number;
  hidden: boolean;
  message: string;
  launch?: Setup;
  /** An older server leaves this out. */
  cause?: Cause;
  line?: number;
  steps?: number;
}

export interface Score {
  score: number;
  maxScore: number;
}

export interface BestScore extends Score {
  checks: number;
  /** The exercise has changed since this score was earned, and it has not been regraded yet. */
  outdated?: boolean;
  /** Every one of the checks was late. */
  late?: boolean;
}

export interface Report extends Score {
  error?: string;
  cases: CaseResult[];
  /** This is the size of the program. */
  cells?: number;
  /** The exercise had this version when it was checked. */
  version?: Exercise["version"];
  /** The check was made then. */
  time?: string;
  /** The check was made after the member's due time, and earns nothing. */
  late?: boolean;
}

/** This is a report, with the text that it is about. */
export interface CheckedProgram extends Report {
  source: string;
}

/** These are one member's best scores and own due times, by the exercise's id. */
export interface MemberScores {
  scores: Record<string, BestScore | undefined>;
  extensions?: Record<string, string | undefined>;
}

export interface Scores {
  members: (MemberScores & { id: string; name: string; total: number })[];
}

export interface Submission extends Score {
  member: string;
  name: string;
  time: string;
  path: string;
  source: string;
  late?: boolean;
}

/** These members' latest checks first fail at one case, with the same wrong answer. */
export interface MistakeGroup {
  /** This is null for programs that do not assemble. */
  case: string | null;
  hidden: boolean;
  verdict: string;
  summary: string;
  members: { id: string; name: string; since: string; checks: number; message: string }[];
}

/** Groups, and the members in each, come with the longest stuck first. */
export interface Mistakes {
  solved: number;
  notStarted: number;
  regrading: number;
  groups: MistakeGroup[];
}

/** This is a member's latest check, with the run in which it fails. */
export interface Mistake {
  name: string;
  path: string;
  source: string;
  case: string | null;
  message: string;
  launch?: Setup;
  cause?: Cause;
}

export interface FilledGradebook {
  base64: string;
  filled: number;
  /** These members have no row in the file. */
  unmatched: string[];
  warnings: string[];
}
