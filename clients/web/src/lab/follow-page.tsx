import { useEffect, useLayoutEffect, useMemo, useState } from "preact/hooks";

import type { Machine } from "../api/types";
import { currentLineOf } from "../editor/debug-marks";
import { Editor } from "../editor/editor";
import { LanguageClient } from "../editor/language-client";
import { MachineView } from "../machine-view/machine-view";
import type { MachineData, MachineModel } from "../machine-view/model";
import { ActionButton } from "../shell/action-button";
import { baseName } from "../shell/files";
import { Link, pathTo, router, useTitle } from "../shell/router";
import { TopBar } from "../shell/top-bar";
import { useBackend, useUser } from "../shell/user";
import { classes, sentence } from "../ui/format";
import { useStore } from "../ui/store";
import { CallStack } from "../workspace/call-stack";
import { withPlainLineEnds } from "../workspace/draft";
import { FileTab } from "../workspace/file-tabs";
import { SplitPanes } from "../workspace/split-panes";
import { Follower } from "./follower";
import { useLabState } from "./lab-state";
import { ShownName } from "./presenting";

/** Shows the machine that is on show. It stays open between shows, and then follows the next. */
export function FollowPage() {
  const backend = useBackend();
  const { api } = useUser();
  const { value: presentation } = useLabState().presentation;
  const shown = presentation?.state === "live" ? presentation : undefined;
  const follower = useMemo(() => new Follower(backend), [backend]);
  useEffect(() => () => follower.dispose(), [follower]);
  useEffect(() => follower.setLive(shown !== undefined), [follower, shown]);
  const { problem } = useStore(follower);
  const { isAttached } = useStore(follower.session);
  const { machineData } = useStore(follower.model);
  const { isOffline } = useStore(backend.changes);
  useTitle(shown ? `Following ${shown.name}` : "Following");

  // What was on show leaves the page with the show, since its owner may have withdrawn consent.
  const data = machineData?.description.machine.id === shown?.machine ? machineData : undefined;
  const takeCopy = async () => {
    const body = { step: data?.state.step };
    router.go(pathTo(api.lab, (await api.send<Machine>("POST", "/presentation/copies", body)).id));
  };

  return (
    <div class="workspace">
      <TopBar>
        <h1 class="program-name">{shown ? <ShownName {...shown} /> : "Following"}</h1>
        <span class="spacer" />
      </TopBar>
      {shown && (
        <div class="toolbar" role="group" aria-label="Following">
          <span class={classes("badge", isAttached && "bad")}>
            {isAttached ? "Live" : "Connecting…"}
          </span>
          <span class="spacer">
            You are following <bdi class="strong">{shown.presenter}</bdi>.{" "}
            {!isOffline && problem && <span class="problem">{sentence(problem)}</span>}
          </span>
          <Link to={pathTo(api.lab)} class="button quiet">
            Leave
          </Link>
          <ActionButton
            kind="primary"
            icon="copy"
            hint="Get your own machine at this step, with its past"
            disabled={!data}
            run={takeCopy}
          >
            Take a copy
          </ActionButton>
        </div>
      )}
      {data ? (
        <ShownMachine key={shown?.machine} {...data} model={follower.model} isStale={!isAttached} />
      ) : shown || presentation === undefined ? (
        <p class="empty">Loading the machine…</p>
      ) : (
        <main class="empty stack" aria-live="polite">
          <h2>{machineData ? "The presentation has ended" : "Nothing is on show"}</h2>
          <p>If you stay here, you will follow the next one.</p>
          <Link to={pathTo(api.lab)}>Back to the start</Link>
        </main>
      )}
    </div>
  );
}

interface ShownProps extends MachineData {
  model: MachineModel;
  isStale: boolean;
}

function ShownMachine({ description, state, model, isStale }: ShownProps) {
  const backend = useBackend();
  const language = useMemo(() => new LanguageClient(backend), [backend]);
  useEffect(() => () => language.close(), [language]);

  const { program, isa } = description;
  const files = [{ ...program, isSystem: false }, ...(program.others ?? [])];
  const focused = state.focus.file ?? 0;
  const [chosen, choose] = useState<{ file: number; line?: number }>({ file: focused });
  // Each new stop brings its file into view.
  useLayoutEffect(() => {
    if (state.status !== "running") choose({ file: focused });
  }, [state.step, state.status, focused, description]);
  const revealed = useMemo(() => (chosen.line ? { line: chosen.line } : undefined), [chosen]);
  const revealLine = (line: number, file = 0) => choose({ file, line });
  const { path, text } = files[chosen.file] ?? program;
  const tabs = [...files.entries()].filter(([file, it]) => !it.isSystem || file === chosen.file);

  return (
    <SplitPanes>
      <div class="source-pane">
        {tabs.length > 1 && (
          <nav class="file-tabs" aria-label="Files">
            {tabs.map(([file, each]) => (
              <FileTab
                key={file}
                name={baseName(each.path)}
                isShown={file === chosen.file}
                show={() => choose({ file })}
              />
            ))}
          </nav>
        )}
        <Editor
          key={chosen.file}
          label={chosen.file ? baseName(path) : "Program"}
          text={withPlainLineEnds(text)}
          uri={`file:///shown/${chosen.file}/${encodeURIComponent(baseName(path))}`}
          isa={isa.id}
          isaSource={isa.source}
          currentLine={chosen.file === focused ? currentLineOf(state) : undefined}
          hidesProblems
          {...{ language, revealed }}
        />
        <CallStack model={model} revealLine={revealLine} />
      </div>
      <div class={classes("machine-pane", isStale && "disconnected")}>
        <MachineView showsVariables model={model} revealLine={revealLine} />
      </div>
    </SplitPanes>
  );
}
