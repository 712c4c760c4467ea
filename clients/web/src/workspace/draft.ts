import { hasStatus, isTransient } from "../api/api";
import { retryDelay } from "../api/retry";
import type { Backend, DraftFields, Version } from "../api/backend";
import { readBackup, writeBackup } from "../api/backups";
import { messageOf } from "../ui/format";
import { Store } from "../ui/store";

/** The text is sent once typing has paused for this long. */
const debounceMs = 600;

/** Removes a BOM and turns line ends into LF, as the editor does. */
export function withPlainLineEnds(text: string): string {
  return text.replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n");
}

export interface DraftState {
  text: string;
  status: "saved" | "saving" | "offline" | "refused" | "conflict";
  /** This says why the server refused the text. */
  problem?: string;
  /** In a conflict, this is the version that was saved elsewhere. */
  theirs?: Version;
}

/** This says who is editing, and what their text is called as a file. */
interface Author {
  owner: string;
  fileName(): string;
  hasSignedOut(): boolean;
}

/**
 * A draft is the text in the editor, which saves itself to the server. Until the server has it, it
 * is also in this browser's storage. It never replaces a revision that the user has not seen.
 */
export class Draft extends Store<DraftState> {
  /** The back end is to assemble the text with this description, and not with the one it has. */
  isaSource?: string;
  private base: Version;
  /** The saves of these texts had no answer, so the server may have any of them. */
  private readonly unacknowledged = new Set<string>();
  private saving?: Promise<void>;
  private timer?: ReturnType<typeof setTimeout>;
  private failures = 0;
  /** The back end has the text only in memory, so the backup is still needed. */
  private isOnlyInMemory = false;

  constructor(
    private readonly backend: Pick<Backend, "saveSource" | "isForgetful">,
    private readonly machine: string,
    { source, revision }: Version,
    private readonly author?: Author,
  ) {
    const text = withPlainLineEnds(source);
    super({ text, status: "saved" });
    this.base = { source: text, revision };
  }

  get revision(): number {
    return this.base.revision;
  }

  /** Restores text that an earlier visit left unsaved. */
  recover(): void {
    const backup = readBackup(this.machine);
    if (!backup) return;
    if (backup.text === this.base.source) return writeBackup(this.machine);
    if (backup.revision === this.base.revision) return this.edit(backup.text);
    this.update({ text: backup.text, status: "conflict", theirs: this.base });
    this.base = { source: "", revision: backup.revision };
  }

  edit(text: string): void {
    if (text === this.value.text) return;
    this.update({ text, status: this.value.status === "saved" ? "saving" : this.value.status });
    this.backUp();
    this.saveAfter(debounceMs);
  }

  /** Takes over the server's newer text, unless that would lose an unsaved edit. */
  followServer({ source, revision }: Version): void {
    if (revision <= this.base.revision || this.value.status !== "saved") return;
    if (this.isOnlyInMemory) return;
    this.base = { source: withPlainLineEnds(source), revision };
    this.update({ text: this.base.source });
  }

  /** Ends a conflict by saving `text` on top of the other version. */
  resolve(text: string): void {
    this.base = this.value.theirs ?? this.base;
    this.update({ text, status: "saving", theirs: undefined });
    this.backUp();
    this.saveAfter(0);
  }

  /** Resolves once the server has the present text. */
  save(): Promise<void> {
    clearTimeout(this.timer);
    this.saving ??= this.saveUntilCurrent().finally(() => (this.saving = undefined));
    return this.saving;
  }

  /** Saves the text together with another of the machine's fields. */
  async saveWith(fields: DraftFields): Promise<void> {
    await this.save();
    await this.put(fields);
  }

  private async saveUntilCurrent(): Promise<void> {
    while (
      !this.value.theirs &&
      (this.value.text !== this.base.source || this.unacknowledged.size > 0)
    ) {
      await this.put().catch((failure) => this.recoverFrom(failure));
    }
    if (this.value.theirs) throw new Error("First choose which version of the program to keep.");
    this.failures = 0;
    // Another tab may have put its own unsaved text there since.
    const isOwnBackup = readBackup(this.machine)?.text === this.value.text;
    if (isOwnBackup && !this.isOnlyInMemory) writeBackup(this.machine);
    this.update({ status: "saved", problem: undefined });
  }

  private async put(
    fields: DraftFields = this.isaSource ? { isaSource: this.isaSource } : {},
  ): Promise<void> {
    const source = this.value.text;
    const body = { ...fields, source, revision: this.base.revision };
    this.unacknowledged.add(source);
    const { revision } = await this.backend.saveSource(this.machine, body);
    this.isOnlyInMemory = this.backend.isForgetful;
    this.rebase({ source, revision });
  }

  private recoverFrom(failure: unknown): void {
    if (hasStatus(failure, 409)) {
      const { source, revision } = failure.body as Version;
      const theirs = { source: withPlainLineEnds(source), revision };
      const isKnown = this.unacknowledged.has(theirs.source) || theirs.source === this.base.source;
      return isKnown ? this.rebase(theirs) : this.update({ status: "conflict", theirs });
    }
    const status = isTransient(failure) ? "offline" : "refused";
    this.update({ status, problem: messageOf(failure) });
    // A quota has room again once the user has closed or deleted something.
    if (isTransient(failure) || hasStatus(failure, 429))
      this.saveAfter(retryDelay(this.failures++));
    throw failure;
  }

  private rebase(base: Version): void {
    this.base = base;
    this.unacknowledged.clear();
    if (this.value.text !== base.source) this.backUp();
  }

  private backUp(): void {
    const [owner, path] = [this.author?.owner, this.author?.fileName()];
    writeBackup(this.machine, { text: this.value.text, revision: this.base.revision, owner, path });
  }

  private saveAfter(ms: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      // The status tells of a failure. Text that was discarded at sign-out must not be sent later.
      if (!this.author?.hasSignedOut()) this.save().catch(() => undefined);
    }, ms);
  }
}
