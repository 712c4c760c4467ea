// This folder is the notes on one machine. The daemon says where each noted line stands in the text
// that is on show. Between two of its answers, the editor's marks follow each key (`noteMarks`).
import { hasStatus, isTransient, type Api } from "../api/api";
import type { Changes } from "../api/changes";
import { Refresher } from "../api/refresher";
import type { Note } from "../api/types";
import { messageOf } from "../ui/format";
import { Store } from "../ui/store";

/** The daemon is asked to place the notes again once typing has paused for this long. */
const settleMs = 600;

interface NotesState {
  notes: Note[];
  /** The notes' lines are lines of this text. */
  source?: string;
  problem?: string;
  isOpen: boolean;
  /** The user has put the editor's cursor on this line. */
  cursorLine?: number;
}

export class NotesModel extends Store<NotesState> {
  private readonly refresher = new Refresher(() => this.load());
  private readonly stopListening: () => void;
  private readonly path: string;
  private timer?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly api: Api,
    changes: Changes,
    machine: string,
    private text: string,
  ) {
    super({ notes: [], isOpen: false });
    this.path = `/machines/${machine}/notes`;
    this.stopListening = changes.listen([`notes/${machine}`], this.refresher.request);
    this.refresher.requestNow();
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.stopListening();
    this.refresher.dispose();
  }

  showText(text: string): void {
    if (text === this.text) return;
    this.text = text;
    this.placeLater();
  }

  /** A new program makes the notes on steps outdated. */
  refreshSteps(): void {
    if (this.value.notes.some(({ step }) => step !== null)) this.refresher.request();
  }

  /** The editor has carried the notes through an edit, which made this text. */
  move(notes: Note[], source: string): void {
    this.update({ notes, source });
    this.placeLater();
  }

  setCursorLine(cursorLine: number): void {
    if (cursorLine !== this.value.cursorLine) this.update({ cursorLine });
  }

  setOpen(isOpen: boolean): void {
    this.update({ isOpen });
  }

  async add(note: { text: string; line?: number; step?: number }): Promise<void> {
    await this.api.send("POST", this.path, { ...note, source: note.line && this.text });
    this.refresher.requestNow();
  }

  async remove({ id }: Note): Promise<void> {
    await this.api.send("DELETE", `${this.path}/${id}`).finally(this.refresher.requestNow);
  }

  private placeLater(): void {
    clearTimeout(this.timer);
    if (this.value.notes.some(({ line }) => line !== null))
      this.timer = setTimeout(this.refresher.request, settleMs);
  }

  private async load(): Promise<void> {
    const source = this.text;
    try {
      const notes = await this.api.send<Note[]>("POST", `${this.path}/placement`, { source });
      const hasNew = notes.some(({ id }) => !this.value.notes.some((old) => old.id === id));
      this.update({ notes, source, problem: undefined, isOpen: this.value.isOpen || hasNew });
      if (source !== this.text) this.placeLater();
    } catch (failure) {
      this.update({ problem: messageOf(failure) });
      if (isTransient(failure) || hasStatus(failure, 429)) throw failure;
    }
  }
}
