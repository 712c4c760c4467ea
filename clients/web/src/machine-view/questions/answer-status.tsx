import { Button } from "../../ui/button";
import { ProgressBar } from "../../ui/progress-bar";
import { useMachine } from "../context";
import type { Asked } from "./use-answer";

/** Says why there is no answer yet, and offers to cancel a slow question. */
export function AnswerStatus({ asked }: { asked: Asked }) {
  const { state, isSlowRun } = useMachine();
  const { answer, isPending, progress, isCancelled, problem } = asked;
  if (problem) {
    return (
      <p class="answer-status problem" role="alert">
        {problem}
      </p>
    );
  }
  if (isCancelled || progress !== undefined) {
    // One button does both, so that it keeps the keyboard's focus.
    return (
      <p class="answer-status">
        {isCancelled ? "The question was cancelled." : "Replaying the run…"}
        {progress !== undefined && <ProgressBar label="Replaying the run" fraction={progress} />}
        <Button onClick={isCancelled ? asked.retry : asked.cancel}>
          {isCancelled ? "Ask again" : "Cancel"}
        </Button>
      </p>
    );
  }
  const waitsForStop = !answer && !isPending && (state.status === "running" || isSlowRun);
  return waitsForStop ? <p class="answer-status faint">Pause the program to see this.</p> : null;
}
