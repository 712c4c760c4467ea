import { PermanentError } from "./server";

const longestRetryDelayMs = 2000;

/** Waits, and rejects as soon as the signal is aborted. */
export async function sleep(ms: number, signal: AbortSignal): Promise<void> {
  signal.throwIfAborted();
  await new Promise<void>((resolve) => {
    const wake = () => {
      clearTimeout(timer);
      signal.removeEventListener("abort", wake);
      resolve();
    };
    const timer = setTimeout(wake, ms);
    signal.addEventListener("abort", wake);
  });
  signal.throwIfAborted();
}

/** Tries until the attempt works, throws a `PermanentError` or is aborted. */
export async function retryWithBackoff<T>(
  attempt: () => Promise<T>,
  signal: AbortSignal,
): Promise<T> {
  for (let delay = 250; ; delay = Math.min(2 * delay, longestRetryDelayMs)) {
    signal.throwIfAborted();
    try {
      return await attempt();
    } catch (error) {
      if (error instanceof PermanentError) throw error;
    }
    // The random part keeps a whole class from coming back in the same instant.
    await sleep((delay * (1 + Math.random())) / 2, signal);
  }
}
