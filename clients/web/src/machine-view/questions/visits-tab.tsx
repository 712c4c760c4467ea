import { useLayoutEffect, useMemo, useRef } from "preact/hooks";

import type { SourceLine } from "../../protocol/questions";
import { Button } from "../../ui/button";
import { formatCount, formatNumber } from "../../ui/format";
import { useMachine } from "../context";
import { LineLink } from "../panel";
import { AnswerStatus } from "./answer-status";
import { useLineMarks } from "./line-marks";
import { plotSteps } from "./plot-geometry";
import { usePageStep } from "./step-table";
import { TimePlot } from "./time-plot";
import { useAnswer, useHistoryVersion } from "./use-answer";

/** The editor dims every line that never ran, so the panel need name only the first few. */
const maxUnusedLines = 12;

export function VisitsTab() {
  const { cursorLine, stale, state } = useMachine();
  const version = useHistoryVersion();
  const profile = useAnswer("steplab/profile", version ? {} : undefined, version);
  const counts = profile.answer?.counts;
  useLineMarks(useMemo(() => ({ involved: [], counts }), [counts]));

  // Without a cursor the tab keeps to the line that the machine was at, wherever it moves later.
  const { line, file } = state.focus;
  const opened = useRef<SourceLine | undefined>(undefined);
  if (line) opened.current ??= { line, file };
  const chosen = cursorLine ?? opened.current;

  if (!counts) return <AnswerStatus asked={profile} />;
  const unused = counts.filter((each) => each.count === 0 && !each.file);
  return (
    <div class="answer-scroll">
      <AnswerStatus asked={profile} />
      {chosen && <Visits key={JSON.stringify(chosen)} {...chosen} version={version} />}
      <p class="answer-status">
        {unused.length === 0 ? "Every instruction of the program has run." : "Never ran:"}
        {unused.slice(0, maxUnusedLines).map((each) => (
          <LineLink key={each.line} line={each.line} />
        ))}
        {unused.length > maxUnusedLines &&
          `and ${formatNumber(unused.length - maxUnusedLines)} more`}
      </p>
      {state.history.start > 0 && (
        <p class="answer-status faint">
          History begins at step {formatNumber(state.history.start)}, so earlier visits are left
          out.
        </p>
      )}
      <p class="answer-status faint">
        {stale
          ? "These counts and line numbers belong to the old program."
          : "The editor shows how often each line ran. Put the cursor on a line to see its visits."}
      </p>
    </div>
  );
}

function Visits({ line, file, version }: SourceLine & { version?: string }) {
  const { map, model, state } = useMachine();
  const [step, turnTo] = usePageStep();
  const asked = useAnswer("steplab/visits", { line, file, step }, version);
  const { steps = [], total = 0, skipped = 0 } = asked.answer ?? {};
  const previous = steps.filter((each) => each < state.step).at(-1);
  const next = steps.find((each) => each > state.step);

  // The nearest visit may be on another page. Until that comes, this page cannot name it.
  const isOffPage =
    (previous === undefined && skipped > 0) ||
    (next === undefined && skipped + steps.length < total);
  useLayoutEffect(() => {
    if (isOffPage && state.status !== "running") turnTo(state.step);
  }, [isOffPage, state.step, state.status]);
  if (!asked.answer) return <AnswerStatus asked={asked} />;

  const place = { line: asked.answer.line, file };
  const visit = steps.indexOf(state.step);
  const button = (icon: "previous" | "next", name: string, target: number | undefined) => (
    <Button
      icon={icon}
      disabled={target === undefined || isOffPage}
      onClick={() => target !== undefined && void model.seek(target)}
    >
      {name}
    </Button>
  );
  return (
    <>
      <AnswerStatus asked={asked} />
      <div class="answer-head">
        <p role="status" aria-label="Answer">
          <samp>{map.textOfLine(place)}</samp> on <LineLink {...place} />{" "}
          {total ? `ran ${formatCount(total, "time")}.` : "never ran."}{" "}
          {visit >= 0 && `This is visit ${formatNumber(skipped + visit + 1)}.`}
        </p>
      </div>
      {total > 0 && steps.length === total && (
        <TimePlot label="The visits over time" path={plotSteps(steps, state.history)} />
      )}
      <div class="answer-status">
        {button("previous", "Previous visit", previous)}
        {button("next", "Next visit", next)}
      </div>
    </>
  );
}
