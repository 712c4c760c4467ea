// What the editor shows of an answer. VS Code draws it all with generated styles, and no labels.
import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";

import { eventually } from "../support/steplab.mjs";
import { patienceSeconds } from "./workbench.mjs";

/** This runs in the page. Lines are listed in order, and `counts` maps a line to its text. */
function readMarks(editor) {
  const all = (selector) => [...editor.querySelectorAll(selector)];
  const lineOf = (element) => {
    const { top, height } = element.getBoundingClientRect();
    const isBeside = (number) => Math.abs(number.getBoundingClientRect().top - top) < height / 2;
    return Number(all(".line-numbers").find(isBeside)?.textContent);
  };
  const linesOf = (elements) => [...new Set(elements.map(lineOf))].sort((a, b) => a - b);
  const spans = all(".view-line span span");
  const counts = spans.flatMap((span) => {
    const [count] = /\d+×/.exec(getComputedStyle(span, "::before").content) ?? [];
    return count ? [[lineOf(span), count]] : [];
  });
  const hasBar = (element) => getComputedStyle(element).borderLeftWidth === "2px";
  return {
    involved: linesOf(all(".view-overlays .cdr").filter(hasBar)),
    counts: Object.fromEntries(counts),
    dimmed: linesOf(spans.filter((span) => getComputedStyle(span).opacity === "0.6")),
  };
}

/** Waits until the first editor has exactly these marks. */
export async function waitForMarks(code, { involved = [], counts = {}, dimmed = [] }) {
  const expected = { involved, counts, dimmed };
  let seen;
  const probe = async () =>
    isDeepStrictEqual((seen = await code.editor.evaluate(readMarks)), expected);
  await eventually(probe, "the marks", patienceSeconds).catch(() =>
    assert.deepEqual(seen, expected),
  );
}
