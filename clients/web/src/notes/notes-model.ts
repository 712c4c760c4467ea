// This folder is the notes on one machine. The daemon says where each noted line stands in the text
// that is on show. Between two of its answers, the editor's marks follow each key (`noteMarks`).
import { hasStatus, isTransient, type Api } from "../api/api";
import type { Changes } from "../api/changes";
import { Refresher } from "../api/refresher";
import { readStored, writeStored } from "../api/storage";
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
  /** The next click in the editor chooses the new note's line, and leaves the focus in its box. */
  isChoosingLine: boolean;
  /** The box for a new note takes the keyboard's focus whenever this grows. */
  focusRequests: number;
}

const hasLine = ({ line }: Note) => line !== null;

export class NotesModel extends Store<NotesState> {
  private readonly refresher = new Refresher(() => this.load());
  private readonly stopListening: () => void;
  private readonly path: string;
  private timer?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly api: Api,
    changes: Changes,
    private readonly machine: string,
    private text: string,
  ) {
    super({ notes: [], isOpen: false, isChoosingLine: false, focusRequests: 0 });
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

  /** Opens the panel, with the keyboard's focus in the box for a new note. */
  beginNote({ isChoosingLine = false } = {}): void {
    this.update({ isOpen: true, isChoosingLine, focusRequests: this.value.focusRequests + 1 });
  }

  stopChoosingLine(): void {
    if (this.value.isChoosingLine) this.update({ isChoosingLine: false });
  }

  close(): void {
    this.update({ isOpen: false, isChoosingLine: false });
  }

  async add(note: { text: string; line?: number; step?: number }): Promise<void> {
    this.stopChoosingLine();
    await this.api.send("POST", this.path, { ...note, source: note.line && this.text });
    this.refresher.requestNow();
  }

  async remove({ id }: Note): Promise<void> {
    await this.api.send("DELETE", `${this.path}/${id}`).finally(this.refresher.requestNow);
  }

  private placeLater(): void {
    clearTimeout(this.timer);
    if (this.value.notes.some(hasLine)) this.timer = setTimeout(this.refresher.request, settleMs);
  }

  /** The text is sent only if there is a note to place in it, and most machines have none. */
  private async read(source: string): Promise<Note[]> {
    if (!this.value.notes.some(hasLine)) {
      const notes = await this.api.get<Note[]>(this.path);
      if (!notes.some(hasLine)) return notes;
    }
    return this.api.send<Note[]>("POST", `${this.path}/placement`, { source });
  }

  /** Tells whether one of the notes is new to this browser, and remembers that it no longer is. */
  private markSeen(notes: Note[]): boolean {
    const key = `seenNotes.${this.machine}`;
    const newest = notes.at(-1)?.time ?? "";
    const hasNew = newest > (readStored<string>(key) ?? "");
    if (hasNew) writeStored(key, newest);
    return hasNew;
  }

  private async load(): Promise<void> {
    const source = this.text;
    try {
      const notes = await this.read(source);
      const hasNew = this.markSeen(notes);
      this.update({ notes, source, problem: undefined, isOpen: this.value.isOpen || hasNew });
      if (source !== this.text) this.placeLater();
    } catch (failure) {
      this.update({ problem: messageOf(failure) });
      if (isTransient(failure) || hasStatus(failure, 429)) throw failure;
    }
  }
}
