import assert from "node:assert/strict";
import { test } from "node:test";

import type { Exercise } from "../src/exercises/exercise";
import { runArguments } from "../src/exercises/run-arguments";

const loadSources = [{ name: "text.asm", source: ".ORIG x4000\n.END\n" }];
const exercise = (more: Partial<Exercise> = {}): Exercise => ({
  id: "e1",
  title: "Count",
  isa: "lc3",
  setup: { loadSources },
  cases: [],
  grade: () => assert.fail("Nothing is graded."),
  ...more,
});

/** A launch configuration travels as JSON, which has no undefined fields. */
const sent = (...args: Parameters<typeof runArguments>) =>
  JSON.parse(JSON.stringify(runArguments(...args)));

test("a lab's report sets up the run, and the exercise brings the loaded files", () => {
  const run = {
    input: "ab",
    io: "char",
    set: { r1: 2 },
    call: "count",
    origin: 0x3000,
    entry: 0x3001,
    isa: "lc3",
    ignorePrivilege: true,
  } as const;
  assert.deepEqual(sent(exercise(), { ...run, load: ["text.asm"] }), { ...run, loadSources });
});

test("a report names no file of this computer, and no other server", () => {
  const run = {
    load: ["/home/u/notes.txt"],
    program: "/home/u/notes.txt",
    isa: "../private.toml",
    server: "http://127.0.0.1:1",
    preLaunchTask: "build",
  };
  assert.deepEqual(sent(exercise(), run), { isa: "lc3", loadSources });
  assert.deepEqual(sent(exercise({ isa: "private.toml" }), run), { loadSources });
});

test("a local exercise loads the files that were found beside it", () => {
  const load = ["file:///course/text.asm"];
  const local = exercise({ setup: { load } });
  assert.deepEqual(sent(local, { load: ["text.asm"] }), { isa: "lc3", load });
});
