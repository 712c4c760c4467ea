// The shapes of docs/grading-api.md, as far as the extension reads them.
import type * as vscode from "vscode";

import type { JobOptions } from "../../../clients/web/src/api/jobs";
import type { LaunchArguments } from "../../../clients/web/src/protocol/steplab-dap";

export interface Case {
  name: string;
  hidden: boolean;
  /** Only a local exercise tells these. A sweep's `launch` is its first combination. */
  line?: number;
  launch?: Partial<LaunchArguments>;
}

export interface CaseResult {
  name: string;
  passed: boolean;
  message: string;
  /** These give the failed run and its last line. A hidden case in a lab has neither. */
  launch?: Partial<LaunchArguments> | null;
  line?: number | null;
  /** This says where the failed run went wrong. `readCause` checks its shape. */
  cause?: unknown;
  /** In a lab, this is the first run of a visible case that passed. */
  firstLaunch?: Partial<LaunchArguments>;
  steps?: number | null;
}

export interface Report {
  score: number;
  maxScore: number;
  /** This says why the program could not be run at all. */
  error?: string;
  cases: CaseResult[];
  /** This is the size of the program. */
  cells?: number | null;
  /** A lab's exercise had this version when it was checked. */
  version?: Exercise["version"];
  /** The check came after the member's due time, and earns nothing. */
  late?: boolean;
}

/** An exercise file on this computer, or one that a lab has published. */
export interface Exercise {
  id: string;
  title: string;
  isa: string;
  /** A described ISA comes from this file, or in a lab from this text. */
  isaDescription?: vscode.Uri | string;
  /** These launch arguments load the exercise's files, and say whether it ignores privilege. */
  setup: Pick<LaunchArguments, "load" | "loadSources" | "ignorePrivilege">;
  /** The exercise file, where there is one. */
  uri?: vscode.Uri;
  /** In a lab, this changes when the cases do. */
  version?: string | number;
  /** The name of the file that students start from. */
  starterName?: string;
  cases: Case[];
  /** The report has at least the named cases. */
  grade(program: vscode.TextDocument, cases: string[], options: JobOptions): Promise<Report>;
}
