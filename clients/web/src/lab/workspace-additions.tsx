import { useEffect, useLayoutEffect, useMemo } from "preact/hooks";

import { noteMarks } from "../notes/note-marks";
import { NotesModel } from "../notes/notes-model";
import { NotesButton, NotesPanel } from "../notes/notes-panel";
import { useBackend, useUser } from "../shell/user";
import { MistakeLabel } from "../staff/mistake-label";
import { takeOpenedMistake } from "../staff/open-mistake";
import { useStore } from "../ui/store";
import type { RunControl } from "../workspace/run-control";
import type { Workspace } from "../workspace/workspace";
import type { Additions } from "../workspace/workspace-page";
import { HelpRequest } from "./hand-answers";
import { HandOutButton } from "./handouts";
import { PresentButton } from "./presenting";

/** Gives what a lab adds to the page of a machine. */
export function useLabAdditions(workspace: Workspace, control: RunControl): Additions {
  const { api, me } = useUser();
  const { changes } = useBackend();
  const { machine, unreachable } = workspace.value;
  const { notes, editing, mistake } = useMemo(() => {
    const notes = new NotesModel(api, changes, machine.id, workspace.shownText);
    return { notes, editing: noteMarks(notes), mistake: takeOpenedMistake(machine.id) };
  }, []);
  useEffect(() => () => notes.dispose(), []);
  useLayoutEffect(() => notes.showText(workspace.shownText), [workspace.shownText]);
  const { isOpen } = useStore(notes);
  if (unreachable) return { editing };

  return {
    editing,
    cause: mistake?.cause,
    actions: (
      <>
        {me.role !== "member" && (
          <>
            <PresentButton machine={machine} />
            <HandOutButton workspace={workspace} />
          </>
        )}
        <NotesButton notes={notes} />
      </>
    ),
    banners: machine.workOf ? (
      <MistakeLabel {...{ machine, mistake }} />
    ) : (
      !workspace.isOwner && <HelpRequest owner={machine.ownerId} />
    ),
    closePanel: isOpen ? () => notes.close() : undefined,
    panel: (revealLine) => <NotesPanel {...{ notes, workspace, control, revealLine }} />,
  };
}
