// A check or a publication can take longer than a proxy waits, so the daemon runs it as a job. The
// browser client and the VS Code extension both follow one with this file.

/** Progress is reported this often, and work that ends sooner reports none. */
const waitSeconds = 1;
/** A job goes on while the network is away, so a poll that fails is tried again. */
const maxFailedPolls = 10;

const lostJob =
  "The server lost track of this work, probably because it was restarted. Please try again.";

/** Makes one request to a lab. A failure has the answer's `status`, if there was an answer. */
export type Call = (method: string, route: string, body?: object) => Promise<unknown>;

export interface JobOptions {
  /** Receives the part of the work that is done, from 0 to 1. */
  onProgress?(fraction: number): void;
  /** This stops the waiting. The daemon still finishes the work. */
  signal?: AbortSignal;
}

/** A job is described for as long as it runs, and also if it has failed. */
type Job = { job: string; progress: number } | { job: string; error: string };

function isJob(answer: unknown): answer is Job {
  return typeof answer === "object" && answer !== null && "job" in answer;
}

async function poll(call: Call, job: string, signal?: AbortSignal): Promise<unknown> {
  for (let attempt = 1; ; attempt += 1) {
    signal?.throwIfAborted();
    try {
      return await call("GET", `/jobs/${job}?wait=${waitSeconds}`);
    } catch (failure) {
      const { status } = failure as { status?: number };
      if (status === 404) throw new Error(lostJob);
      const mayPass = !status || status === 429 || status >= 500;
      if (!mayPass || attempt === maxFailedPolls) throw failure;
    }
    await new Promise((resolve) => setTimeout(resolve, 1000 * waitSeconds));
  }
}

/** POSTs to a route that takes `wait`, and resolves to its final answer. */
export async function runJob<T>(
  call: Call,
  route: string,
  body: object,
  { onProgress, signal }: JobOptions = {},
): Promise<T> {
  let answer = await call("POST", `${route}?wait=${waitSeconds}`, body);
  while (isJob(answer)) {
    if ("error" in answer) throw new Error(answer.error);
    onProgress?.(answer.progress);
    answer = await poll(call, answer.job, signal);
  }
  return answer as T;
}
