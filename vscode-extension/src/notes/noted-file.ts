import * as vscode from "vscode";

import { sleep } from "../../../clients/web/src/api/retry";
import type { Note } from "../../../clients/web/src/api/types";
import { hasStatus } from "../connection/server";
import { findDocument } from "../files";
import type { Lab } from "../lab/lab";
import { LabResource } from "../lab/lab-resource";
import { labelOf } from "./labels";

/** The lab places the notes anew once their file's typist has paused for this long. */
const pauseMs = 400;

/** VS Code hands this back to the commands in a comment's title. */
export interface NoteComment extends vscode.Comment {
  note: Note;
  file: NotedFile;
}

/** The notes of one line form a thread, and so do those without a line. */
function groupByLine(notes: Note[]): [Note, ...Note[]][] {
  const groups = new Map<number | null, [Note, ...Note[]]>();
  for (const note of notes) groups.set(note.line, [...(groups.get(note.line) ?? []), note]);
  return [...groups.values()];
}

async function pauseInTyping(document: vscode.TextDocument): Promise<void> {
  for (let version; version !== document.version; await sleep(pauseMs)) version = document.version;
}

/** Shows one machine's notes as comments on one document, and keeps them on their lines. */
export class NotedFile {
  private readonly notes = new LabResource(() => this.ask());
  /** A thread's key is the id of its first note, which stays the same when its line moves. */
  private readonly threads = new Map<string, vscode.CommentThread>();
  /** This holds the ids of the notes that have been shown, once there has been an answer. */
  private shown?: Set<string>;
  private timer?: ReturnType<typeof setTimeout>;
  private readonly listening: vscode.Disposable;

  constructor(
    readonly uri: vscode.Uri,
    readonly machine: string,
    private readonly lab: Lab,
    private readonly controller: vscode.CommentController,
    private readonly onArrival: (file: NotedFile, note: Note) => void,
  ) {
    this.listening = vscode.Disposable.from(
      this.notes.onDidChange(() => this.draw()),
      lab.me.onDidChange(() => this.draw()),
      lab.listen([`notes/${machine}`, `machine/${machine}`], () => this.notes.renew()),
    );
    this.notes.renew();
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.notes.clear();
    this.listening.dispose();
  }

  /** Call it when the document has been opened or edited. */
  onNewText(): void {
    if (!this.notes.value?.some(({ line }) => line !== null)) return;
    clearTimeout(this.timer);
    // VS Code moves a thread with an edit, so it is put back even if the answer is the same. While
    // the lab is away, it stays where VS Code has it.
    const place = () => this.notes.refresh().then(() => this.draw());
    this.timer = setTimeout(() => void place().catch(() => {}), pauseMs);
  }

  /** Leaves a note in a thread, which is either one of ours or a new one from the gutter. */
  async add(thread: vscode.CommentThread, text: string): Promise<void> {
    const source = (await vscode.workspace.openTextDocument(this.uri)).getText();
    const first = thread.comments[0] as NoteComment | undefined;
    const placed = first && (await this.notes.refresh())?.find(({ id }) => id === first.note.id);
    const line = placed ? placed.line : thread.range.end.line + 1;
    await this.lab.call("POST", this.route, { text, ...(line !== null && { line, source }) });
    if (!first) thread.dispose();
    this.notes.renew();
  }

  async remove({ id }: Note): Promise<void> {
    await this.lab.call("DELETE", `${this.route}/${id}`);
    this.notes.renew();
  }

  private get route(): string {
    return `/machines/${this.machine}/notes`;
  }

  private async ask(): Promise<Note[]> {
    try {
      const notes = await this.lab.call<Note[]>("GET", this.route);
      const document = findDocument(this.uri);
      const hasLines = notes.some(({ line }) => line !== null);
      return document && hasLines ? await this.placeIn(document) : notes;
    } catch (error) {
      // The machine has been deleted, and its notes with it.
      if (hasStatus(error, 404)) return [];
      throw error;
    }
  }

  /** The lines must be those of the present text, so an edit puts this off until the next pause. */
  private async placeIn(document: vscode.TextDocument): Promise<Note[]> {
    for (;;) {
      const { version } = document;
      const body = { source: document.getText() };
      const placed = await this.lab.call<Note[]>("POST", `${this.route}/placement`, body);
      if (document.version === version) return placed;
      await pauseInTyping(document);
    }
  }

  private draw(): void {
    const notes = this.lab.me.value && this.notes.value;
    const groups = groupByLine(notes ?? []);
    for (const [key, thread] of this.threads) {
      if (groups.some(([first]) => first.id === key)) continue;
      thread.dispose();
      this.threads.delete(key);
    }
    if (!notes) return;
    for (const group of groups) this.drawThread(group);

    const arrived = this.shown ? notes.filter(({ id }) => !this.shown?.has(id)) : [];
    this.shown = new Set(notes.map(({ id }) => id));
    const last = arrived.findLast(({ authorId }) => !this.lab.isMe(authorId));
    if (last) this.onArrival(this, last);
  }

  private drawThread(group: [Note, ...Note[]]): void {
    const [{ id, line }] = group;
    const row = (line ?? 1) - 1;
    const range = new vscode.Range(row, 0, row, 0);
    const comments = group.map((note) => this.commentOf(note));
    // A thread that starts empty opens its box for typing.
    const thread =
      this.threads.get(id) ?? this.controller.createCommentThread(this.uri, range, comments);
    this.threads.set(id, thread);
    // VS Code ignores a range that equals the last one it was given, though it has moved the thread.
    thread.range = range.with({ end: range.end.translate(0, 1) });
    thread.range = range;
    thread.label = line === null ? "Notes on this machine" : "Notes on this line";
    thread.comments = comments;

    // A thread opens for a new note, and at first only if someone else had the last word.
    const isNews = this.shown
      ? group.some((note) => !this.shown?.has(note.id))
      : !this.lab.isMe(group.at(-1)?.authorId ?? "");
    if (isNews) thread.collapsibleState = vscode.CommentThreadCollapsibleState.Expanded;
  }

  private commentOf(note: Note): NoteComment {
    const mayDelete = this.lab.isMe(note.authorId) || this.lab.isStaff;
    return {
      note,
      file: this,
      // VS Code shows a string as it is, and would render a `MarkdownString`.
      body: note.text,
      author: { name: note.author },
      label: labelOf(note) || undefined,
      timestamp: new Date(note.time),
      mode: vscode.CommentMode.Preview,
      contextValue: `${mayDelete ? "deletable " : ""}${note.step === null ? "" : "step"}`,
    };
  }
}
