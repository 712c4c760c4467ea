import { isaChoiceOf } from "../api/backend";
import { createProgram } from "../home/program-actions";
import { withErrorNotice, overlays } from "../shell/overlays";
import { useBackend } from "../shell/user";
import { Button } from "../ui/button";
import { sentence } from "../ui/format";
import { useStore } from "../ui/store";
import { saveSource } from "./downloads";
import type { Workspace } from "./workspace";

/** Shows the most serious problem with the connection or with saving, if there is one. */
export function Banners({ workspace }: { workspace: Workspace }) {
  const { draft, session, model, isOwner } = workspace;
  const { unreachable, offlineReason } = workspace.value;
  const { status, problem, theirs } = draft.value;
  const { isas, changes } = useBackend();
  const { isOffline } = useStore(changes);
  const saveText = <Button onClick={() => saveSource(workspace, isas)}>Save to my computer</Button>;

  if (unreachable || status === "refused") {
    return (
      <p class="strip bad" role="alert">
        <span>
          <strong>{unreachable?.headline ?? "Not saved"}.</strong>{" "}
          {sentence(unreachable?.advice ?? problem)}
        </span>
        {saveText}
      </p>
    );
  }
  if (theirs) return <Conflict workspace={workspace} theirs={theirs.source} />;
  if (
    offlineReason ||
    isOffline ||
    status === "offline" ||
    (model.value.machineData && !session.value.isAttached)
  ) {
    return (
      <p class="strip warn" role="status">
        <span>
          <strong>Reconnecting…</strong> {sentence(status === "offline" ? problem : offlineReason)}{" "}
          {isOwner && "You can keep typing: your text is kept on this device."}
        </span>
      </p>
    );
  }
  return null;
}

function Conflict({ workspace, theirs }: { workspace: Workspace; theirs: string }) {
  const backend = useBackend();
  const { draft } = workspace;
  const { name, path, loadSources, workOf } = workspace.value.machine;
  const choice = isaChoiceOf(workspace.value.machine);

  const keep = (winner: "mine" | "theirs") =>
    withErrorNotice(async () => {
      const mine = draft.value.text;
      const source = winner === "mine" ? theirs : mine;
      const copy = await createProgram(backend, {
        name: `${name}-copy`,
        ...choice,
        path,
        source,
        loadSources,
        workOf: workOf ?? undefined,
      });
      draft.resolve(winner === "mine" ? draft.value.text : theirs);
      overlays.notify(`The other version is kept as “${copy.name}”.`);
    });

  return (
    <p class="strip warn" role="alert">
      <span>
        <strong>This program was also changed somewhere else.</strong> The version that you do not
        choose is kept as a copy.
      </span>
      <Button onClick={keep("mine")}>Keep this one</Button>
      <Button onClick={keep("theirs")}>Use the other one</Button>
    </p>
  );
}
