import assert from "node:assert/strict";
import { test } from "node:test";

import type { ProgramDescription } from "../../clients/web/src/protocol/steplab-dap";
import { placeOf } from "../src/debug/questions";
import { readCause } from "../src/exercises/cause";
import { ProgramTexts } from "../src/machine-view/program-texts";

test("a report's cause may ask about any subject, and brings nothing else along", () => {
  const places = ["total", { register: "ac" }, { address: 0 }].map((place) => ({ place }));
  for (const subject of [...places, { output: 1 }, { consoleOffset: 0 }, { here: true }]) {
    const given = { step: 7, subject: { ...subject, all: true }, program: "notes.txt" };
    assert.deepEqual(readCause(given), { step: 7, subject });
  }
});

test("a cause of another shape is left out", () => {
  const subject = { output: 1 };
  const steps = [undefined, "7", -1, 1.5, 1e300].map((step) => ({ step, subject }));
  const subjects = [null, "ac", {}, { output: "1" }, { here: 1 }, { place: { address: -1 } }];
  const others = [...subjects, { place: "a".repeat(1000) }].map((subject) => ({
    step: 7,
    subject,
  }));
  for (const cause of [undefined, null, 7, [], ...steps, ...others])
    assert.equal(readCause(cause), undefined, JSON.stringify(cause));
});

test("a row of the Variables view stands for a register or a cell", () => {
  const place = (evaluateName: string, memoryReference?: string) =>
    placeOf({ evaluateName, memoryReference });
  assert.deepEqual(place("$pc", "0x104"), { register: "pc" });
  assert.deepEqual(place("$psr >> 1 & 1"), { register: "psr" });
  assert.deepEqual(place("scores[2]", "0x115"), { address: 0x115 });
  assert.deepEqual(place("total", "8"), { address: 8 });
});

test("an editor shows a file of the program until a line of it is changed or moved", () => {
  const program = { text: "Load x / café\r\nHalt\r\n", others: [{ text: ".END\n" }] };
  const texts = new ProgramTexts(program as ProgramDescription);
  const fileOf = (text: string) => texts.fileOf({ getText: () => text });
  assert.equal(fileOf("Load x / caf\ufffd\nHalt\n"), 0);
  assert.equal(fileOf(".END"), 1);
  assert.equal(fileOf("\nLoad x / café\nHalt\n"), undefined);
  assert.equal(fileOf("Load y / café\nHalt\n"), undefined);
});
