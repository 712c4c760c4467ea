// Writes, visits, trace tables and the marks on the timeline.
import assert from "node:assert/strict";
import { test } from "node:test";

import { needsBrowser, typeSlowly } from "../support/browser.mjs";
import { eventually, startDaemon } from "../support/steplab.mjs";
import {
  atStep,
  editor,
  enter,
  holds,
  isInView,
  openProgram,
  press,
  shows,
  status,
  stepNumber,
  tile,
} from "./pages.mjs";
import {
  answers,
  becomes,
  markedLines,
  openMultiplied,
  openTab,
  panel,
  runToEnd,
  tableRows,
} from "./questions.mjs";

const withClipboard = { permissions: ["clipboard-read", "clipboard-write"] };
const presentRows = (page) => tableRows(page, "tr[aria-current]");

/** Each round has five steps, and writes `n` in its third. Line 7 never runs. */
const countdown = `loop, Load n
Subt one
Store n
Skipcond 400
Jump loop
Halt
Output
n, DEC 1000
one, DEC 1
`;

async function openCountdown(t, tab, options) {
  const program = { isa: "marie", source: countdown };
  const { page } = await openProgram(t, await startDaemon(t), program, options);
  await runToEnd(page);
  await press(page, "Ask the run");
  await openTab(page, tab);
  return page;
}

async function middleOf(locator) {
  const { x, width } = await locator.boundingBox();
  return x + width / 2;
}

test("writes are listed, and plotted under the timeline", needsBrowser, async (t) => {
  const page = await openMultiplied(t);
  await tile(page, "product").press("w");
  await page.keyboard.press("ArrowRight");
  await answers(page, "product began as 0, and was written 7 times.");
  const rows = await tableRows(page);
  assert.equal(rows[0], "11|line 17|Store product|0|6");
  assert.equal(rows[6], "59|line 17|Store product|36|42");
  await panel(page).getByRole("img", { name: "product over time, between 0 and 42" }).waitFor();
  await panel(page)
    .getByRole("row", { name: / 30 36$/ })
    .click();
  await status(page, "at line 17");
  await holds(page, "product", 30);

  const mark = page.getByTitle("Output at step 65");
  await mark.click();
  await atStep(page, 65);
  const distance = async () => (await middleOf(mark)) - (await middleOf(page.locator(".plot-now")));
  await eventually(async () => Math.abs(await distance()) < 1, "the plot to be under the mark");
});

test("a long list of writes has pages, and keeps up with the timeline", needsBrowser, async (t) => {
  const page = await openCountdown(t, "Writes");
  await tile(page, "n").click();
  await answers(page, "was written 1,000 times");
  await becomes(async () => (await tableRows(page))[0], "4,003|line 3|Store n|200|199");
  await press(page, "Show earlier rows");
  await shows(panel(page).getByRole("row"), "3,603");
  await enter(stepNumber(page), "7");
  await becomes(() => presentRows(page), ["8|line 3|Store n|999|998"]);
});

test("the editor counts visits until its text is edited", needsBrowser, async (t) => {
  const page = await openCountdown(t, "Visits");
  const counts = () => page.locator(".cm-visits [title]:visible").allTextContents();
  await becomes(counts, ["1000", "1000", "1000", "1000", "999", "1", "0"]);
  assert.deepEqual(await markedLines(page, "never-ran"), ["Output"]);
  await shows(panel(page), /Never ran:\s*line 7/);

  await page.getByTitle("This line ran 999 times").click();
  await answers(page, "Jump loop on line 5 ran 999 times.");
  await press(page, "Previous visit");
  await atStep(page, 4994);
  await answers(page, "This is visit 999.");
  await press(page, "Go to the first step");
  await status(page, "at line 1");
  await editor(page).press("ArrowUp");
  await answers(page, "Skipcond 400 on line 4");
  for (const step of [3, 8]) {
    await press(page, "Next visit");
    await atStep(page, step);
  }

  await openTab(page, "Trace");
  await becomes(counts, []);
  await openTab(page, "Visits");
  await page.getByTitle("This line never ran").click();
  await answers(page, "Output on line 7 never ran.");
  await typeSlowly(page, "\n");
  await becomes(counts, []);
  assert.deepEqual(await markedLines(page, "never-ran"), []);
  await shows(panel(page), "belong to the old program");
});

test("the timeline marks input, output and edits", needsBrowser, async (t) => {
  const page = await openMultiplied(t);
  const marks = () =>
    page.locator(".landmarks span").evaluateAll((all) => all.map((it) => it.title));
  await becomes(marks, ["Input at step 1", "Input at step 3", "Output at step 65"]);
  const slider = page.getByRole("slider", { name: "Timeline" });
  for (const step of [65, 3]) {
    await slider.press("Shift+ArrowLeft");
    await atStep(page, step);
  }
  await status(page, "at line 8");
  assert.match(await slider.getAttribute("aria-valuetext"), /Input at step 3/);

  await tile(page, "factor").dblclick();
  await enter(page.getByLabel("New value of M[110]"), "2");
  await becomes(marks, ["Input at step 1", "Input at step 3", "Edit of factor at step 3"]);
  await press(page, "Restart");
  await becomes(marks, []);
});

test("a trace table takes columns, rows and a radix, and is copied", needsBrowser, async (t) => {
  const page = await openMultiplied(t, withClipboard);
  await press(page, "Ask the run");
  await openTab(page, "Trace");
  await shows(panel(page).getByRole("columnheader"), "product");
  await enter(panel(page).getByLabel("Columns"), "ac, nothing");
  await shows(panel(page).getByRole("alert"), "nothing");
  await enter(panel(page).getByLabel("Columns"), "ac");
  await tile(page, "product").click();
  await press(page, "Add product");
  await becomes(async () => (await tableRows(page))[10], "11|17|Store product|0006|0006");
  await panel(page).getByLabel("Radix").selectOption("Decimal");
  await panel(page).getByRole("row", { name: "19 17 Store product 12 12" }).click();
  await atStep(page, 19);
  await holds(page, "product", 12);

  await press(page, "Copy as CSV");
  await shows(panel(page), "Copied.");
  const lines = (await page.evaluate(() => navigator.clipboard.readText())).split(/\r?\n/);
  assert.deepEqual(
    [lines[0], lines[19]],
    ["step,line,instruction,ac,product", "19,17,Store product,12,12"],
  );

  await panel(page).getByLabel("Rows").selectOption("Each visit of loop");
  const products = async () => (await tableRows(page)).map((row) => Number(row.split("|").at(-1)));
  await becomes(products, [0, 6, 12, 18, 24, 30, 36, 42]);
  await panel(page).getByLabel("Rows").selectOption("Each transfer");
  await shows(panel(page).locator("tr[aria-current]"), "M[mar] ← mbr");
});

test(
  "a phone shows the panel with the timeline, also when it is enlarged",
  needsBrowser,
  async (t) => {
    const page = await openCountdown(t, "Trace", { viewport: { width: 400, height: 760 } });
    const present = panel(page).locator("tr[aria-current] button");
    const areInView = async () =>
      (await isInView(present)) && isInView(page.getByLabel("Timeline"));
    await eventually(areInView, "the present row and the timeline");
    const { height } = await panel(page).boundingBox();
    await press(page, "Enlarge the panel");
    await eventually(async () => (await panel(page).boundingBox()).height > 1.5 * height);
    await eventually(areInView, "the present row and the timeline");
  },
);

test("an open trace follows a run to its end", needsBrowser, async (t) => {
  const { page } = await openProgram(t, await startDaemon(t), { isa: "marie", source: countdown });
  await press(page, "Step");
  await status(page, "at line 2");
  await press(page, "Ask the run");
  await openTab(page, "Trace");
  await shows(panel(page).locator("tr[aria-current]"), "Load n");
  await runToEnd(page);
  await shows(panel(page).locator("tr[aria-current]"), "Halt");

  await openTab(page, "Trace");
  await page.keyboard.press("Escape");
  await page.locator("button:focus", { hasText: "Ask the run" }).waitFor();
});

test("a long trace scrolls with the timeline, and its copy is cut", needsBrowser, async (t) => {
  const page = await openCountdown(t, "Trace", withClipboard);
  await shows(panel(page).locator("tr[aria-current]"), "Halt");
  await page.getByLabel("Timeline").fill("503");
  await becomes(() => presentRows(page), ["503|3|Store n|0383|0383"]);
  await eventually(() => isInView(panel(page).locator("tr[aria-current]")), "the row to be seen");

  await press(page, "Copy as Markdown");
  await shows(panel(page), "the copy has only its first rows");
  assert.match(await page.evaluate(() => navigator.clipboard.readText()), /^\| *step/);
});
