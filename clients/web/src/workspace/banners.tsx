import { isaChoiceOf } from "../api/backend";
import type { Member } from "../api/types";
import { usePolling } from "../api/use-polling";
import { createProgram } from "../home/program-actions";
import { withErrorNotice, overlays } from "../shell/overlays";
import { useBackend, useUser } from "../shell/user";
import { Button } from "../ui/button";
import { saveSource } from "./downloads";
import type { Workspace } from "./workspace";

/** The server's messages have no capital letter and no full stop. */
function sentence(text = ""): string {
  return text.replace(/^./, (first) => first.toUpperCase()).replace(/[^.?]$/, "$&.");
}

/** Shows the most serious problem with the connection or with saving, if there is one. */
export function Banners({ workspace }: { workspace: Workspace }) {
  const { draft, session, model, isOwner } = workspace;
  const { machine, unreachableReason, offlineReason } = workspace.value;
  const { status, problem, theirs } = draft.value;
  const { isas } = useBackend();
  const saveText = <Button onClick={() => saveSource(workspace, isas)}>Save to my computer</Button>;

  if (unreachableReason || status === "refused") {
    return (
      <p class="strip bad" role="alert">
        <span>
          <strong>{unreachableReason ? "This machine is out of reach." : "Not saved."}</strong>{" "}
          {sentence(unreachableReason ?? problem)}
        </span>
        {saveText}
      </p>
    );
  }
  if (theirs) return <Conflict workspace={workspace} theirs={theirs.source} />;
  if (
    offlineReason ||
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
  return isOwner ? null : <HelpRequest owner={machine.ownerId} />;
}

function Conflict({ workspace, theirs }: { workspace: Workspace; theirs: string }) {
  const backend = useBackend();
  const { draft } = workspace;
  const { name, path, loadSources } = workspace.value.machine;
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

const handPollMs = 5000;

/** Shows staff the note on the raised hand of the machine's owner. */
function HelpRequest({ owner }: { owner: string }) {
  const { api } = useUser();
  const { value: members, reload } = usePolling<Member[]>(api, "/members", handPollMs);
  const member = members?.find(({ id }) => id === owner);
  if (!member?.hand) return null;
  return (
    <p class="strip warn">
      <span>
        <bdi class="strong">{member.name}</bdi> has a hand up. <bdi>{member.hand.note}</bdi>
      </span>
      <Button
        icon="hand"
        onClick={withErrorNotice(() => api.send("DELETE", `/members/${owner}/hand`).then(reload))}
      >
        Lower hand
      </Button>
    </p>
  );
}
