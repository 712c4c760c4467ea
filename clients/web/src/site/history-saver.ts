import type { MachineHistory } from "../../../wasm/src/calls";
import { readStored, storedKeys, writeStored } from "../api/storage";

const prefix = "history.";

/**
 * Stores each program's newest history, and passes over those that are overtaken as they wait. A
 * page that is closed cannot wait for IndexedDB, so it leaves the rest in localStorage for the next.
 */
export class HistorySaver {
  private readonly pending = new Map<string, MachineHistory>();
  private readonly saving = new Map<string, Promise<void>>();

  constructor(private readonly store: (id: string, newest: MachineHistory) => Promise<unknown>) {
    for (const key of storedKeys(prefix)) {
      const left = readStored<MachineHistory>(key);
      if (left) this.save(key.slice(prefix.length), left);
    }
    addEventListener("pagehide", () => {
      for (const [id, newest] of this.pending) writeStored(prefix + id, newest);
    });
  }

  /** Resolves once the program has no history that waits. */
  async whenSaved(id: string): Promise<void> {
    await this.saving.get(id);
  }

  save(id: string, history: MachineHistory): void {
    const isSaving = this.pending.has(id);
    this.pending.set(id, history);
    if (!isSaving) this.saving.set(id, this.saveUntilCurrent(id));
  }

  private async saveUntilCurrent(id: string): Promise<void> {
    for (let newest; (newest = this.pending.get(id));) {
      // The store tells the page of a failure, and the next history tries again.
      await this.store(id, newest).catch(() => undefined);
      if (this.pending.get(id) === newest) this.pending.delete(id);
    }
    writeStored(prefix + id, undefined);
  }
}
