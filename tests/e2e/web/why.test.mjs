// Why? in the Machine view, on a value, on printed output and on an instruction.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";

import { needsBrowser, openPage, typeSlowly } from "../support/browser.mjs";
import { example, startDaemon } from "../support/steplab.mjs";
import { hasKeyboardFocus, library, main, screenShows, tally } from "./lc3.mjs";
import {
  atStep,
  button,
  currentLine,
  editor,
  enter,
  holds,
  openProgram,
  press,
  region,
  shows,
  startExample,
  status,
  tile,
  uploadAll,
} from "./pages.mjs";
import {
  answers,
  becomes,
  chainRows,
  clickText,
  goToRow,
  markedLines,
  openMultiplied,
  openTab,
  output,
  panel,
  pointOf,
  runToEnd,
} from "./questions.mjs";
import { buggy, simpletron } from "./simpletron.mjs";

/** Each example clears one cell too many. These are its wrong result, that store and its branch. */
const bugs = {
  "lc3/buggy.asm": [{ place: "R5" }, "STR R2, R3", "BRzp"],
  "lmc/buggy.lmc": [{ printed: "0" }, "STA scores", "BRP"],
  "marie/buggy.mas": [{ printed: "0" }, "StoreI", "Skipcond"],
  "mlj/buggy.mlj": [{ place: "result" }, "str r0, scores", "jmc"],
  "toy8/buggy.toy": [{ place: "result" }, "store r2", "jle"],
  "vole-sussex/buggy.vole": [{ place: "result" }, "MOV R2 -> \\[R1", "JMPLE"],
  "vole/buggy.vole": [{ place: "result" }, "store r2", "jmpLE"],
};

test("every buggy example is hunted below", () => {
  const all = readdirSync(example(""), { recursive: true }).filter((it) => /\/buggy\./.test(it));
  assert.deepEqual(all.sort(), [...Object.keys(bugs), "simpletron/buggy.sml"].sort());
});

for (const [path, [{ place, printed }, store, branch]] of Object.entries(bugs)) {
  test(`${path}: three clicks lead from the wrong result to the bug`, needsBrowser, async (t) => {
    const page = await openPage(t, (await startDaemon(t)).url);
    await startExample(page, path);
    await runToEnd(page);
    if (printed) {
      await clickText(output(page), printed);
    } else {
      await tile(page, place).click();
      await press(page, "Why?");
    }
    const lines = readFileSync(example(path), "utf8").split("\n");
    const pattern = new RegExp(store.replaceAll(" ", "\\s+"));
    const line = `line ${lines.findIndex((text) => pattern.test(text)) + 1}`;
    const row = chainRows(page, new RegExp(`^${line} `));
    await row.getByRole("button", { name: "Why did this run?" }).click();
    await shows(chainRows(page).first(), branch);

    // The last click could as well have been this one, on the store itself.
    await press(page, "Back to the earlier answer");
    await goToRow(page, line);
    await shows(currentLine(page), pattern);
    await holds(page, "balance", 100);
    await press(page, "Step");
    await holds(page, "balance", 0);
  });
}

test("a described machine's wrong output leads to its branch", needsBrowser, async (t) => {
  const page = await openPage(t, (await startDaemon(t)).url);
  const files = { "simpletron.toml": simpletron, "buggy.sml": buggy };
  await uploadAll(page, () => press(page, "Open a file"), files);
  await status(page, "Ready");
  await runToEnd(page, "3 8");
  await clickText(output(page), "3");
  await shows(currentLine(page), /write +a/);
  await chainRows(page).first().getByRole("button", { name: "Why did this run?" }).click();
  await goToRow(page);
  await shows(currentLine(page), "branchzero");
});

test("a chain is followed from the keyboard, and stays put", needsBrowser, async (t) => {
  const page = await openMultiplied(t);
  assert.equal(await panel(page).count(), 0);
  await tile(page, "product").press("w");
  await answers(page, /product is 42 because line 17/);
  await shows(chainRows(page, "Add factor"), /product \(36\) \+ factor \(6\).*7 times/);
  await shows(chainRows(page), "input 1");
  const involved = await markedLines(page, "involved");
  assert.ok(involved.includes("Add factor") && !involved.includes("Subt one"), `${involved}`);

  for (const key of ["ArrowDown", "ArrowDown", "Enter"]) await page.keyboard.press(key);
  await status(page, "Paused at line 16");
  await holds(page, "product", 36);
  await shows(panel(page).locator("[aria-current]"), "Add factor");
  await answers(page, /product is 42/);
  await shows(panel(page), "This answer is about step 66.");
  await press(page, "Ask again at step 57");
  await answers(page, /product is 36/);

  await page.keyboard.press("Escape");
  await panel(page).waitFor({ state: "detached" });
  await tile(page, "product").and(page.locator(":focus")).waitFor();
  assert.deepEqual(await markedLines(page, "involved"), []);
});

test("copies unfold, values lead to rows, and the selection leads", needsBrowser, async (t) => {
  const page = await openMultiplied(t);
  await tile(page, "product").click();
  await press(page, "Why?");
  await chainRows(page, "Add factor").getByRole("button", { name: "factor (6)" }).click();
  await shows(panel(page).locator("li:focus-within"), /input/i);
  assert.equal(await chainRows(page, "Load product").count(), 0);
  await panel(page)
    .getByRole("button", { name: /only cop/ })
    .click();
  await chainRows(page, "Load product").waitFor();

  await tile(page, "count").click();
  await answers(page, /count is 0/);
  await press(page, "Why am I here?");
  await shows(chainRows(page).first(), "Skipcond 800");
});

test("an answer does not outlive its history or its text", needsBrowser, async (t) => {
  const page = await openMultiplied(t);
  await tile(page, "product").press("w");
  await goToRow(page, "line 16");
  await atStep(page, 57);
  await press(page, "Edit");
  await enter(page.getByLabel("New value of M[112]"), "5");
  await answers(page, "product (5) was set by an edit.");

  await runToEnd(page);
  await press(page, "Why?");
  await answers(page, /product is 42/);
  await shows(page.locator(".cm-involved"), "Add");
  await editor(page).press("ControlOrMeta+Home");
  await typeSlowly(page, "\n");
  await becomes(() => markedLines(page, "involved"), []);
  await press(page, "Show what is loaded");
  await shows(page.locator(".cm-involved:visible"), "Add");

  await press(page, "Back to editing");
  await press(page, "Restart");
  await answers(page, /^product \(0\) is the program's own data/);
  await runToEnd(page, "5 2");
  await answers(page, /^product is 10/);
});

test("an edit at the end of history renews an answer about it", needsBrowser, async (t) => {
  const page = await openMultiplied(t);
  await press(page, "Step back");
  await status(page, "Paused");
  await tile(page, "product").press("w");
  await answers(page, /^product is 42/);
  await press(page, "Go to the latest step");
  await press(page, "Ask again at step 66");
  await shows(panel(page), "about the present step");
  await press(page, "Edit");
  await enter(page.getByLabel("New value of M[112]"), "5");
  await answers(page, "product (5) was set by an edit.");
});

const countdown =
  "Load n\nloop, Output\nSubt step\nSkipcond 400\nJump loop\nHalt\nn, DEC 300\nstep, DEC 100\n";

test("printed values are chosen by mouse or keys, and can be selected", needsBrowser, async (t) => {
  const { page } = await openProgram(t, await startDaemon(t), { isa: "marie", source: countdown });
  await runToEnd(page);
  await page.mouse.dblclick(...(await pointOf(output(page), "100")));
  await becomes(() => page.evaluate(() => `${getSelection()}`.trim()), "100");
  // These keys do nothing, but a click that had been mistaken for a question would act meanwhile.
  await typeSlowly(page, "...");
  await page.keyboard.press("ArrowLeft");
  await becomes(() => page.evaluate(() => `${getSelection()}`), "200");
  await status(page, "Halted");
  await page.keyboard.press("Enter");
  await atStep(page, 5);
  await shows(chainRows(page), "Subt step");

  await clickText(output(page), "300");
  await atStep(page, 1);
  await status(page, "at line 2");
});

test("a game's screen answers clicks only while it is paused", needsBrowser, async (t) => {
  const { page } = await openProgram(t, await startDaemon(t), { isa: "lc3", source: tally });
  const screen = page.locator(".xterm-rows");
  await press(page, "Run");
  await hasKeyboardFocus(page);
  await typeSlowly(page, "ab");
  await clickText(screen, "a");
  await typeSlowly(page, "cde");
  await screenShows(page, ">abcde");
  assert.equal(await panel(page).count(), 0);

  await press(page, "Pause");
  await button(page, "Run").waitFor();
  await clickText(screen, "d");
  await shows(chainRows(page), "input 4");
  await status(page, "Paused at line 6");

  await press(page, "Go to the latest step");
  await screenShows(page, ">abcde");
  const why = region(page, "Terminal").getByRole("button", { name: "Why was this printed?" });
  for (const key of ["ArrowLeft", "ArrowLeft", "ArrowLeft", "Enter"]) await why.press(key);
  await shows(chainRows(page), "input 2");
});

test("a loaded file's lines are marked in its own tab", needsBrowser, async (t) => {
  const program = {
    isa: "lc3",
    source: main,
    loadSources: [{ name: "lib.asm", source: library("Hi") }],
  };
  const { page } = await openProgram(t, await startDaemon(t), program);
  await runToEnd(page);
  await clickText(page.locator(".xterm-rows"), "H");
  await status(page, "Paused at line 3 of lib.asm");
  await shows(page.locator(".cm-involved:visible"), '.STRINGZ "Hi"');
  await openTab(page, "Visits");
  await answers(page, "PUTS on line 3 of lib.asm ran 1 time.");
});

/** The program takes 240 million steps, so a question about all of them is slow. */
const longSum = `outer, Load sum
Add one
Store sum
Skipcond 400
Jump outer
Load rounds
Subt one
Store rounds
Skipcond 400
Jump outer
Halt
sum, DEC 0
one, DEC 1
rounds, DEC 730
`;

test("a slow question shows its progress, and is cancelled", needsBrowser, async (t) => {
  const { page } = await openProgram(t, await startDaemon(t), { isa: "marie", source: longSum });
  await runToEnd(page);
  await tile(page, "sum").press("w");
  await answers(page, /sum is 0/);
  await press(page, "Look further back");
  await panel(page).getByRole("progressbar").waitFor();
  await press(page, "Cancel");
  await shows(panel(page), "The question was cancelled.");
  await shows(chainRows(page), /at least [\d,]+ times/);
  assert.equal(await page.getByRole("alert").count(), 0);
  await press(page, "Ask again");
  await panel(page).getByRole("progressbar").waitFor();
  await press(page, "Close the panel");
  await tile(page, "one").press("w");
  await answers(page, /one \(1\) is the program's own data/);
});
