import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";

import { classes, formatNumber } from "../../ui/format";
import { useMachine } from "../context";
import { useHistoryVersion } from "./use-answer";

export interface StepRow {
  /** This is the first step that has the row's result. */
  step: number;
  /** A click goes here, and the row is the present one while the machine is here. */
  destination: number;
  cells: string[];
  /** The cells at these indices differ from those of the row before. */
  changed?: boolean[];
}

/** These are the rows of one page of a long list, in the order of their steps. */
export interface StepPage {
  rows: StepRow[];
  hasEarlier: boolean;
  hasLater: boolean;
}

/** Returns the step whose page is to be asked for. It is the present one after each new history. */
export function usePageStep(): [number, (step: number) => void] {
  const { state } = useMachine();
  const version = useHistoryVersion();
  const firstStep = useMemo(() => state.step, [version]);
  const [turned, setTurned] = useState<{ version?: string; step: number }>();
  const step = turned && turned.version === version ? turned.step : firstStep;
  return [step, (wanted) => setTurned({ version, step: wanted })];
}

interface Props {
  label: string;
  /** The first `textColumns` of these hold words, and the rest hold numbers. */
  columns: string[];
  textColumns: number;
  page: StepPage;
  /** Asks for the page around this step. */
  turnTo(step: number): void;
}

/** Lists moments of the run. It scrolls, and turns its page, to keep up with the timeline. */
export function StepTable({ label, columns, textColumns, page, turnTo }: Props) {
  const { model, state } = useMachine();
  const { rows, hasEarlier, hasLater } = page;
  const box = useRef<HTMLDivElement>(null);
  const [first = 0, last = 0] = [rows[0]?.destination, rows.at(-1)?.destination];
  /** After the user has turned the page, the row at this step stays in view. */
  const turnedAt = useRef<number | undefined>(undefined);

  useLayoutEffect(() => (turnedAt.current = undefined), [state.step, state.status]);
  useLayoutEffect(() => {
    const isOutside = (hasEarlier && state.step <= first) || (hasLater && state.step >= last);
    if (isOutside && state.status !== "running" && turnedAt.current === undefined)
      turnTo(state.step);
  }, [state.step, state.status, first, last]);

  const shownStep = turnedAt.current ?? state.step;
  const shown = Math.max(rows.filter((row) => row.destination <= shownStep).length - 1, 0);
  useLayoutEffect(() => {
    const row = box.current?.querySelector("tbody")?.rows[shown];
    if (box.current && row) scrollWithin(box.current, row);
  }, [shown, first, last]);

  const turn = (step: number) => {
    // The button goes when there are no more rows on its side, and would take the focus with it.
    box.current?.focus({ preventScroll: true });
    turnTo((turnedAt.current = step));
  };
  const turner = (name: string, step: number) => (
    <button type="button" class="text-button" onClick={() => turn(step)}>
      {name}
    </button>
  );
  const alignment = (index: number) => index >= textColumns && "number";

  return (
    <div ref={box} class="answer-scroll step-table" tabIndex={-1}>
      {hasEarlier && turner("Show earlier rows", first)}
      <table aria-label={label}>
        <thead>
          <tr>
            <th class="number">step</th>
            {columns.map((name, index) => (
              <th key={index} class={classes(alignment(index))}>
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(({ step, destination, cells, changed }, at) => (
            <tr
              key={`${step} ${at - rows.findIndex((row) => row.step === step)}`}
              class={classes(
                destination > state.step && "future",
                step === state.step && "has-run",
                at === shown && destination < state.step && "latest",
              )}
              aria-current={destination === state.step ? "step" : undefined}
              onClick={() => void model.seek(destination)}
            >
              <td class="number">
                <button type="button" class="go" tabIndex={at === shown ? 0 : -1}>
                  {formatNumber(step)}
                </button>
              </td>
              {cells.map((text, index) => (
                <td key={index} class={classes(alignment(index), changed?.[index] && "differs")}>
                  {text}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {hasLater && turner("Show later rows", last)}
    </div>
  );
}

/** Unlike `scrollIntoView` this never scrolls the page, and it leaves room for the table's head. */
function scrollWithin(box: HTMLElement, row: HTMLElement): void {
  const { top, bottom, height } = row.getBoundingClientRect();
  const frame = box.getBoundingClientRect();
  if (top < frame.top + height || bottom > frame.bottom)
    box.scrollTop += top - frame.top - frame.height / 2;
}
