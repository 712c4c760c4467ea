import assert from "node:assert/strict";
import { test } from "node:test";

import { percentOf, plotWrites } from "../src/machine-view/questions/plot-geometry";

test("a step is placed within a history that need not begin at zero", () => {
  assert.equal(percentOf(150, { start: 100, end: 300 }), 25);
  assert.equal(percentOf(0, { start: 0, end: 0 }), 0);
});

test("a plot holds each value until the next write, and shows the extremes between", () => {
  const plot = [{ step: 5, value: 0, least: -10, most: 30 }];
  assert.deepEqual(plotWrites({ initial: 10, plot }, { start: 0, end: 20 }), {
    path: "M0 50H25V100V0V75H100",
    least: -10,
    most: 30,
  });
});

test("a value that never changed is a line through the middle", () => {
  assert.equal(plotWrites({ initial: 7, plot: [] }, { start: 0, end: 9 }).path, "M0 50H100");
});
