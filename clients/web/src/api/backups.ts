import { hasStatus, isTransient, type Api } from "./api";
import { readStored, writeStored, storedKeys } from "./storage";

/** A backup holds text that the server has not acknowledged, and its base revision. */
export interface Backup {
  text: string;
  revision: number;
  /** These give the text's owner and its file name. Older backups have neither. */
  owner?: string;
  path?: string;
}

const prefix = "draft.";

export function readBackup(machine: string): Backup | undefined {
  return readStored(prefix + machine);
}

/** Deletes the machine's backup when none is given. */
export function writeBackup(machine: string, backup?: Backup): void {
  writeStored(prefix + machine, backup);
}

/** Several people may have left text in one browser. The administrator has one id in every lab. */
export function ownerKey(lab: string | undefined, member: string): string {
  return `${lab ?? ""}/${member}`;
}

/** Returns one owner's backups, by machine id. */
export function backupsOf(owner: string | undefined): Map<string, Backup> {
  const found = new Map<string, Backup>();
  for (const machine of storedKeys(prefix).map((key) => key.slice(prefix.length))) {
    const backup = readBackup(machine);
    if (backup && backup.owner === owner) found.set(machine, backup);
  }
  return found;
}

/** Hands a member's backups to the server, and forgets each one that it takes. */
export async function saveBackups(api: Api, member: string): Promise<void> {
  // The server accepts a backup that names no owner only if the machine is this member's.
  const backups = [...backupsOf(ownerKey(api.lab, member)), ...backupsOf(undefined)];
  // They go one at a time, because each request in flight counts toward the member's connections.
  for (const [machine, { text, revision }] of backups) {
    try {
      await api.send("PUT", `/machines/${machine}/source`, { source: text, revision });
    } catch (failure) {
      if (isTransient(failure)) return;
      const isThere =
        hasStatus(failure, 409) && (failure.body as { source: string }).source === text;
      if (!isThere) continue;
    }
    if (readBackup(machine)?.text === text) writeBackup(machine);
  }
}
