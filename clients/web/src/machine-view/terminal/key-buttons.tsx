import { Button } from "../../ui/button";
import { useMachine } from "../context";
import { customRequest } from "../model";

/** A game's moves are hard to find on the timeline, since one wait may have most of the steps. */
export function KeyButtons() {
  const { model, state, setSoughtStep } = useMachine();
  const { steps } = model.waits;
  if (steps.length === 0) return null;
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
  const previous = steps.filter((step) => step < state.step).at(-1);
  const next = steps.find((step) => step > state.step);
  return (
    <>
      {button("previous", "Go back one key", previous)}
      {button("next", "Go forward one key", next)}
    </>
  );
}
