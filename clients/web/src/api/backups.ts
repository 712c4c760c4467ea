import { hasStatus, type Api } from "./api";
import { recall, remember, rememberedKeys } from "./storage";

/** Text that the server has not acknowledged, and the revision that it grew from. */
export interface Backup {
  text: string;
  revision: number;
  /** Whose it is, and what to call it in a file. Older backups have neither. */
  owner?: string;
  path?: string;
}

const prefix = "draft.";

export function readBackup(machine: string): Backup | undefined {
  return recall(prefix + machine);
}

/** Without a backup, it forgets the machine's. */
export function writeBackup(machine: string, backup?: Backup): void {
  remember(prefix + machine, backup);
}

/** Several people may have left text in one browser. The administrator has one id in every lab. */
export function ownerKey(lab: string | undefined, member: string): string {
  return `${lab ?? ""}/${member}`;
}

/** The backups of one owner, by machine. */
export function backupsOf(owner: string | undefined): Map<string, Backup> {
  const found = new Map<string, Backup>();
  for (const machine of rememberedKeys(prefix).map((key) => key.slice(prefix.length))) {
    const backup = readBackup(machine);
    if (backup && backup.owner === owner) found.set(machine, backup);
  }
  return found;
}

/** Hands a member's backups to the server, and forgets each one that it takes. */
export async function saveBackups(api: Api, member: string): Promise<void> {
  const save = async ([machine, { text, revision }]: [string, Backup]) => {
    try {
      await api.send("PUT", `/machines/${machine}/source`, { source: text, revision });
    } catch (failure) {
      if (!hasStatus(failure, 409) || (failure.body as { source: string }).source !== text) return;
    }
    if (readBackup(machine)?.text === text) writeBackup(machine);
  };
  // The server takes one without an owner only if it is this member's.
  await Promise.all([...backupsOf(ownerKey(api.lab, member)), ...backupsOf(undefined)].map(save));
}
