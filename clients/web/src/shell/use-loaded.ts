import { useEffect, useMemo, useRef, useState } from "preact/hooks";

import { hasStatus, isTransient } from "../api/api";
import type { Topic } from "../api/events";
import { Refresher } from "../api/refresher";
import { messageOf } from "../ui/format";
import { useBackend, useUser } from "./user";

export interface Loaded<T> {
  /** The last good answer stays here through a failure. */
  value?: T;
  problem?: string;
  reload(): void;
}

/** GETs a route of the daemon, as `useLoaded` does. No path means no request. */
export function useFetched<T>(
  path: string | undefined,
  topics: Topic[],
  gapMs?: number,
): Loaded<T> {
  const { api } = useUser();
  const load = async () => (path === undefined ? undefined : api.get<T>(path));
  return useLoaded(load, topics, [path], gapMs);
}

/**
 * Loads a value, and again whenever one of the topics or the `inputs` changes. A large value whose
 * topics change often should have a long `gapMs` between its loads.
 */
export function useLoaded<T>(
  load: () => Promise<T | undefined>,
  topics: Topic[],
  inputs: unknown[] = [],
  gapMs?: number,
): Loaded<T> {
  const { changes } = useBackend();
  const [answer, setAnswer] = useState<{ value?: T; problem?: string }>({});
  const refresher = useRef<Refresher | undefined>(undefined);

  useEffect(() => {
    const own = new Refresher(async () => {
      try {
        const value = await load();
        if (refresher.current === own) setAnswer({ value });
      } catch (failure) {
        if (refresher.current !== own) return;
        setAnswer(({ value }) => ({ value, problem: messageOf(failure) }));
        // No event tells when a server is back in health, or when a quota has room again.
        if (isTransient(failure) || hasStatus(failure, 429)) throw failure;
      }
    }, gapMs);
    refresher.current = own;
    const stopListening = topics.length > 0 ? changes.listen(topics, own.request) : undefined;
    own.requestNow();
    return () => {
      refresher.current = undefined;
      stopListening?.();
      own.dispose();
    };
  }, [changes, String(topics), ...inputs]);

  return useMemo(() => ({ ...answer, reload: () => refresher.current?.requestNow() }), [answer]);
}
