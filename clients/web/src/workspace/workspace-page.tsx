import { useEffect, useMemo, useState } from "preact/hooks";

import type { Exercise, MachineWithSource } from "../api/types";
import { usePolling } from "../api/use-polling";
import { LanguageClient } from "../editor/language-client";
import { ExercisePanel, useCheck } from "../exercises/exercise-panel";
import { MachineView } from "../machine-view/machine-view";
import { withErrorNotice, overlays } from "../shell/overlays";
import { Link, pathTo, useTitle } from "../shell/router";
import { SignInPage } from "../shell/sign-in-page";
import { TopBar } from "../shell/top-bar";
import { useUser } from "../shell/user";
import { Button } from "../ui/button";
import { classes } from "../ui/format";
import { useStore } from "../ui/store";
import { Banners } from "./banners";
import { CallStack } from "./call-stack";
import { Heading } from "./heading";
import { OptionsDialog } from "./options-dialog";
import { RunControl } from "./run-control";
import { SourcePane } from "./source-pane";
import { SplitPanes } from "./split-panes";
import { Toolbar } from "./toolbar";
import { Workspace } from "./workspace";

export function WorkspacePage({ id }: { id: string }) {
  const { api } = useUser();
  const { value: machine, problem } = usePolling<MachineWithSource>(api, `/machines/${id}`);
  if (machine) return <OpenMachine machine={machine} />;
  return problem ? (
    <SignInPage title="This program cannot be opened" problem={problem}>
      <Link to={pathTo(api.lab)}>Back to the start</Link>
    </SignInPage>
  ) : null;
}

function OpenMachine({ machine }: { machine: MachineWithSource }) {
  const { api, me } = useUser();
  const { workspace, control, language } = useWorkspace(
    machine,
    !api.lab || machine.ownerId === me.id,
  );
  const { machineData } = workspace.model.value;
  const [revealed, setRevealed] = useState<{ line: number }>();
  useTitle(workspace.isOwner ? machine.name : `${machine.owner}: ${machine.name}`);

  const exercises = usePolling<Exercise[]>(api, api.lab && "/exercises").value ?? [];
  const [chosen, choose] = useState<Exercise>();
  const exercise = chosen ?? exercises.find(({ name }) => name === workspace.value.machine.name);
  const check = useCheck(workspace, exercise);

  const reload = workspace.canEdit ? withErrorNotice(() => control.reload()) : undefined;
  const revealIn = (textKind: "draft" | "program") => (line: number) => {
    workspace.show(textKind);
    setRevealed({ line });
  };

  return (
    <div class="workspace">
      <TopBar machine={machine.id}>
        <Heading workspace={workspace} exercises={exercises} onExercise={choose} />
      </TopBar>
      <Toolbar workspace={workspace} control={control}>
        <Button kind="quiet" onClick={() => overlays.open(<OptionsDialog workspace={workspace} />)}>
          Options
        </Button>
        {exercise && (
          <Button
            kind="primary"
            icon="check"
            disabled={check.isBusy}
            onClick={withErrorNotice(check.run)}
          >
            Check
          </Button>
        )}
      </Toolbar>
      <Banners workspace={workspace} />
      <SplitPanes>
        <div class="source-pane">
          <SourcePane workspace={workspace} language={language} revealed={revealed} />
          <CallStack workspace={workspace} revealLine={revealIn("program")} />
          {exercise && (
            <ExercisePanel
              exercise={exercise}
              check={check}
              revealLine={revealIn("draft")}
              debug={(setup) => {
                control.cancel();
                return workspace.setSetup(setup);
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
              revealLine={revealIn("program")}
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
function useWorkspace(machine: MachineWithSource, isOwner: boolean) {
  const { api, hazards } = useUser();
  const parts = useMemo(() => {
    const workspace = new Workspace(api, machine, isOwner, hazards);
    return { workspace, control: new RunControl(workspace), language: new LanguageClient(api) };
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
