import { useLayoutEffect, useRef, useState } from "preact/hooks";

import type { QuestionEvents, QuestionRequests } from "../../protocol/questions";
import { messageOf } from "../../ui/format";
import { useMachine } from "../context";
import { customRequest } from "../model";

type Command = Exclude<keyof QuestionRequests, "steplab/cancel">;

interface Outcome<Body> {
  /** This is the latest answer, which stays on show while a newer one is worked out. */
  answer?: Body;
  isPending?: boolean;
  /** The server gives this only for a slow question. */
  progress?: number;
  isCancelled?: boolean;
  problem?: string;
}

export interface Asked<Body = unknown> extends Outcome<Body> {
  cancel(): void;
  retry(): void;
}

/**
 * Asks whenever the arguments or the version change, unless there are no arguments. A question that
 * is still open then, or when the component goes, is cancelled.
 */
export function useAnswer<C extends Command>(
  command: C,
  args: QuestionRequests[C]["arguments"] | undefined,
  version?: string,
): Asked<QuestionRequests[C]["body"]> {
  type Body = QuestionRequests[C]["body"];
  const { client } = useMachine().model;
  const [outcome, setOutcome] = useState<Outcome<Body>>({});
  const [attempt, setAttempt] = useState(0);
  const cancel = () =>
    void customRequest(client, "steplab/cancel", { command }).catch(() => undefined);

  useLayoutEffect(() => {
    if (!args) return;
    let isOpen = true;
    const stopListening = client.onEvent((event, body) => {
      const progress = body as QuestionEvents["steplab/progress"];
      if (event === "steplab/progress" && progress.command === command)
        setOutcome((old) => ({ ...old, progress: progress.fraction }));
    });
    const finish = (last?: Outcome<Body>) => {
      if (isOpen && last) setOutcome(last);
      isOpen = false;
      stopListening();
    };
    setOutcome(({ answer }) => ({ answer, isPending: true }));
    client.request(command, args).then(
      (answer) => finish({ answer: answer as Body }),
      (failure) => {
        const problem = messageOf(failure);
        finish(problem === "cancelled" ? { isCancelled: true } : { problem });
      },
    );
    return () => {
      if (isOpen) cancel();
      finish();
    };
  }, [JSON.stringify(args), version, attempt]);

  return { ...outcome, cancel, retry: () => setAttempt(attempt + 1) };
}

/**
 * Returns a text that changes when history has changed. It stays as it was during a run, whose
 * answers would be out of date at once, and is absent if the component has seen only a run.
 */
export function useHistoryVersion(): string | undefined {
  const { state, changes, isSlowRun } = useMachine();
  const version = useRef<string | undefined>(undefined);
  if (state.status !== "running" && !isSlowRun)
    version.current = `${changes} ${state.history.start} ${state.history.end}`;
  return version.current;
}
