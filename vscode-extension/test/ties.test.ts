import assert from "node:assert/strict";
import { test } from "node:test";

import type { Exercise } from "../../clients/web/src/api/types";
import { fileNameFrom } from "../src/lab/file-name";
import { setupOfExercise, withMove, withTies } from "../src/lab/ties";

const synced = { revision: 3, hash: "h" };

test("ties move with a file or its folder, and not with a name that begins alike", () => {
  const records = { "/a/x.mas": { machine: "1" }, "/ab/y.mas": { machine: "2" } };
  const rest = { "/ab/y.mas": { machine: "2" } };
  assert.deepEqual(withMove(records, "/a", "/c"), { "/c/x.mas": { machine: "1" }, ...rest });
  assert.deepEqual(withMove(records, "/a", undefined), rest);
  assert.deepEqual(withMove(records, "/a/x.mas", "/ab/y.mas"), { "/ab/y.mas": { machine: "1" } });
});

test("a machine has one file, and a revision belongs to one machine", () => {
  const records = { a: { machine: "1", synced, exercise: "e" }, b: { machine: "2", synced } };
  assert.deepEqual(withTies(records, "a", { machine: "1" }), records);
  assert.deepEqual(JSON.parse(JSON.stringify(withTies(records, "b", { machine: "1" }))), {
    a: { exercise: "e" },
    b: { machine: "1" },
  });
});

test("an exercise's loaded files replace only their namesakes", () => {
  const file = (name: string, source: string) => ({ name, source });
  const exercise = { isa: "lc3", loadSources: [file("lib.asm", "new")] } as Exercise;
  const own = { isa: "lc3", loadSources: [file("lib.asm", "old"), file("mine.asm", "mine")] };
  assert.deepEqual(setupOfExercise(exercise, own).loadSources, [
    file("lib.asm", "new"),
    file("mine.asm", "mine"),
  ]);
});

test("a name from a lab makes no path, hidden file or variable", () => {
  assert.equal(fileNameFrom("../a\\b", ".mas"), "-.-a-b.mas");
  assert.equal(fileNameFrom("${env:HOME}", ".mas"), "--env-HOME-.mas");
  assert.equal(fileNameFrom("Übung 1", ".asm"), "Übung 1.asm");
  assert.equal(fileNameFrom("x".repeat(300), ".asm").length, 64);
});
