import { useEffect, useState } from "preact/hooks";

import { messageOf } from "../ui/format";
import { isTransient, type Api } from "./api";
import { retryDelay } from "./retry";

export interface Polled<T> {
  /** The last good answer stays here through a failure. */
  value?: T;
  problem?: string;
  reload(): void;
}

/** GETs a route, as `useLoaded` does. No path means no request. */
export function usePolling<T>(api: Api, path: string | undefined, everyMs?: number): Polled<T> {
  const load = async () => (path === undefined ? undefined : api.get<T>(path));
  return useLoaded(load, [api, path], everyMs);
}

/** Loads a value whenever `inputs` change, and again every `everyMs` while the page is visible. */
export function useLoaded<T>(
  load: () => Promise<T | undefined>,
  inputs: unknown[],
  everyMs?: number,
): Polled<T> {
  const [answer, setAnswer] = useState<{ value?: T; problem?: string }>({});
  const [round, setRound] = useState(0);

  useEffect(() => {
    let timer: ReturnType<typeof setTimeout> | undefined;
    let isCurrent = true;
    const poll = async (failures: number) => {
      const later = (ms: number, next: number) => (timer = setTimeout(() => void poll(next), ms));
      if (everyMs && timer && document.hidden) return later(everyMs, failures);
      try {
        const value = await load();
        if (!isCurrent) return;
        setAnswer({ value });
        if (everyMs) later(everyMs, 0);
      } catch (failure) {
        if (!isCurrent) return;
        setAnswer(({ value }) => ({ value, problem: messageOf(failure) }));
        // A refused token is not tried again: failed attempts are rate-limited.
        if (isTransient(failure)) later(retryDelay(failures), failures + 1);
      }
    };
    void poll(0);
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  }, [...inputs, everyMs, round]);

  return { ...answer, reload: () => setRound((count) => count + 1) };
}
