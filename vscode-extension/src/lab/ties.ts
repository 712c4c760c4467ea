import type { Exercise, MachineWithSource, Setup } from "../../../clients/web/src/api/types";

/** A program needs these in order to run, and its text does not say them. */
export type ProgramSetup = Pick<
  Exercise,
  "isa" | "isaSource" | "loadSources" | "ignorePrivilege"
> & {
  /** A copy begins its runs as its original did. */
  start?: Pick<Setup, "input" | "io" | "set" | "call">;
};

/** This ties a file to the lab by ids, so that no name decides what it is. */
export interface Ties {
  machine?: string;
  /** When the file and its machine last had the same text, this was its revision and its hash. */
  synced?: { revision: number; hash: string };
  exercise?: string;
  /** A file that was made from a machine keeps that machine's setup. */
  setup?: ProgramSetup;
}

/** The key is a file's URI. */
export type TiesByFile = Record<string, Ties>;

/** The fields are named one by one, since a launch also takes paths, which no lab may choose. */
export function setupOfMachine(machine: MachineWithSource): ProgramSetup {
  const { isa, ownIsa, loadSources, ignorePrivilege } = machine;
  const { input, io, set, call } = machine.setup ?? {};
  const start = { input, io, set, call };
  return { isa, isaSource: ownIsa?.source, loadSources, ignorePrivilege, start };
}

/** An exercise decides how its programs run, but the student may load more files. */
export function setupOfExercise(exercise: Exercise, own: ProgramSetup | undefined): ProgramSetup {
  const { isa, isaSource, loadSources: given = [] } = exercise;
  const added = own?.loadSources?.filter(({ name }) => !given.some((each) => each.name === name));
  const ignorePrivilege = exercise.ignorePrivilege || own?.ignorePrivilege;
  return { isa, isaSource, loadSources: [...given, ...(added ?? [])], ignorePrivilege };
}

/** Changes the given ties. A machine has one file, so it leaves the one that it had. */
export function withTies(records: TiesByFile, file: string, ties: Ties): TiesByFile {
  const changed = { ...records };
  if (ties.machine && ties.machine !== records[file]?.machine) {
    for (const [key, old] of Object.entries(records)) {
      if (key === file || old.machine === ties.machine)
        changed[key] = { ...old, machine: undefined, synced: undefined };
    }
  }
  return { ...changed, [file]: { ...changed[file], ...ties } };
}

/** `from` may be a folder. Without `to`, the ties are forgotten. */
export function withMove(records: TiesByFile, from: string, to: string | undefined): TiesByFile {
  const kept: TiesByFile = {};
  const moved: TiesByFile = {};
  for (const [key, ties] of Object.entries(records)) {
    if (!`${key}/`.startsWith(`${from}/`)) kept[key] = ties;
    else if (to) moved[`${to}${key.slice(from.length)}`] = ties;
  }
  return { ...kept, ...moved };
}
