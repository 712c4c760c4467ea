// A student's first program in the browser, typed at a person's speed.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { endlessPrinter } from "../dap/programs.mjs";
import { needsBrowser, netbook, openPage, typeSlowly } from "../support/browser.mjs";
import { eventually, example, scratch, startDaemon, steplab } from "../support/steplab.mjs";
import {
  atStep,
  button,
  call,
  choose,
  dialog,
  downloaded,
  editor,
  enter,
  hasBreakpoints,
  holds,
  isInView,
  networkNoise,
  openFile,
  openProgram,
  press,
  replaceText,
  saved,
  setBreakpoint,
  shows,
  status,
  stepNumber,
  textOf,
  tile,
} from "./pages.mjs";

const tolerate = networkNoise;
const openMarie = async (t, source, options) =>
  (await openProgram(t, await startDaemon(t), { isa: "marie", source }, options)).page;
const step = async (page) => Number(await stepNumber(page).inputValue());

async function goToLine(page, line) {
  await editor(page).press("ControlOrMeta+Home");
  for (let at = 1; at < line; at++) await page.keyboard.press("ArrowDown");
}

test("the manual's bug hunt, on a small screen", needsBrowser, async (t) => {
  const manual = readFileSync(example("../docs/browser.md"), "utf8");
  const [, text] = /^```marie\n([^]*?)^```/m.exec(manual);
  const page = await openPage(t, (await startDaemon(t)).url, { viewport: netbook });
  await press(page, "New program");
  await typeSlowly(page, "difference\n");
  await editor(page).waitFor();
  await typeSlowly(page, text);
  assert.equal(await textOf(page), text);

  await press(page, "Run");
  await status(page, "Waiting for input");
  await typeSlowly(page, "9\n");
  await page.getByText("Last read: 9").waitFor();
  await typeSlowly(page, "4\n");
  await shows(page.getByRole("log"), /^-5/);
  assert.ok(await isInView(page.getByRole("log")));
  for (let presses = 0; presses < 3; presses++) await press(page, "Step back");
  await status(page, "at line 5");
  await holds(page, "AC", "0004");

  await setBreakpoint(page, 6);
  await goToLine(page, 5);
  await page.keyboard.press("Shift+End");
  await typeSlowly(page, "Load a\nSubt b");
  await status(page, "Old program");
  await press(page, "Reload");
  await status(page, "Breakpoint at line 7");
  await shows(page.getByRole("status"), "same input again: '9 4'");
  await press(page, "Run");
  await shows(page.getByRole("log"), /^5/);

  await press(page, "Restart");
  await status(page, "Ready");
  await press(page, "Run");
  await status(page, "Waiting for input");
});

const echo = "Input\nStore y\nOutput\nHalt\nx, DEC 0\ny, DEC 0\n";

test("a watch stays with its label, and the old run with its text", needsBrowser, async (t) => {
  const page = await openMarie(t, echo, { viewport: { width: 390, height: 664 } });
  await tile(page, "y").click();
  await press(page, "Watch");
  await press(page, "Run");
  await status(page, "Waiting for input");
  assert.ok(await isInView(page.getByLabel("Program input")));
  await typeSlowly(page, "5\n");
  await status(page, "Watchpoint at line 3");

  await replaceText(page, `Claer\n${echo}`);
  await press(page, "Reload");
  await shows(page.getByRole("alert"), "It cannot run yet");
  await press(page, "Step back");
  await status(page, "at line 2");
  await press(page, "Back to editing");
  await replaceText(page, `Clear\n${echo}`);
  await press(page, "Show what is loaded");
  await press(page, "Run");
  await status(page, "Watchpoint at line 3");
  await press(page, "Run");
  await status(page, "Halted at line 4");
  await press(page, "Run");
  await status(page, "Watchpoint at line 4");
  await page.getByText("A run stops at each change of y").waitFor();
  await holds(page, "y", 5);
});

test("input that is typed after a halt is kept for the next run", needsBrowser, async (t) => {
  const page = await openMarie(t, echo);
  await press(page, "Run");
  await status(page, "Waiting for input");
  await typeSlowly(page, "5\n");
  await status(page, "Halted");
  await typeSlowly(page, "8\n");
  await shows(page.getByRole("alert"), "has halted");
  await press(page, "Run");
  await status(page, "Waiting for input");
  assert.equal(await page.getByRole("alert").count(), 0);
  await typeSlowly(page, "\n");
  await shows(page.getByRole("log"), /^8/);
});

test("Enter and Tab complete only what the user has begun or picked", needsBrowser, async (t) => {
  const page = await openMarie(t, "Halt\ntotal, DEC 0\n");
  const list = page.locator(".cm-tooltip-autocomplete");
  await goToLine(page, 1);
  await typeSlowly(page, "Add");
  await list.waitFor();
  await page.keyboard.press("Tab", { delay: 150 });
  await typeSlowly(page, "to");
  await shows(list, "total");
  await page.keyboard.press("Tab", { delay: 150 });
  await typeSlowly(page, "\nOutp");
  await shows(list, "Output");
  await page.keyboard.press("ArrowDown", { delay: 150 });
  await typeSlowly(page, "\n\nStore t\n");
  assert.equal(await textOf(page), "Add\ttotal\nOutput\nStore t\nHalt\ntotal, DEC 0\n");
});

test(
  "an image that was edited before the page reloaded runs as edited",
  needsBrowser,
  async (t) => {
    const page = await openPage(t, (await startDaemon(t)).url);
    await openFile(page, "add.binary", readFileSync(example("toy8/add.binary")));
    await press(page, "Back to editing");
    await replaceText(page, "60 14 64 16\n11 68 A0 42 FF\n");
    await saved(page);
    await page.reload();
    await status(page, "Old program");
    await setBreakpoint(page, 2);
    await press(page, "Run");
    await status(page, "Breakpoint");
    await holds(page, "R0", "14");
    await holds(page, "PC", "04");
  },
);

test("an export says when the edits are not in it, and can take them", needsBrowser, async (t) => {
  const page = await openMarie(t, "Load x\nOutput\nHalt\nx, DEC 1\n");
  await replaceText(page, "Load x\nOutput\nHalt\nx, DEC 2\n");
  for (const [choice, printed] of [
    ["Export the old run", "1\n"],
    ["Reload and export", "2\n"],
  ]) {
    await choose(page, "File", "Export with its history");
    const { name, bytes } = await downloaded(page, () => press(page, choice));
    assert.equal((await steplab(["run", `${scratch({ [name]: bytes })}/${name}`])).stdout, printed);
    await dialog(page).waitFor({ state: "detached" });
  }
});

test("a run under way obeys the speed and the hazards, and Pause", needsBrowser, async (t) => {
  const page = await openMarie(t, endlessPrinter);
  // Pause would wait behind the program's output, if that were sent to the page as it comes.
  let outputEvents = 0;
  page.on("websocket", (socket) =>
    socket.on("framereceived", ({ payload }) => (outputEvents += payload.includes('"stdout"'))),
  );
  await page.reload();
  await status(page, "Ready");
  await press(page, "Run");
  await eventually(async () => (await step(page)) > 1_000_000, "a flood of output");
  await page.getByLabel("Speed").fill("2");
  await status(page, /Running at line/);
  const slowed = await step(page);
  await eventually(async () => (await step(page)) > slowed + 2);
  assert.ok((await step(page)) < slowed + 1000);

  await page.getByLabel("Speed").press("End");
  await eventually(async () => (await step(page)) > slowed + 1_000_000);
  await press(page, "Pause");
  await status(page, "Paused");
  await press(page, "Run");
  await press(page, "Options");
  await dialog(page).getByLabel("Signed overflow").check();
  await press(page, "Apply");
  await status(page, "Hazard at line 2");
  assert.equal(outputEvents, 0);
});

test("a slowed run stops at the first line and reports its loop", needsBrowser, async (t) => {
  const page = await openMarie(t, "Clear\nloop, Output\nJump loop\n");
  await setBreakpoint(page, 1);
  for (const speed of ["5", "3"]) {
    await page.getByLabel("Speed").fill(speed);
    await press(page, "Restart");
    await status(page, "Ready");
    await press(page, "Run");
    await status(page, "Breakpoint at line 1");
    await atStep(page, 0);
    await press(page, "Run");
    await status(page, "Endless loop");
  }
});

test(
  "a breakpoint stays with its instruction, and Undo brings it back",
  needsBrowser,
  async (t) => {
    const page = await openMarie(t, "Input\nOutput\nClear\nHalt\n");
    const undo = () => page.keyboard.press("ControlOrMeta+z");
    await setBreakpoint(page, 2);
    await goToLine(page, 1);
    await page.keyboard.press("Alt+ArrowDown");
    await hasBreakpoints(page, 1);
    await undo();
    await hasBreakpoints(page, 2);

    await replaceText(page, "Clear\nClear\nInput\n  Output\nHalt\n");
    await hasBreakpoints(page, 4);
    await undo();
    await hasBreakpoints(page, 2);

    await replaceText(page, "Clear\nHalt\n");
    await hasBreakpoints(page);
    await undo();
    await hasBreakpoints(page, 2);

    await goToLine(page, 2);
    await page.keyboard.press("ControlOrMeta+Shift+k");
    await hasBreakpoints(page);
    await undo();
    await hasBreakpoints(page, 2);
  },
);

test("a saved file has the program's name, and opens as its machine's", needsBrowser, async (t) => {
  const page = await openMarie(t, "halt\n", { tolerate });
  await choose(page, "File", "Rename");
  await enter(dialog(page).getByLabel("Name"), "homework");
  for (const { id, family } of JSON.parse((await steplab(["isas", "--json"])).stdout)) {
    // Its extension is every machine's, so the directive that each program has must tell.
    await replaceText(page, family === "lc3" ? ".ORIG x3000\nhalt\n.END\n" : "halt\n");
    await choose(page, "File", "Change the machine");
    await dialog(page).getByLabel("Machine").selectOption(id);
    await press(page, "Change");
    await dialog(page).waitFor({ state: "detached" });
    const { name, bytes } = await downloaded(page, () =>
      choose(page, "File", "Save to my computer"),
    );
    assert.match(name, /^homework\.\w+$/);
    const { stdout } = await steplab(["asm", "--json", `${scratch({ [name]: bytes })}/${name}`]);
    assert.equal(JSON.parse(stdout).isa, id);
  }
});

test("a saved file names its machine where the assembler looks", needsBrowser, async (t) => {
  const page = await openMarie(t, "Halt\n", { tolerate });
  await choose(page, "File", "Change the machine");
  await dialog(page).getByLabel("Machine").selectOption("lmc-signed");
  await press(page, "Change");
  await dialog(page).waitFor({ state: "detached" });
  const isaOf = async (name, text) => {
    const { stdout } = await steplab(["asm", "--json", `${scratch({ [name]: text })}/${name}`]);
    return JSON.parse(stdout).isa;
  };
  for (const line of [30, 31]) {
    const text = `${"\n".repeat(line - 1)}// isa: lmc-signed\nHLT\n`;
    await replaceText(page, text);
    const { name, bytes } = await downloaded(page, () =>
      choose(page, "File", "Save to my computer"),
    );
    assert.equal(await isaOf(name, bytes), "lmc-signed");
    // The file gets a second comment only if the assembler does not read the first.
    assert.equal(`${bytes}` === text, (await isaOf(name, text)) === "lmc-signed");
  }
});

test("Options has hazards from the start, and stays open on a mistake", needsBrowser, async (t) => {
  const page = await openPage(t, (await startDaemon(t)).url);
  await press(page, "New program");
  await enter(dialog(page).getByLabel("Name"), "first");
  await press(page, "Options");
  await dialog(page).getByLabel("nothing set").check();
  await press(page, "Apply");

  await replaceText(page, "Load total\nHalt\ntotal, DEC 0\n");
  await press(page, "Options");
  await enter(dialog(page).getByLabel("Values"), "totl = 5");
  await shows(dialog(page).getByRole("alert"), "totl");
  await enter(dialog(page).getByLabel("Values"), "total = 5");
  await holds(page, "total", 5);
});

test("the start page on a phone, under a double click and a PDF", needsBrowser, async (t) => {
  const daemon = await startDaemon(t);
  const page = await openPage(t, daemon.url, { viewport: { width: 360, height: 640 }, tolerate });
  const heading = await page.getByText("My programs").evaluate((element) => {
    const words = document.createRange();
    words.selectNodeContents(element);
    return words.getBoundingClientRect().toJSON();
  });
  const open = await button(page, "Open a file").boundingBox();
  assert.ok(heading.right <= open.x || heading.bottom <= open.y);

  await openFile(page, "homework.pdf", "%PDF-1.7\n");
  await page.getByText(/homework\.pdf cannot be opened: .*PDF/).waitFor();
  assert.equal(await dialog(page).count(), 0);
  await press(page, "Dismiss");

  // Over a network, the second click comes before the first one's answer.
  await page.route("**/api/machines", async (route) => {
    await new Promise((resolve) => setTimeout(resolve, 300));
    await route.continue();
  });
  await page.getByTitle("marie/hello.mas").dblclick();
  await status(page, "Ready");
  await press(page, "Run");
  await status(page, "Halted");
  assert.ok(await isInView(page.getByRole("log")));
  assert.equal((await call(daemon, "GET", "/machines")).length, 1);
});
