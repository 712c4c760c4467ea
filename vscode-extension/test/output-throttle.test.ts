import assert from "node:assert/strict";
import { test } from "node:test";

import { OutputThrottle } from "../src/debug/output-throttle";

function shownOf(lines: number): string {
  let shown = "";
  const throttle = new OutputThrottle((message) => (shown += message.body?.output ?? ""));
  const send = (event: string, body?: object) =>
    throttle.pass({ seq: 0, type: "event", event, body });
  for (let line = 1; line <= lines; line++)
    send("output", { category: "stdout", output: `${line}\n` });
  send("stopped");
  return shown;
}

test("ordinary output is shown whole", () => {
  const expected = Array.from({ length: 1500 }, (_, index) => `${index + 1}\n`).join("");
  assert.equal(shownOf(1500), expected);
});

test("a flood keeps its start and its end, and says what is missing", () => {
  const shown = shownOf(100_000);
  assert.match(shown, /^1\n2\n[^]*too fast[^]*\n99999\n100000\n$/);
  assert.ok(shown.split("\n").length < 2100);
});
