import { useEffect, useState } from "preact/hooks";

import type { Machine, Presentation } from "../api/types";
import { ActionButton } from "../shell/action-button";
import { confirmFirst } from "../shell/overlays";
import { Link, pathTo, pathToFollow, router } from "../shell/router";
import { useUser } from "../shell/user";
import { formatNumber } from "../ui/format";
import { useStore } from "../ui/store";
import { consentQuestion } from "./consent";
import { useLabState } from "./lab-state";

function usePresentationRequest() {
  const { api } = useUser();
  const { reload } = useLabState().presentation;
  return (method: string, below = "", body?: object) =>
    () =>
      api.send(method, `/presentation${below}`, body).finally(reload);
}

/** Returns the id of the member whose work a machine is, and who decides whether it is shown. */
export function authorOf({ workOf, ownerId }: Machine): string {
  return workOf ?? ownerId;
}

/** Staff put the open machine on show with this. */
export function PresentButton({ machine }: { machine: Machine }) {
  const { me } = useUser();
  const shown = useLabState().presentation.value;
  const request = usePresentationRequest();
  if (shown?.machine === machine.id && shown.state !== "declined") return null;
  const isOwn = authorOf(machine) === me.id;
  const label = isOwn ? "Present" : "Ask to present";
  const present = request("PUT", "", { machine: machine.id });
  const warnings = [
    shown?.state === "live" &&
      shown.presenterId !== me.id &&
      `${shown.presenter} is presenting “${shown.name}”, and this ends that at once.`,
    machine.workOf && "The class will see the input of this run, even if its case is hidden.",
  ].filter(Boolean);
  const askFirst = async () =>
    confirmFirst(`${label} “${machine.name}”?`, warnings.join(" "), label, present);
  return (
    <ActionButton
      icon="present"
      hint={isOwn ? "Let the class follow this machine" : "Its author is asked first"}
      run={warnings.length > 0 ? askFirst : present}
    >
      {label}
    </ActionButton>
  );
}

/** Says, for example, "Student 1’s “multiply”", or only the name for the presenter's own. */
export function ShownName({ name, owner, ownerId, presenterId }: Presentation) {
  return (
    <>
      {ownerId !== presenterId && <bdi>{owner}’s </bdi>}“<bdi>{name}</bdi>”
    </>
  );
}

/** Tells each person what the presentation means for them, and offers what they can do about it. */
export function PresentationNotice() {
  const { me } = useUser();
  const shown = useLabState().presentation.value;
  if (!shown) return null;
  if (shown.state === "live") return <Live {...shown} />;
  if (shown.ownerId === me.id)
    return shown.state === "asking" ? <Consent key={shown.machine} {...shown} /> : null;
  return <Unanswered {...shown} />;
}

function Live(shown: Presentation) {
  const { api, me } = useUser();
  const { machine, isFollowing } = useStore(router);
  const request = usePresentationRequest();
  const isOwner = shown.ownerId === me.id;
  const isStaff = me.role !== "member";
  const drives = (isOwner && !shown.fromCheck) || shown.presenterId === me.id;
  if (isFollowing && !isOwner && !isStaff) return null;
  return (
    <p class="strip" role="status" aria-label="Presentation">
      <b class="badge bad">Live</b>
      <span>
        {isOwner ? (
          <>
            The class can see{" "}
            {shown.fromCheck ? (
              "the program that you checked"
            ) : (
              <>
                your program “<bdi>{shown.name}</bdi>”
              </>
            )}
            .
          </>
        ) : (
          <>
            <bdi class="strong">{shown.presenter}</bdi> is presenting <ShownName {...shown} />.
          </>
        )}{" "}
        {shown.followers !== undefined && (
          <span class="faint">{formatNumber(shown.followers)} following</span>
        )}
      </span>
      {machine !== shown.machine && !isFollowing && (
        <Link
          to={drives ? pathTo(api.lab, shown.machine) : pathToFollow(api.lab)}
          class="button primary"
        >
          {drives ? "Go to it" : "Follow"}
        </Link>
      )}
      {(isOwner || isStaff) && (
        <ActionButton run={request("DELETE")}>
          {isStaff ? "Stop presenting" : "Stop showing it"}
        </ActionButton>
      )}
    </p>
  );
}

/** The question appears where Check was, so a click within this time was meant for that. */
const readingMs = 1000;

/** This is no dialog, because a key that was meant for the editor must not answer it. */
function Consent(shown: Presentation) {
  const { machine } = shown;
  const request = usePresentationRequest();
  const answer = (granted: boolean) => request("POST", "/consent", { machine, granted });
  const [isNew, setNew] = useState(true);
  useEffect(() => {
    const timer = setTimeout(() => setNew(false), readingMs);
    return () => clearTimeout(timer);
  }, []);
  return (
    <p class="strip warn" role="alert" aria-label="Presentation">
      <span>{consentQuestion(shown)}</span>
      <ActionButton run={answer(false)}>No, thanks</ActionButton>
      <ActionButton kind="primary" disabled={isNew} run={answer(true)}>
        Show it
      </ActionButton>
    </p>
  );
}

function Unanswered({ state, name, owner }: Presentation) {
  const request = usePresentationRequest();
  const isAsking = state === "asking";
  return (
    <p class="strip warn" role="status" aria-label="Presentation">
      <span>
        <bdi class="strong">{owner}</bdi>{" "}
        {isAsking ? "has not yet answered whether to show" : "would rather not show"} “
        <bdi>{name}</bdi>”.
      </span>
      <ActionButton run={request("DELETE")}>{isAsking ? "Stop asking" : "Dismiss"}</ActionButton>
    </p>
  );
}
