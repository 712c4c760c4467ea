import type { ComponentChildren } from "preact";
import { useEffect, useLayoutEffect, useMemo, useState } from "preact/hooks";

import type { Exercise, MachineWithSource } from "../api/types";
import { useLoaded, type Polled } from "../api/use-polling";
import { LanguageClient } from "../editor/language-client";
import { ExercisePanel, useCheck } from "../exercises/exercise-panel";
import type { LineMarks } from "../machine-view/context";
import { MachineView } from "../machine-view/machine-view";
import type { Cause, SourceLine } from "../protocol/questions";
import { withErrorNotice, overlays } from "../shell/overlays";
import { Link, pathTo, useTitle } from "../shell/router";
import { SignInPage } from "../shell/sign-in-page";
import { TopBar } from "../shell/top-bar";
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

/** The static site adds these to the page. */
interface Additions {
  actions?(workspace: Workspace, control: RunControl): ComponentChildren;
  banners?: ComponentChildren;
}

export function WorkspacePage({ id, ...additions }: { id: string } & Additions) {
  const backend = useBackend();
  const { value: machine, problem } = useLoaded(() => backend.readProgram(id), [backend, id]);
  // A fresh program is loaded at once, and an exercise decides with which description.
  const published = useLoaded(() => backend.listExercises(), [backend]);
  if (machine && (published.value || published.problem))
    return <OpenMachine machine={machine} published={published} {...additions} />;
  return problem ? (
    <SignInPage title="This program cannot be opened" problem={problem}>
      <Link to={pathTo(backend.lab)}>Back to the start</Link>
    </SignInPage>
  ) : null;
}

interface OpenMachineProps extends Additions {
  machine: MachineWithSource;
  published: Polled<Exercise[]>;
}

function OpenMachine({ machine, published, actions, banners }: OpenMachineProps) {
  const backend = useBackend();
  const { workspace, control, language } = useWorkspace(machine);
  const { machineData } = workspace.model.value;
  const [revealed, setRevealed] = useState<Revealed>();
  // An editor that opens later must not take the focus for a line that was asked for long ago.
  useEffect(() => setRevealed(undefined), [revealed]);
  const [marks, setMarks] = useState<LineMarks>();
  const [cursorLine, setCursorLine] = useState<SourceLine>();
  const [cause, setCause] = useState<Cause>();
  useTitle(workspace.isOwner ? machine.name : `${machine.owner}: ${machine.name}`);

  const exercises = published.value ?? [];
  const [chosen, choose] = useState<Exercise>();
  const exercise = exercises.find((each) =>
    chosen ? each.id === chosen.id : backend.isWorkOn(workspace.value.machine, each),
  );
  useLayoutEffect(() => workspace.setExercise(exercise), [exercise]);
  const check = useCheck(workspace, exercise);
  const runCheck = withErrorNotice(() => {
    // The exercise may have been published again, and a failure is debugged on the new machine.
    published.reload();
    return check.run();
  });

  const reload = workspace.canEdit ? withErrorNotice(() => control.reload()) : undefined;
  const revealIn = (textKind: "draft" | "program") => (line: number, file?: number) => {
    if (!file) workspace.show(textKind);
    workspace.showFile(file);
    setRevealed({ line, fileName: workspace.shownFile });
  };

  return (
    <div class="workspace">
      <TopBar machine={machine.id}>
        <Heading workspace={workspace} exercises={exercises} onExercise={choose} />
        {actions?.(workspace, control)}
      </TopBar>
      <Toolbar workspace={workspace} control={control}>
        <Button kind="quiet" onClick={() => overlays.open(<OptionsDialog workspace={workspace} />)}>
          Options
        </Button>
        {exercise && (
          <Button kind="primary" icon="check" disabled={check.isBusy} onClick={runCheck}>
            Check
          </Button>
        )}
      </Toolbar>
      {banners}
      <Banners workspace={workspace} />
      <SplitPanes>
        <div class="source-pane">
          <SourcePane {...{ workspace, language, revealed, marks }} onCursor={setCursorLine} />
          <PrivilegeOffer workspace={workspace} control={control} />
          <CallStack workspace={workspace} revealLine={revealIn("program")} />
          {exercise && (
            <ExercisePanel
              exercise={exercise}
              check={check}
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
  const { unreachableReason } = useStore(workspace);
  useStore(workspace.draft);
  useStore(workspace.session);
  useStore(workspace.model);
  useStore(workspace.rules);
  useStore(control);

  useEffect(() => {
    if (unreachableReason) language.close();
  }, [unreachableReason]);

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
