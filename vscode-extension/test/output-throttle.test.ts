import assert from "node:assert/strict";
import { test } from "node:test";

import { OutputThrottle } from "../src/debug/output-throttle";

const numbers = (after: number, last: number) =>
  Array.from({ length: last - after }, (_, index) => `${after + index + 1}\n`).join("");

function shownOf(lines: number): string {
  let shown = "";
  const throttle = new OutputThrottle((message) => (shown += message.body?.output ?? ""));
  const send = (event: string, body?: object) =>
    throttle.pass({ seq: 0, type: "event", event, body });
  // The server sends what a slice has printed as one event.
  for (let first = 0; first < lines; first += 1500) {
    send("output", { category: "stdout", output: numbers(first, Math.min(first + 1500, lines)) });
  }
  send("stopped");
  return shown;
}

test("ordinary output is shown whole", () => {
  assert.equal(shownOf(5100), numbers(0, 5100));
});

test("a flood keeps its start and its end, and says what is missing", () => {
  const shown = shownOf(100_000);
  assert.match(shown, /^1\n2\n[^]*too fast[^]*\n99999\n100000\n$/);
  assert.ok(shown.split("\n").length < 7000);
});
