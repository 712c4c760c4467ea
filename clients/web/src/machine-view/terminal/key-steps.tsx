import { useMemo } from "preact/hooks";

import { Button } from "../../ui/button";
import { useMachine } from "../context";
import { customRequest } from "../model";

/** Collects the steps at which the view has seen the program wait for a key. */
export function useKeySteps(): Set<number> {
  const { description, state } = useMachine();
  const steps = useMemo(() => new Set<number>(), [description]);
  keepWithin(steps, state.history);
  if (state.status === "waitingForInput") steps.add(state.step);
  return steps;
}

export function keepWithin(steps: Set<number>, { start, end }: { start: number; end: number }) {
  for (const step of steps) if (step < start || step > end) steps.delete(step);
}

/** A game's moves are hard to find on the timeline, since one wait may have most of the steps. */
export function KeyButtons({ steps }: { steps: Set<number> }) {
  const { model, state, setSoughtStep } = useMachine();
  const inOrder = [...steps].sort((one, other) => one - other);
  const button = (icon: "previous" | "next", label: string, step: number | undefined) => {
    const seek = () => {
      if (step === undefined) return;
      setSoughtStep(step);
      // A refused seek needs no message, since the screen stays as it is.
      customRequest(model.client, "steplab/seek", { step }).catch(() => undefined);
    };
    return (
      <Button kind="quiet" {...{ icon, label }} disabled={step === undefined} onClick={seek} />
    );
  };
  const previous = inOrder.filter((step) => step < state.step).at(-1);
  const next = inOrder.find((step) => step > state.step);
  return (
    <>
      {button("previous", "Go back one key", previous)}
      {button("next", "Go forward one key", next)}
    </>
  );
}
