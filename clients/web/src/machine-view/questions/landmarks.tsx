import { useEffect, useMemo, useState } from "preact/hooks";

import type { Landmark } from "../../protocol/questions";
import { formatNumber } from "../../ui/format";
import { useMachine } from "../context";
import { percentOf } from "./plot-geometry";
import { useAnswer, useHistoryVersion } from "./use-answer";

/** Quick steps and the keys of a game each change history, and need only one replay between them. */
const settleMs = 200;

const none: Landmark[] = [];

/** Returns the marks of the timeline. There are none while the history that they were in is gone. */
export function useLandmarks(): Landmark[] {
  const { state, rewrites } = useMachine();
  const version = useHistoryVersion();
  const [settled, setSettled] = useState<{ version?: string; rewrites: number }>();
  const { answer, isPending } = useAnswer(
    "steplab/landmarks",
    settled?.version ? {} : undefined,
    settled?.version,
  );
  const isRunning = state.status === "running";
  useEffect(() => {
    // A replay that is still under way would take time from the run.
    if (isRunning) return isPending ? setSettled(undefined) : undefined;
    const timer = setTimeout(() => setSettled({ version, rewrites }), settleMs);
    return () => clearTimeout(timer);
  }, [version, isRunning]);

  const answeredRewrites = useMemo(() => settled?.rewrites, [answer]);
  return answer && answeredRewrites === rewrites ? answer.landmarks : none;
}

const kindNames = { input: "Input", output: "Output", edit: "Edit", bookmark: "Bookmark" };

export function describeLandmark({ kind, name, step, count }: Landmark): string {
  const what = [kindNames[kind], name && kind === "edit" && "of", name].filter(Boolean).join(" ");
  const more = count > 1 ? `, and ${formatNumber(count - 1)} more` : "";
  return `${what} at step ${formatNumber(step)}${more}`;
}

/** These are for the mouse. The slider itself speaks of them, and has keys that go to them. */
export function Landmarks({ marks, seek }: { marks: Landmark[]; seek(step: number): void }) {
  const { history } = useMachine().state;
  return useMemo(
    () => (
      <div class="landmarks" aria-hidden="true">
        {marks.map((mark, index) => (
          <span
            key={index}
            class={`landmark-${mark.kind}`}
            title={describeLandmark(mark)}
            style={{ left: `${percentOf(mark.step, history)}%` }}
            onClick={() => seek(mark.step)}
          />
        ))}
      </div>
    ),
    [marks, history.start, history.end],
  );
}
