// The panel "Ask the run", and the marks that it puts in the editor.
import { readFileSync } from "node:fs";

import { eventually, example, startDaemon } from "../support/steplab.mjs";
import { enter, openProgram, press, region, shows, status } from "./pages.mjs";

export const panel = (page) => region(page, "Ask the run");
export const answers = (page, text) =>
  shows(panel(page).getByLabel("Answer", { exact: true }), text);
export const openTab = (page, name) => panel(page).getByRole("tab", { name }).click();
export const output = (page) => page.getByRole("log", { name: "Program output" });

/** These are the rows of a Why?, or those that have the text. */
export const chainRows = (page, hasText) => panel(page).getByRole("listitem").filter({ hasText });

/** Presses the row of a Why? for this line, such as "line 17", or else the first row. */
export function goToRow(page, line) {
  const rows = chainRows(page, line && new RegExp(`^${line} `));
  return rows.first().getByRole("button").first().click();
}

/** Waits until `read` gives this value. */
export async function becomes(read, wanted) {
  let last;
  const matches = async () => (last = JSON.stringify(await read())) === JSON.stringify(wanted);
  await eventually(
    matches,
    JSON.stringify(wanted),
    Number(process.env.STEPLAB_PATIENCE ?? 60),
  ).catch((failure) => Promise.reject(new Error(`${failure.message}, and had ${last}`)));
}

/** Gives the text of each line of the editor that has this mark, without its spacing. */
export async function markedLines(page, mark) {
  const lines = await page.locator(`.cm-${mark}:visible`).allTextContents();
  return lines.map((line) => line.trim().replace(/\s+/g, " "));
}

/** Gives the rows of the panel's table that match, each as its cells with bars between them. */
export function tableRows(page, selector = "tbody tr") {
  return panel(page)
    .locator(selector)
    .evaluateAll((rows) => rows.map((row) => [...row.cells].map((it) => it.textContent).join("|")));
}

/** Gives the middle of the first place where the element shows this text. */
export async function pointOf(locator, text) {
  await shows(locator, text);
  return locator.evaluate((element, text) => {
    const nodes = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
    while (!nodes.nextNode().data.includes(text));
    const range = new Range();
    const start = nodes.currentNode.data.indexOf(text);
    range.setStart(nodes.currentNode, start);
    range.setEnd(nodes.currentNode, start + text.length);
    const { x, y, width, height } = range.getBoundingClientRect();
    return [x + width / 2, y + height / 2];
  }, text);
}

export async function clickText(locator, text) {
  await locator.page().mouse.click(...(await pointOf(locator, text)));
}

export async function runToEnd(page, input) {
  await press(page, "Run");
  if (input) {
    await status(page, "Waiting for input");
    await enter(page.getByLabel("Program input"), input);
  }
  await status(page, "Halted");
}

/** Gives a page on which MARIE has multiplied 6 by 7. */
export async function openMultiplied(t, options) {
  const source = readFileSync(example("marie/multiply.mas"), "utf8");
  const { page } = await openProgram(t, await startDaemon(t), { isa: "marie", source }, options);
  await runToEnd(page, "6 7");
  return page;
}
