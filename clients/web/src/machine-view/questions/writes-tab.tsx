import type { Place } from "../../protocol/steplab-dap";
import { formatCount } from "../../ui/format";
import { useMachine } from "../context";
import { nameOf, positionName } from "../places";
import { AnswerStatus } from "./answer-status";
import { plotWrites } from "./plot-geometry";
import { StepTable, usePageStep } from "./step-table";
import { TimePlot } from "./time-plot";
import { useAnswer, useHistoryVersion } from "./use-answer";

export function WritesTab() {
  const place = useMachine().selection?.place;
  if (place) return <Writes key={JSON.stringify(place)} place={place} />;
  return <p class="answer-status faint">Select a register or a cell to see every write to it.</p>;
}

function Writes({ place }: { place: Place }) {
  const { description, map, state } = useMachine();
  const [step, turnTo] = usePageStep();
  const version = useHistoryVersion();
  const asked = useAnswer("steplab/writes", version ? { place, step } : undefined, version);
  if (!asked.answer) return <AnswerStatus asked={asked} />;

  const { writes, total, skipped, initial } = asked.answer;
  const name = ("address" in place && map.labelAt(place.address)) || nameOf(description, place);
  const { path, least, most } = plotWrites(asked.answer, state.history);
  const rows = writes.map((write) => ({
    step: write.step,
    destination: write.destination,
    cells: [
      write.address === undefined ? "edit" : positionName(description, write),
      map.textOfLine(write),
      `${write.before}`,
      `${write.after}`,
    ],
    changed: [false, false, false, write.before !== write.after],
  }));
  return (
    <>
      <AnswerStatus asked={asked} />
      <p class="answer-head" role="status" aria-label="Answer">
        <span>
          <bdi>{name}</bdi> began as {initial}, and{" "}
          {total ? `was written ${formatCount(total, "time")}` : "nothing has written it"}.
        </span>
      </p>
      {total > 0 && (
        <>
          <TimePlot label={`${name} over time, between ${least} and ${most}`} path={path}>
            <span>{most}</span>
            {least !== most && <span>{least}</span>}
          </TimePlot>
          <StepTable
            label="Writes"
            columns={["written by", "instruction", "before", "after"]}
            textColumns={2}
            page={{ rows, hasEarlier: skipped > 0, hasLater: skipped + writes.length < total }}
            turnTo={turnTo}
          />
        </>
      )}
    </>
  );
}
