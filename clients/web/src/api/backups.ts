import { hasStatus, type Api } from "./api";
import { recall, remember, rememberedKeys } from "./storage";

/** Text that the server has not acknowledged, and the revision that it grew from. */
export interface Backup {
  text: string;
  revision: number;
  /** Whose it is, and what to call it in a file. Older backups have neither. */
  lab?: string | null;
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

/** The backups of one lab's machines, by machine. */
export function backupsOf(lab: string | undefined): Map<string, Backup> {
  const found = new Map<string, Backup>();
  for (const machine of rememberedKeys(prefix).map((key) => key.slice(prefix.length))) {
    const backup = readBackup(machine);
    if (backup && [undefined, lab ?? null].includes(backup.lab)) found.set(machine, backup);
  }
  return found;
}

/** Hands the lab's backups to the server, and forgets each one that it takes. */
export async function saveBackups(api: Api): Promise<void> {
  const save = async ([machine, { text, revision }]: [string, Backup]) => {
    try {
      await api.send("PUT", `/machines/${machine}/source`, { source: text, revision });
    } catch (failure) {
      if (!hasStatus(failure, 409) || (failure.body as { source: string }).source !== text) return;
    }
    if (readBackup(machine)?.text === text) writeBackup(machine);
  };
  await Promise.all([...backupsOf(api.lab)].map(save));
}
