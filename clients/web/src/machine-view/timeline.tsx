import { useRef, useState } from "preact/hooks";

import { Button } from "../ui/button";
import { useMachine } from "./context";
import { customRequest } from "./model";

export function Timeline() {
  const { state } = useMachine();
  const { start, end } = state.history;
  const [wanted, seek] = useSeeking();
  const [held, hold] = useState<number>();
  const [typed, setTyped] = useState<string>();
  const step = held ?? wanted ?? state.step;
  const isEmpty = start === end;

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
      <input
        type="range"
        aria-label="Timeline"
        aria-valuetext={`step ${step} of ${end}`}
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
      />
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

/** Sends one seek at a time, to the latest target. It returns that target until it is reached. */
function useSeeking(): [number | undefined, (step: number) => void] {
  const { model, setSoughtStep } = useMachine();
  const [wanted, setWanted] = useState<number>();
  const latest = useRef<number | undefined>(undefined);

  const sendSeeks = async () => {
    for (let sent; latest.current !== undefined && latest.current !== sent;) {
      sent = latest.current;
      // A refused seek needs no message, since the slider springs back to where the machine is.
      await customRequest(model.client, "steplab/seek", { step: sent }).catch(() => undefined);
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
