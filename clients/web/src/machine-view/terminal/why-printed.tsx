import type { RefObject } from "preact";
import { useLayoutEffect } from "preact/hooks";

import { Button } from "../../ui/button";
import { useMachine } from "../context";
import { onPlainClick } from "../questions/printed-text";
import type { QuestionsModel } from "../questions/questions-model";
import type { Cell, Screen } from "./screen";

const moves: Record<string, Cell> = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};

async function askAbout(cell: Cell | undefined, screen: Screen, questions: QuestionsModel) {
  const consoleOffset = cell && (await screen.offsetOf(cell));
  if (consoleOffset !== undefined) questions.ask({ consoleOffset }, { goesToFirstRow: true });
}

/** While there is a screen, a click on a character goes to the step that printed it. */
export function useClicksOnOutput(host: RefObject<HTMLElement | null>, screen: Screen | undefined) {
  const { questions } = useMachine();
  useLayoutEffect(() => {
    if (!screen || !host.current) return;
    return onPlainClick(host.current, (at) => void askAbout(screen.cellAt(at), screen, questions));
  }, [screen]);
}

/** The terminal's own keys go to the program, so the arrows choose a character from this button. */
export function WhyPrinted({ screen }: { screen: Screen }) {
  const { questions, state } = useMachine();
  if (!state.console) return null;
  const onKeyDown = (event: KeyboardEvent) => {
    const move = moves[event.key];
    if (!move) return;
    event.preventDefault();
    screen.moveChoice(move);
  };
  return (
    <span onKeyDown={onKeyDown}>
      <Button
        kind="quiet"
        icon="why"
        label="Why was this printed?"
        hint="Why was the selected character printed? The arrow keys choose one from here."
        disabled={state.status === "running"}
        onClick={() => void askAbout(screen.chosenCell(), screen, questions)}
      />
    </span>
  );
}
