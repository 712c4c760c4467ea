import type { DebugProtocol } from "@vscode/debugprotocol";

import type { QuestionRequests } from "../../../clients/web/src/protocol/questions";
import type { Place } from "../../../clients/web/src/protocol/steplab-dap";

const questions: Record<Exclude<keyof QuestionRequests, "steplab/cancel">, true> = {
  "steplab/why": true,
  "steplab/writes": true,
  "steplab/visits": true,
  "steplab/profile": true,
  "steplab/landmarks": true,
  "steplab/trace": true,
};

/** These requests replay the run, so they can take long, and later requests overtake them. */
export function isQuestion(command: string): boolean {
  return Object.hasOwn(questions, command);
}

/** Finds the register or cell of a row in the Variables view. A flag stands for its register. */
export function placeOf({ evaluateName = "", memoryReference }: Partial<DebugProtocol.Variable>) {
  // The program counter has a memory reference too, which is the cell that it points to.
  const register = /^\$(\S+)/.exec(evaluateName)?.[1];
  if (register) return { register } satisfies Place;
  if (!memoryReference) throw new Error("Only a register or a cell has a Why?.");
  return { address: Number(memoryReference) } satisfies Place;
}
