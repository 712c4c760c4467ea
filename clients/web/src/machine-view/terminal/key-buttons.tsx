import { Button } from "../../ui/button";
import { useMachine } from "../context";

/** A game's moves are hard to find on the timeline, since one wait may have most of the steps. */
export function KeyButtons() {
  const { model, state, setSoughtStep } = useMachine();
  const { steps } = model.waits;
  if (steps.length === 0) return null;
  const button = (icon: "previous" | "next", label: string, step: number | undefined) => {
    const seek = () => {
      if (step === undefined) return;
      setSoughtStep(step);
      void model.seek(step);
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
