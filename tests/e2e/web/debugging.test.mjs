// Each machine, debugged in the browser on a daemon with no lab.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";

import { needsBrowser, openPage } from "../support/browser.mjs";
import { eventually, example, startDaemon } from "../support/steplab.mjs";
import {
  atStep,
  button,
  dialog,
  editor,
  enter,
  holds,
  openProgram,
  press,
  region,
  setBreakpoint,
  shows,
  currentLine,
  status,
  stepNumber,
  tile,
} from "./pages.mjs";
import { goToRow } from "./questions.mjs";

const multiplies = readdirSync(example(""))
  .filter((folder) => !folder.includes("."))
  .flatMap((folder) => readdirSync(example(folder)).map((file) => `${folder}/${file}`))
  .filter((path) => /\/multiply\./.test(path));
assert.ok(multiplies.length >= 4);

for (const path of multiplies) {
  test(
    `${path}: break, step both ways, finish, and find the last write`,
    needsBrowser,
    async (t) => {
      const daemon = await startDaemon(t);
      const page = await openPage(t, daemon.url);
      const elsewhere = [];
      page.on("request", (sent) => sent.url().startsWith(daemon.url) || elsewhere.push(sent.url()));
      const card = page.getByRole("region", {
        name: `Examples for ${path.split("/")[0]}`,
        exact: true,
      });
      await card.getByRole("button", { name: "multiply" }).click();
      await status(page, "Ready");
      await page.locator(".token-keyword").first().waitFor();

      const lines = readFileSync(example(path), "utf8").split("\n");
      const loop = lines.findIndex((line) => line.startsWith("loop")) + 1;
      await setBreakpoint(page, loop);
      await press(page, "Run");
      if (await page.getByLabel("Program input").count()) {
        await status(page, "Waiting for input");
        await enter(page.getByLabel("Program input"), "6 7");
      }
      await status(page, `Breakpoint at line ${loop}`);
      await shows(currentLine(page), "loop");

      const step = Number(await stepNumber(page).inputValue());
      await press(page, "Step");
      await atStep(page, step + 1);
      await shows(region(page, "Last instruction"), `line ${loop}`);
      await press(page, "Step back");
      await atStep(page, step);

      await setBreakpoint(page, loop);
      await press(page, "Run");
      await status(page, "Halted");
      await holds(page, "product", 42);

      await tile(page, "product").click();
      await press(page, "Why?");
      await goToRow(page);
      await status(page, "Paused");
      assert.notEqual(await tile(page, "product").locator(".tile-value").innerText(), "42");
      await press(page, "Step");
      await holds(page, "product", 42);
      await page.getByRole("gridcell", { name: /product, just changed/ }).waitFor();

      await setBreakpoint(page, loop);
      await press(page, "Run backwards");
      await status(page, `Breakpoint at line ${loop}`);
      assert.deepEqual(elsewhere, []);
    },
  );
}

const endless = "loop, Load n\n Add one\n Store n\n Jump loop\nn, DEC 0\none, DEC 1\n";

test("a slow run can be watched, paused, and sped up to a proven loop", needsBrowser, async (t) => {
  const { page } = await openProgram(t, await startDaemon(t), { isa: "marie", source: endless });
  await page.getByLabel("Speed").fill("3");
  await press(page, "Run");
  await eventually(async () => Number(await stepNumber(page).inputValue()) > 5);
  await press(page, "Pause");
  await button(page, "Run").waitFor();
  assert.ok(Number(await stepNumber(page).inputValue()) < 5000);

  await press(page, "Run");
  await button(page, "Pause").waitFor();
  await page.getByLabel("Speed").press("End");
  await status(page, "Endless loop");
  await page.locator(".cm-hazard").waitFor();
});

test(
  "quick presses are each one step, and calls are stepped over and out of",
  needsBrowser,
  async (t) => {
    const source = "JnS sub\nJnS sub\nHalt\nsub, HEX 0\nClear\nClear\nJumpI sub\n";
    const { page } = await openProgram(t, await startDaemon(t), { isa: "marie", source });
    await press(page, "Step over");
    await status(page, "at line 2");
    await press(page, "Step");
    await status(page, "at line 5");
    await shows(page.getByLabel("Call stack"), /sub:5.*:2/);
    await press(page, "Step out");
    await status(page, "at line 3");
    await press(page, "Restart");
    await status(page, "Ready");
    for (let presses = 0; presses < 7; presses++) await page.keyboard.press("F8");
    await atStep(page, 7);
  },
);

test("a hazard that is switched on stops the run and explains itself", needsBrowser, async (t) => {
  const source = "Load 100\nHalt\n";
  const { page } = await openProgram(t, await startDaemon(t), { isa: "marie", source });
  await press(page, "Run");
  await status(page, "Halted");
  await press(page, "Options");
  await dialog(page).getByLabel("nothing set").check();
  await press(page, "Apply");
  await press(page, "Run");
  await status(page, /Hazard at line 1.*0x100/s);
});

test("a watched cell stops a backward run at the planted bug", needsBrowser, async (t) => {
  const source = readFileSync(example("marie/buggy.mas"), "utf8");
  const { page } = await openProgram(t, await startDaemon(t), { isa: "marie", source });
  await press(page, "Run");
  await holds(page, "balance", 0);
  await tile(page, "balance").click();
  await press(page, "Watch");
  await press(page, "Run backwards");
  await status(page, "Watchpoint");
  await shows(currentLine(page), "StoreI");
  await press(page, "Unwatch all");
  await press(page, "Run");
  await status(page, "Halted");
});

test("a program that the daemon was started with is edited as a copy", needsBrowser, async (t) => {
  const daemon = await startDaemon(t, [example("toy8/multiply.toy")]);
  const page = await openPage(t, daemon.url);
  await page.getByRole("link", { name: "multiply" }).click();
  await status(page, "Ready");
  await setBreakpoint(page, 7);
  await press(page, "Run");
  await status(page, "Breakpoint at line 7");
  await press(page, "Edit a copy");
  await shows(page.getByRole("heading"), "multiply-copy");
  await editor(page).pressSequentially("; mine\n");
  await shows(editor(page), "; mine");
});
