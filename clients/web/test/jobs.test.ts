import assert from "node:assert/strict";
import { test } from "node:test";

import { ApiError } from "../src/api/api";
import { runJob, type Call } from "../src/api/jobs";

/** Stands in for a daemon that gives these answers in turn. An error is thrown. */
function answering(...answers: unknown[]) {
  const requests: string[] = [];
  const call: Call = async (method, route) => {
    requests.push(`${method} ${route}`);
    const answer = answers.shift();
    if (answer instanceof Error) throw answer;
    return answer;
  };
  return { call, requests };
}

const running = (progress: number) => ({ job: "j1", progress });

test("work that ends at once, as on an older daemon, shows no progress", async () => {
  const { call, requests } = answering({ score: 5 });
  const report = await runJob(call, "/checks", {}, { onProgress: () => assert.fail("progress") });
  assert.deepEqual(report, { score: 5 });
  assert.deepEqual(requests, ["POST /checks?wait=1"]);
});

test("a job is polled to its end, also past a poll that fails", async () => {
  const away = new ApiError("The server cannot be reached.", 0);
  const busy = new ApiError("you have used your quota of 64 connections", 429);
  const { call, requests } = answering(running(0.25), away, running(0.5), busy, { score: 5 });
  const seen: number[] = [];
  const report = await runJob(call, "/checks", {}, { onProgress: (part) => seen.push(part) });
  assert.deepEqual([report, seen], [{ score: 5 }, [0.25, 0.5]]);
  assert.deepEqual(requests.slice(1), Array(4).fill("GET /jobs/j1?wait=1"));
});

test("a job's refusal keeps its words, and a lost job is explained", async () => {
  const run = (...answers: unknown[]) => runJob(answering(...answers).call, "/checks", {});
  await assert.rejects(run(running(0), { job: "j1", error: "it never halts" }), /never halts/);
  await assert.rejects(run(new ApiError("no such exercise", 404)), /no such exercise/);
  await assert.rejects(run(running(0), new ApiError("no such job", 404)), /lost track.*try again/);
});

test("cancelling ends the polling", async () => {
  const { call, requests } = answering(running(0), running(0.5), { score: 5 });
  const cancelling = new AbortController();
  const options = { signal: cancelling.signal, onProgress: () => cancelling.abort() };
  await assert.rejects(runJob(call, "/checks", {}, options), { name: "AbortError" });
  assert.equal(requests.length, 1);
});
