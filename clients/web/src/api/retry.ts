const firstDelayMs = 250;
/** This is short enough that a class is stepping again soon after its server is back. */
const longestDelayMs = 3000;

/** The pause before the next try is random, so that a whole class does not come back at once. */
export function retryDelay(failures: number): number {
  return Math.min(firstDelayMs * 2 ** failures, longestDelayMs) * (0.5 + Math.random() / 2);
}

export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}
