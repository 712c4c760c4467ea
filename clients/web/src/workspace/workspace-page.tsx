import type { Extension } from "@codemirror/state";
import type { ComponentChildren } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";

import { Refused } from "../api/api";
import type { Exercise, MachineWithSource } from "../api/types";
import { LanguageClient } from "../editor/language-client";
import { ExercisePanel } from "../exercises/exercise-panel";
import { useCheck } from "../exercises/use-check";
import type { LineMarks } from "../machine-view/context";
import { MachineView } from "../machine-view/machine-view";
import type { Cause, SourceLine } from "../protocol/questions";
import { withErrorNotice, overlays } from "../shell/overlays";
import { Link, pathTo, useTitle } from "../shell/router";
import { SignInPage } from "../shell/sign-in-page";
import { TopBar } from "../shell/top-bar";
import { useLoaded } from "../shell/use-loaded";
import { useBackend } from "../shell/user";
import { Button } from "../ui/button";
import { classes } from "../ui/format";
import { useStore } from "../ui/store";
import { Banners } from "./banners";
import { CallStack } from "./call-stack";
import { Heading } from "./heading";
import { OptionsDialog } from "./options-dialog";
import { PrivilegeOffer } from "./privilege-offer";
import { RunControl } from "./run-control";
import { SourcePane, type Revealed } from "./source-pane";
import { SplitPanes } from "./split-panes";
import { Toolbar } from "./toolbar";
import { Workspace } from "./workspace";

/** A lab and the static site each add their own parts to the page. */
export interface Additions {
  /** These go in the top bar. */
  actions?: ComponentChildren;
  banners?: ComponentChildren;
  /** This goes under the editor. `revealLine` takes a line of the text that is on show. */
  panel?(revealLine: (line: number) => void): ComponentChildren;
  /** This is given while that panel is open. */
  closePanel?: () => void;
  /** This extends the editors of the program's own file. */
  editing?: Extension;
  /** The page opens on this failure. */
  cause?: Cause;
}

interface Props {
  /** This is called as a hook, so it must use the same hooks for as long as the page is open. */
  useAdditions?(workspace: Workspace, control: RunControl): Additions;
}

export function WorkspacePage({ id, useAdditions }: { id: string } & Props) {
  const backend = useBackend();
  const { value: machine, problem } = useLoaded(() => backend.readProgram(id), [], [id]);
  // A fresh program is loaded at once, and an exercise decides with which description.
  const published = useLoaded(() => backend.listExercises(), ["exercises"]);
  if (machine && (published.value || published.problem))
    return <OpenMachine {...{ machine, useAdditions }} exercises={published.value ?? []} />;
  return problem ? (
    <SignInPage title="This program cannot be opened" problem={problem}>
      <Link to={pathTo(backend.lab)}>Back to the start</Link>
    </SignInPage>
  ) : null;
}

interface OpenMachineProps extends Props {
  machine: MachineWithSource;
  exercises: Exercise[];
}

function OpenMachine({ machine: opened, exercises, useAdditions }: OpenMachineProps) {
  const { workspace, control, language } = useWorkspace(opened);
  const { actions, banners, panel, closePanel, editing, ...additions } =
    useAdditions?.(workspace, control) ?? {};
  const { machine } = workspace.value;
  const { machineData } = workspace.model.value;
  const [revealed, setRevealed] = useState<Revealed>();
  // An editor that opens later must not take the focus for a line that was asked for long ago.
  useEffect(() => setRevealed(undefined), [revealed]);
  const [marks, setMarks] = useState<LineMarks>();
  const [cursorLine, setCursorLine] = useState<SourceLine>();
  const [cause, setCause] = useState(additions.cause);
  useTitle(workspace.isOwner ? machine.name : `${machine.owner}: ${machine.name}`);

  const exercise = exercises.find(({ id }) => id === machine.exercise);
  useLayoutEffect(() => workspace.setExercise(exercise), [exercise]);
  const deletedExercise = useDeleted(exercise, machine.exercise);
  const check = useCheck(workspace, exercise);

  const reload = workspace.canEdit ? withErrorNotice(() => control.reload()) : undefined;
  const revealIn = (textKind: "draft" | "program") => (line: number, file?: number) => {
    if (!file) workspace.show(textKind);
    workspace.showFile(file);
    setRevealed({ line, fileName: workspace.shownFile });
  };

  return (
    <div class="workspace">
      <TopBar machine={machine.id}>
        <Heading workspace={workspace} exercises={exercises} />
        {actions}
      </TopBar>
      <Toolbar workspace={workspace} control={control}>
        <Button kind="quiet" onClick={() => overlays.open(<OptionsDialog workspace={workspace} />)}>
          Options
        </Button>
        {exercise && (
          <Button
            kind="primary"
            icon="check"
            hint={check.terms.checksLeft === 0 ? "You have used all your checks" : undefined}
            disabled={check.isBusy || check.terms.checksLeft === 0}
            onClick={withErrorNotice(() => {
              closePanel?.();
              return check.run();
            })}
          >
            Check
          </Button>
        )}
      </Toolbar>
      {banners}
      <Banners workspace={workspace} />
      <SplitPanes>
        <div class="source-pane">
          <SourcePane
            {...{ workspace, language, revealed, marks }}
            extension={editing}
            onCursor={setCursorLine}
          />
          <PrivilegeOffer workspace={workspace} control={control} />
          <CallStack model={workspace.model} revealLine={revealIn("program")} />
          {panel?.(revealIn(workspace.shownTextKind))}
          {deletedExercise && (
            <p class="strip warn" role="status">
              <span>
                The exercise “<bdi>{deletedExercise.title}</bdi>” has been deleted. The program
                stays.
              </span>
            </p>
          )}
          {exercise && (
            <ExercisePanel
              exercise={exercise}
              check={check}
              closeOtherPanel={closePanel}
              uncheckedFiles={workspace.uncheckedFiles}
              revealLine={revealIn("draft")}
              debug={async (setup, failure) => {
                control.cancel();
                const isReady = await workspace.setSetup(setup);
                // The view acts on each new object, so the same failure can be debugged twice.
                if (isReady) setCause(failure && { ...failure });
                return isReady;
              }}
              canDebug={workspace.canEdit}
            />
          )}
        </div>
        <div class={classes("machine-pane", !workspace.session.value.isAttached && "disconnected")}>
          {machineData ? (
            <MachineView
              showsVariables
              isSlowRun={control.value.isSlowRun}
              stale={workspace.isOwner && workspace.isStale ? { reload } : undefined}
              watchpoints={{
                places: workspace.rules.value.watched,
                toggle: (place) => workspace.changeRules((rules) => rules.toggleWatch(place)),
              }}
              model={workspace.model}
              resume={() => control.resume()}
              revealLine={revealIn("program")}
              markLines={setMarks}
              cursorLine={cursorLine}
              cause={cause}
            />
          ) : (
            <p class="empty">{placeholderText(workspace)}</p>
          )}
        </div>
      </SplitPanes>
    </div>
  );
}

/** Returns the exercise that the program was work on, if that has been deleted under the page. */
function useDeleted(exercise: Exercise | undefined, tiedTo: string | null | undefined) {
  const last = useRef(exercise);
  last.current = exercise ?? last.current;
  return !exercise && last.current?.id === tiedTo ? last.current : undefined;
}

function placeholderText({ isUnloaded, isOwner }: Workspace): string {
  if (!isUnloaded) return "Loading the machine…";
  return isOwner
    ? "Press Run or Step, and the machine appears here."
    : "This program has not run yet.";
}

/** Creates the objects behind the page, and renders the page again when any of them changes. */
function useWorkspace(machine: MachineWithSource) {
  const backend = useBackend();
  const parts = useMemo(() => {
    const workspace = new Workspace(backend, machine);
    return { workspace, control: new RunControl(workspace), language: new LanguageClient(backend) };
  }, []);
  const { workspace, control, language } = parts;
  const { unreachable } = useStore(workspace);
  useStore(workspace.draft);
  useStore(workspace.session);
  useStore(workspace.model);
  useStore(workspace.rules);
  useStore(control);

  useEffect(() => {
    if (unreachable instanceof Refused) language.close();
  }, [unreachable]);

  // A machine that was saved while it waited for input opens at rest, so it is made to wait again.
  const status = workspace.model.value.machineData?.state.status;
  useEffect(() => {
    const wasWaiting = machine.state === "waiting" && status === "stopped";
    if (wasWaiting && workspace.isOwner && !workspace.isStale)
      withErrorNotice(() => control.run())();
  }, [status === undefined]);

  useEffect(() => {
    const listening = new AbortController();
    const warnIfUnsaved = (event: Event) => {
      if (workspace.draft.value.status !== "saved") event.preventDefault();
    };
    const saveOnCtrlS = (event: KeyboardEvent) => {
      if (!(event.ctrlKey || event.metaKey) || event.key !== "s") return;
      event.preventDefault();
      withErrorNotice(() => workspace.draft.save())();
    };
    addEventListener("beforeunload", warnIfUnsaved, listening);
    addEventListener("keydown", saveOnCtrlS, listening);
    return () => {
      listening.abort();
      control.cancel();
      workspace.dispose();
      language.close();
    };
  }, []);
  return parts;
}
