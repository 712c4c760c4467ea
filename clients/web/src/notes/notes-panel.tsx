import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";

import type { Note } from "../api/types";
import { ActionButton } from "../shell/action-button";
import { confirmFirst, useSubmit } from "../shell/overlays";
import { useUser } from "../shell/user";
import { Button } from "../ui/button";
import { classes, formatNumber, sentence } from "../ui/format";
import { useStore } from "../ui/store";
import { Ago } from "../ui/time";
import type { RunControl } from "../workspace/run-control";
import type { Workspace } from "../workspace/workspace";
import type { NotesModel } from "./notes-model";

export function NotesButton({ notes }: { notes: NotesModel }) {
  const { notes: all, isOpen } = useStore(notes);
  return (
    <Button
      icon="note"
      hint={isOpen ? "Hide the notes" : "Read the notes, or leave one on a line or a step"}
      onClick={() => (isOpen ? notes.close() : notes.beginNote({ isChoosingLine: true }))}
    >
      {all.length > 0 ? `Notes (${all.length})` : "Notes"}
    </Button>
  );
}

interface Props {
  notes: NotesModel;
  workspace: Workspace;
  control: RunControl;
  revealLine(line: number): void;
}

export function NotesPanel(props: Props) {
  const { notes: model, workspace } = props;
  const { notes, isOpen, problem, cursorLine } = useStore(model);
  useEffect(() => model.refreshSteps(), [workspace.model.value.machineData?.description]);

  const list = useRef<HTMLUListElement>(null);
  useLayoutEffect(
    () => list.current?.scrollTo(0, list.current.scrollHeight),
    [notes.length, isOpen],
  );
  useLayoutEffect(
    () => list.current?.querySelector(".at-cursor")?.scrollIntoView({ block: "nearest" }),
    [cursorLine],
  );

  // The panel is only hidden, so that a note that is half written stays.
  return (
    <section class="notes-panel" aria-label="Notes" hidden={!isOpen}>
      <header class="row">
        <h2>Notes</h2>
        <span class="spacer faint">
          {problem ? (
            <span class="problem">{sentence(problem)}</span>
          ) : workspace.isOwner ? (
            "Only you and the staff see them."
          ) : (
            <>
              Only <bdi>{workspace.value.machine.owner}</bdi> and the staff see them.
            </>
          )}
        </span>
        <Button kind="quiet" icon="close" label="Hide the notes" onClick={() => model.close()} />
      </header>
      <ul ref={list} aria-live="polite">
        {notes.map((note) => (
          <NoteRow key={note.id} {...props} note={note} isAtCursor={note.line === cursorLine} />
        ))}
      </ul>
      <NoteForm {...props} />
    </section>
  );
}

function NoteRow(props: Props & { note: Note; isAtCursor: boolean }) {
  const { notes, control, revealLine, note, isAtCursor } = props;
  const { me } = useUser();
  const { author, authorId, byStaff, time, text, line, step, quote, outdated } = note;
  const isOwn = authorId === me.id;
  const remove = async () =>
    isOwn
      ? notes.remove(note)
      : confirmFirst(`Delete ${author}’s note?`, text, "Delete", () => notes.remove(note));
  return (
    <li class={classes(isAtCursor && "at-cursor")}>
      <div class="spacer">
        <p class="facts faint">
          <span>
            <bdi class="strong author">{author}</bdi>
            {byStaff && !/\bstaff\b/i.test(author) && " (staff)"}
          </span>
          {line !== null && (
            <span>
              <button type="button" class="text-button" onClick={() => revealLine(line)}>
                line {line}
              </button>
              {outdated && (
                <>
                  , which was <samp>{quote.trim()}</samp>
                </>
              )}
            </span>
          )}
          {step !== null && (
            <span>
              {outdated && line === null ? (
                `step ${formatNumber(step)} of an earlier run`
              ) : (
                <button type="button" class="text-button" onClick={() => void control.seek(step)}>
                  step {formatNumber(step)}
                </button>
              )}
            </span>
          )}
          <Ago time={time} />
        </p>
        <p class="written">{text}</p>
      </div>
      {(isOwn || me.role !== "member") && (
        <ActionButton kind="quiet" icon="trash" label="Delete this note" run={remove} />
      )}
    </li>
  );
}

function NoteForm({ notes, workspace }: Props) {
  const { cursorLine, isChoosingLine, focusRequests } = useStore(notes);
  const state = workspace.model.value.machineData?.state;
  const line = workspace.shownFile === undefined ? cursorLine : undefined;
  const step = state && state.status !== "running" ? state.step : undefined;
  const places = [
    line !== undefined && { id: "line", label: `On line ${line}`, at: { line } },
    step !== undefined && { id: "step", label: `On step ${formatNumber(step)}`, at: { step } },
    { id: "machine", label: "On the program", at: {} },
  ].filter((place) => place !== false);
  const [chosen, choose] = useState<string>();
  const place = places.find(({ id }) => id === chosen) ?? places[0];

  const field = useRef<HTMLTextAreaElement>(null);
  useLayoutEffect(() => {
    if (focusRequests === 0) return;
    choose(undefined);
    field.current?.focus();
  }, [focusRequests]);
  const { isBusy, alert, onSubmit } = useSubmit(async () => {
    const input = field.current;
    if (!input) return;
    const typed = input.value;
    await notes.add({ text: typed.trim(), ...place?.at });
    // Whatever was typed while the note was on its way begins the next one.
    if (input.value.startsWith(typed)) input.value = input.value.slice(typed.length);
    choose(undefined);
  });
  const sendOnEnter = (event: KeyboardEvent) => {
    const { key, shiftKey, ctrlKey, metaKey, isComposing } = event;
    if (key !== "Enter" || shiftKey || ctrlKey || metaKey || isComposing) return;
    event.preventDefault();
    field.current?.form?.requestSubmit();
  };

  return (
    <form onSubmit={onSubmit}>
      <div class="row">
        <select
          class="field"
          aria-label="What the note is about"
          title="To leave a note on a line, click the + beside it"
          value={place?.id}
          onChange={({ currentTarget }) => choose(currentTarget.value)}
        >
          {places.map(({ id, label }) => (
            <option key={id} value={id}>
              {label}
            </option>
          ))}
        </select>
        <textarea
          ref={field}
          class="field spacer"
          aria-label="New note"
          placeholder={
            isChoosingLine
              ? "Write a note, or first click its line"
              : "Write a note here, or click + beside a line"
          }
          rows={1}
          required
          onKeyDown={sendOnEnter}
          onBlur={() => notes.stopChoosingLine()}
        />
        <Button submit kind="primary" disabled={isBusy}>
          Add note
        </Button>
      </div>
      {alert}
    </form>
  );
}
