import { useRef, useState } from "preact/hooks";

import type { Exercise, MistakeGroup, Mistakes } from "../api/types";
import { withErrorNotice } from "../shell/overlays";
import { Link, pathTo } from "../shell/router";
import { useFetched } from "../shell/use-loaded";
import { useBackend, useUser } from "../shell/user";
import { Button } from "../ui/button";
import { formatCount, formatNumber, sentence } from "../ui/format";
import { Ago } from "../ui/time";
import { openMistake } from "./open-mistake";

/** A group shows this many members at first, so that one large group does not hide the others. */
const firstMembers = 4;

/** Shows the class by its mistakes in the exercise with this id. */
export function MistakesView({ id }: { id: string }) {
  const { api } = useUser();
  const exercises = useFetched<Exercise[]>("/exercises", ["exercises"]).value;
  const exercise = exercises?.find((each) => each.id === id);
  return (
    <section class="stack" aria-label="Mistakes">
      <div class="row wrap">
        <h2 class="spacer">{exercise ? `Mistakes in “${exercise.title}”` : "Mistakes"}</h2>
        <Link to={pathTo(api.lab)}>All exercises</Link>
      </div>
      {exercise && <Groups exercise={exercise} />}
      {exercises && !exercise && <p class="card empty">This exercise has been deleted.</p>}
    </section>
  );
}

function Groups({ exercise }: { exercise: Exercise }) {
  const path = `/exercises/${exercise.id}/mistakes`;
  const { value, problem } = useFetched<Mistakes>(path, ["scores", "exercises"]);
  const debugging = useDebugging(exercise);
  if (!value) return problem ? <p class="problem">{sentence(problem)}</p> : null;
  const { solved, notStarted, regrading, groups } = value;
  const stuck = groups.reduce((sum, { members }) => sum + members.length, 0);
  return (
    <>
      <p class="row wrap" role="status">
        <span class={stuck > 0 ? "badge bad" : "badge"}>{formatNumber(stuck)} stuck</span>{" "}
        <span class="badge good">{formatNumber(solved)} solved</span>{" "}
        <span class="badge">{formatNumber(notStarted)} not checked yet</span>{" "}
        {regrading > 0 && <span class="badge busy">{formatNumber(regrading)} being regraded</span>}
      </p>
      {groups.length === 0 && (
        <p class="card empty">Nobody is stuck. Whoever fails a check appears here at once.</p>
      )}
      {groups.map((group) => (
        <Group key={`${group.case} ${group.summary}`} group={group} {...debugging} />
      ))}
    </>
  );
}

/** Opens one mistake at a time, because they would all become the same program. */
function useDebugging(exercise: Exercise) {
  const { api } = useUser();
  const backend = useBackend();
  const [isOpening, showOpening] = useState(false);
  // A second click can come before the buttons are drawn as disabled.
  const isBusy = useRef(false);
  const debug = async (member: string) => {
    if (isBusy.current) return;
    showOpening((isBusy.current = true));
    await openMistake(api, backend, exercise, member).finally(() =>
      showOpening((isBusy.current = false)),
    );
  };
  return { isOpening, debug };
}

type GroupProps = ReturnType<typeof useDebugging> & { group: MistakeGroup };

function Group({ group, isOpening, debug }: GroupProps) {
  const [showsAll, setShowsAll] = useState(false);
  const { members, summary, hidden } = group;
  const title = group.case ?? "Does not assemble";
  const shown = showsAll ? members : members.slice(0, firstMembers);
  return (
    <section class="card mistake" aria-label={title}>
      <header>
        <div class="row wrap">
          <h3 class="spacer">
            {title} {hidden && <span class="faint">(a hidden case)</span>}
          </h3>
          <span class="badge bad">{formatCount(members.length, "student")}</span>
        </div>
        {group.case !== null && <p>{sentence(summary)}</p>}
      </header>
      <ol class="list">
        {shown.map(({ id, name, since, checks, message }) => (
          <li key={id} aria-label={name}>
            <div class="spacer">
              <bdi class="strong">{name}</bdi>
              {message !== summary && <small class="faint">{message}</small>}
            </div>
            <span class="faint optional">
              first failed <Ago time={since} /> · {formatCount(checks, "check")}
            </span>
            <Button
              icon="step"
              hint="Open your own copy of their program, on the input that fails"
              disabled={isOpening}
              onClick={withErrorNotice(() => debug(id))}
            >
              Debug
            </Button>
          </li>
        ))}
        {shown.length < members.length && (
          <li>
            <Button kind="quiet" icon="down" onClick={() => setShowsAll(true)}>
              {members.length - shown.length} more
            </Button>
          </li>
        )}
      </ol>
    </section>
  );
}
