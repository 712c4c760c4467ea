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

export interface Member {
  id: string;
  name: string;
  role: "member" | "staff" | "administrator";
  reference?: string;
  online?: boolean;
  revoked?: boolean;
  hand?: Hand | null;
}

export interface Me extends Member {
  lab?: { id: string; name: string };
}

export interface Invitation {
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
}

export interface MachineWithSource extends Machine {
  source: string;
  /** A program for a described ISA is to use this description from now on. */
  ownIsa?: OwnIsa;
  /** These files are loaded before the program. */
  loadSources?: LoadSource[];
  ignorePrivilege?: boolean;
}

export interface MemberWithMachines extends Member {
  /** These are only the most recently used machines. */
  machines: Machine[];
  machineCount: number;
}

/** A setup says how a run begins, apart from its program. */
export type Setup = Pick<
  LaunchArguments,
  "input" | "io" | "set" | "origin" | "entry" | "ignorePrivilege"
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
}

export interface Score {
  score: number;
  maxScore: number;
}

export interface BestScore extends Score {
  checks: number;
  /** The exercise has changed since this score was earned. */
  outdated?: boolean;
}

export interface Report extends Score {
  error?: string;
  cases: CaseResult[];
}

export interface Scores {
  members: {
    id: string;
    name: string;
    total: number;
    scores: Record<string, BestScore | undefined>;
  }[];
}

export interface Submission extends Score {
  member: string;
  name: string;
  time: string;
  path: string;
  source: string;
}
