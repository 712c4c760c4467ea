import assert from "node:assert/strict";
import { test } from "node:test";

import type { Note } from "../../clients/web/src/api/types";
import { DeadTokenError, describeRefusal, PermanentError } from "../src/connection/server";
import { describeBest, describeLimits, describeReport } from "../src/exercises/wording";
import { labelOf } from "../src/notes/labels";

test("a 429 is a dead token only if it has a reason", () => {
  const refuse = (status: number, body: string) => describeRefusal({ base: "B" }, { status, body });
  const reasonOf = (error: Error) => error instanceof DeadTokenError && error.refusal.reason;
  assert.equal(reasonOf(refuse(429, '{"error": "slow down", "reason": "removed"}')), "removed");
  assert.equal(reasonOf(refuse(401, '{"error": "wrong"}')), "revoked");
  for (const body of ['{"error": "too many checks"}', "<html>", "null"])
    assert.ok(!(refuse(429, body) instanceof PermanentError), body);
});

test("a due time is told in local time, and as past from its very moment", () => {
  const due = new Date(2027, 1, 1, 23, 59);
  const at = (now: Date, checksLeft?: number) =>
    describeLimits({ due: due.toISOString(), checksLeft }, now).join(", ").replace(/\s/g, " ");
  assert.equal(at(new Date(2027, 0, 1), 1), "due Feb 1, 11:59 PM, 1 check left");
  assert.equal(at(due, 0), "was due Feb 1, 11:59 PM, no checks left");
  assert.equal(at(new Date(2026, 11, 31)), "due Feb 1, 2027, 11:59 PM");
  assert.deepEqual(describeLimits({}), []);
});

test("a score says when it is late or being regraded", () => {
  const best = { score: 0, maxScore: 5, checks: 1 };
  assert.deepEqual(describeBest({ best: { ...best, late: true } }), ["0 of 5 (late)"]);
  assert.deepEqual(describeBest({ best: { ...best, outdated: true } }), [
    "0 of 5 (being regraded)",
  ]);
});

test("a report gives only the figures that it has", () => {
  const result = { name: "one", passed: true, message: "" };
  const report = { score: 1, maxScore: 2, cases: [result] };
  assert.equal(describeReport(report), "1 of 2 points.");
  const cases = [7, 1200, null].map((steps) => ({ ...result, steps }));
  assert.equal(
    describeReport({ ...report, cells: 1, cases }),
    "1 of 2 points. 1 cell, at most 1,200 steps.",
  );
});

test("a note's label says what has changed since it was left", () => {
  const label = (note: Partial<Note>) => labelOf({ line: null, step: null, ...note } as Note);
  assert.equal(label({ line: 3, quote: "Add one" }), "");
  assert.equal(label({ line: 3, quote: "  Add   one", outdated: true }), "the line was “Add one”");
  assert.equal(label({ step: 0, byStaff: true }), "staff, step 0");
  assert.equal(label({ step: 9, outdated: true }), "step 9 of an earlier run");
});
