import { useRef, useState } from "preact/hooks";

import { Button } from "../ui/button";
import { useMachine } from "./context";
import { describeLandmark, Landmarks, useLandmarks } from "./questions/landmarks";

export function Timeline() {
  const { state } = useMachine();
  const { start, end } = state.history;
  const [wanted, seek] = useSeeking();
  const [held, hold] = useState<number>();
  const [typed, setTyped] = useState<string>();
  const step = held ?? wanted ?? state.step;
  const isEmpty = start === end;
  const marks = useLandmarks();
  const marksHere = marks.filter((mark) => mark.step === step).map(describeLandmark);

  const seekMark = (event: KeyboardEvent) => {
    if (!event.shiftKey || !["ArrowLeft", "ArrowRight"].includes(event.key)) return;
    event.preventDefault();
    const mark =
      event.key === "ArrowLeft"
        ? marks.filter((each) => each.step < step).at(-1)
        : marks.find((each) => each.step > step);
    if (mark) seek(mark.step);
  };

  const slider = useRef<HTMLInputElement>(null);
  const seekClickedMark = (target: number) => {
    slider.current?.focus();
    seek(target);
  };

  const seekTyped = (event: Event) => {
    event.preventDefault();
    const target = Number(typed?.replace(/[\s,]/g, "") || NaN);
    if (Number.isInteger(target)) seek(Math.min(Math.max(target, start), end));
    setTyped(undefined);
  };

  return (
    <form class="timeline" aria-label="History" onSubmit={seekTyped}>
      <Button
        kind="quiet"
        icon="first"
        label="Go to the first step"
        disabled={step === start}
        onClick={() => seek(start)}
      />
      <div class="track">
        <input
          ref={slider}
          type="range"
          aria-label="Timeline"
          aria-valuetext={[`step ${step} of ${end}`, ...marksHere].join(". ")}
          aria-description="Shift with an arrow key goes to the next input, output, edit or bookmark."
          title={isEmpty ? undefined : "Drag to travel through the run"}
          min={start}
          max={end}
          value={step}
          disabled={isEmpty}
          onInput={({ currentTarget }) => {
            hold(currentTarget.valueAsNumber);
            seek(currentTarget.valueAsNumber);
          }}
          onChange={() => hold(undefined)}
          onPointerUp={() => hold(undefined)}
          onKeyDown={seekMark}
        />
        <Landmarks marks={marks} seek={seekClickedMark} />
      </div>
      <Button
        kind="quiet"
        icon="last"
        label="Go to the latest step"
        disabled={step === end}
        onClick={() => seek(end)}
      />
      <label>
        Step{" "}
        <input
          class="field"
          aria-label="Step number"
          inputMode="numeric"
          style={{ width: `calc(${Math.max(String(end).length, 3)}ch + 24px)` }}
          value={typed ?? step}
          onInput={({ currentTarget }) => setTyped(currentTarget.value)}
          onBlur={() => setTyped(undefined)}
        />
      </label>
      <span class="faint">of {end.toLocaleString("en")}</span>
    </form>
  );
}

/** A follower sees where in its run the machine is, and cannot move it. */
export function Progress() {
  const { step, history } = useMachine().state;
  return (
    <div class="timeline read-only" role="group" aria-label="History">
      <div class="track">
        <input
          type="range"
          aria-label="Timeline"
          min={history.start}
          max={history.end}
          value={step}
          disabled
        />
      </div>
      <span>Step {step.toLocaleString("en")}</span>{" "}
      <span class="faint">of {history.end.toLocaleString("en")}</span>
    </div>
  );
}

/** Sends one seek at a time, to the latest target. It returns that target until it is reached. */
function useSeeking(): [number | undefined, (step: number) => void] {
  const { model, setSoughtStep } = useMachine();
  const [wanted, setWanted] = useState<number>();
  const latest = useRef<number | undefined>(undefined);

  const sendSeeks = async () => {
    for (let sent; latest.current !== undefined && latest.current !== sent;) {
      sent = latest.current;
      await model.seek(sent);
      await model.refresh();
    }
    latest.current = undefined;
    setWanted(undefined);
  };

  const seek = (step: number) => {
    const isIdle = latest.current === undefined;
    latest.current = step;
    setWanted(step);
    setSoughtStep(step);
    if (isIdle) void sendSeeks();
  };
  return [wanted, seek];
}
