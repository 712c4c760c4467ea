import type { Exercise } from "../api/types";
import { useLoaded } from "../shell/use-loaded";
import { useBackend } from "../shell/user";
import { classes, formatCount } from "../ui/format";
import { LocalTime, useNow } from "../ui/time";
import { termsOf, type Terms } from "./own-terms";

/** Returns the function that gives the user's terms for any exercise. */
export function useTerms(isWanted = true): (exercise: Exercise) => Terms {
  const backend = useBackend();
  const load = async () => (isWanted ? backend.readOwnScores() : undefined);
  const { value: own } = useLoaded(load, ["exercises", "scores"], [isWanted]);
  return (exercise) => (backend.lab ? termsOf(exercise, own) : { best: own?.scores[exercise.id] });
}

export function DueTime({ due, isExtended }: Terms) {
  const now = useNow(due);
  if (!due) return null;
  const isOver = Date.parse(due) <= now;
  return (
    <span class={classes(isOver && "problem")}>
      {isOver ? "Was due" : "Due"} <LocalTime time={due} />
      {isExtended && " (extended)"}
    </span>
  );
}

export function TermsLine(terms: Terms) {
  const { due, checksLeft, best } = terms;
  if (!due && checksLeft === undefined && !best) return null;
  return (
    <p class="facts faint">
      <DueTime {...terms} />
      {checksLeft === 0 && <span class="problem">No checks left</span>}
      {Boolean(checksLeft) && <span>{formatCount(checksLeft ?? 0, "check")} left</span>}
      {best && (
        <span>
          {best.outdated
            ? "Your earlier checks are being regraded"
            : `Your mark is ${best.score} of ${best.maxScore}`}
        </span>
      )}
    </p>
  );
}
