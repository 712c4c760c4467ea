import assert from "node:assert/strict";
import { test } from "node:test";

import { ChangeSet, Text } from "@codemirror/state";

import { followLines } from "../src/editor/follow-line";

/** Returns each line's number after a paste over the whole text. A bar separates lines. */
function afterPaste(old: string, pasted: string) {
  const [before, after] = [Text.of(old.split("|")), Text.of(pasted.split("|"))];
  const changes = ChangeSet.of({ from: 0, to: before.length, insert: after }, before.length);
  const follow = followLines({ changes, before, after });
  return old.split("|").map((_, index) => follow(index + 1));
}

test("a repeated line goes with its neighbours", () => {
  const text = "Load x|Output|Add x|Output|Halt";
  assert.deepEqual(afterPaste(text, `Output|${text}`), [2, 3, 4, 5, 6]);
  assert.deepEqual(afterPaste(text, "Load x|Add x|Output|Halt"), [1, undefined, 2, 3, 4]);
});

test("a changed line goes to the likest one in its place", () => {
  assert.deepEqual(afterPaste("a|Skipcond 000|b", "a|Clear|Skipcond 400|b"), [1, 3, 4]);
});
