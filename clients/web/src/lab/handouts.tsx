import { useEffect } from "preact/hooks";

import type { Api } from "../api/api";
import type { Handout, Machine } from "../api/types";
import { ActionButton } from "../shell/action-button";
import { Menu } from "../shell/menu";
import { confirmFirst, Dialog, overlays, textOf } from "../shell/overlays";
import { pathTo, router } from "../shell/router";
import { useBackend, useUser } from "../shell/user";
import { Button } from "../ui/button";
import { formatNumber } from "../ui/format";
import { useStore } from "../ui/store";
import { Ago } from "../ui/time";
import type { Workspace } from "../workspace/workspace";
import { useLabState } from "./lab-state";
import { authorOf } from "./presenting";

async function openCopy(api: Api, { id }: Handout, existing?: Machine): Promise<void> {
  const copy = existing ?? (await api.send<Machine>("POST", `/handouts/${id}/copies`, {}));
  router.go(pathTo(api.lab, copy.id));
}

/** `programs` are the user's own, with the latest first. */
export function Handouts({ programs }: { programs: Machine[] }) {
  const { api, me } = useUser();
  const { handouts, markHandoutsSeen } = useLabState();
  useEffect(markHandoutsSeen, [handouts.value]);
  if (!handouts.value?.length) return null;

  const withdraw = ({ id, name }: Handout) =>
    confirmFirst(
      `Withdraw “${name}”?`,
      "Nobody can open it any more. The copies that students have already taken stay theirs.",
      "Withdraw",
      () => api.send("DELETE", `/handouts/${id}`).then(handouts.reload),
    );

  return (
    <section class="stack" aria-label="Handouts">
      <h2>Handouts</h2>
      <ul class="card list">
        {[...handouts.value].reverse().map((handout) => {
          const { id, name, by, isa, step, time } = handout;
          const copy = programs.find((machine) => machine.handout === id);
          return (
            <li key={id} aria-label={name}>
              <bdi class="spacer strong">{name}</bdi>
              <span class="faint optional">
                {isa} · at step {formatNumber(step)} · <bdi>{by}</bdi>, <Ago time={time} />
              </span>
              {copy && (
                <ActionButton
                  kind="quiet"
                  hint="Start again from the handout. Your other copy stays."
                  run={() => openCopy(api, handout)}
                >
                  Take a fresh copy
                </ActionButton>
              )}
              <ActionButton
                kind={copy ? undefined : "primary"}
                run={() => openCopy(api, handout, copy)}
              >
                {copy ? "Open my copy" : "Open"}
              </ActionButton>
              {me.role !== "member" && (
                <Menu
                  label={`Actions for the handout ${name}`}
                  items={[{ label: "Withdraw…", isDangerous: true, run: () => withdraw(handout) }]}
                />
              )}
            </li>
          );
        })}
      </ul>
    </section>
  );
}

/** Tells a student who is not on the start page that there is a new handout. */
export function HandoutNotice() {
  const { api, me } = useUser();
  const backend = useBackend();
  const { newHandouts, markHandoutsSeen } = useLabState();
  const { machine, isFollowing } = useStore(router);
  const handout = newHandouts.at(-1);
  if (!handout || me.role !== "member" || !(machine || isFollowing)) return null;

  const open = async () => {
    const programs = await backend.listPrograms();
    const copy = programs.find((each) => each.handout === handout.id);
    await openCopy(api, handout, copy);
    markHandoutsSeen();
  };
  return (
    <p class="strip" role="status" aria-label="New handout">
      <span>
        <bdi class="strong">{handout.by}</bdi> has handed out “<bdi>{handout.name}</bdi>”
        {newHandouts.length > 1 && ` and ${newHandouts.length - 1} more`}. Handouts wait for you on
        the start page.
      </span>
      <ActionButton run={open}>Open</ActionButton>
      <Button kind="quiet" icon="close" label="Not now" onClick={markHandoutsSeen} />
    </p>
  );
}

/** Staff hand out their own machine, or a student's while that is on show. */
export function HandOutButton({ workspace }: { workspace: Workspace }) {
  const { me } = useUser();
  const { machine } = workspace.value;
  const shown = useLabState().presentation.value;
  const isOnShow = shown?.state === "live" && shown.machine === machine.id;
  if (authorOf(machine) !== me.id && !isOnShow) return null;
  return (
    <Button
      icon="copy"
      hint="Give everyone a copy of this machine, at this step"
      onClick={() => overlays.open(<HandOutDialog workspace={workspace} />)}
    >
      Hand out
    </Button>
  );
}

function HandOutDialog({ workspace }: { workspace: Workspace }) {
  const { api } = useUser();
  const { machine } = workspace.value;
  const step = useStore(workspace.model).machineData?.state.step ?? 0;
  const run = async (fields: FormData) => {
    const body = { machine: machine.id, name: textOf(fields, "name") };
    const handout = await api.send<Handout>("POST", "/handouts", body);
    overlays.notify(`“${handout.name}” is handed out, at step ${formatNumber(handout.step)}.`);
  };
  return (
    <Dialog title="Hand out this machine" action={{ label: "Hand it out", run }}>
      <p>
        Everyone in the lab, and whoever joins later, can open their own copy at step{" "}
        {formatNumber(step)}, with its past. It replaces nobody’s work.
      </p>
      {workspace.isStale && workspace.model.value.machineData && (
        <p class="problem">
          The text has been edited since this run, and the handout holds the program that ran.
        </p>
      )}
      <label class="labelled">
        Name
        <input class="field" name="name" required autocomplete="off" defaultValue={machine.name} />
      </label>
    </Dialog>
  );
}
