// The editor, files, and autosave.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { needsBrowser, openPage } from "../support/browser.mjs";
import { eventually, example, scratch, startDaemon, steplab } from "../support/steplab.mjs";
import {
  atStep,
  call,
  choose,
  dialog,
  downloaded,
  editor,
  enter,
  holds,
  networkNoise,
  openFile,
  openProgram,
  press,
  replaceText,
  saved,
  setBreakpoint,
  shows,
  currentLine,
  status,
} from "./pages.mjs";

const tolerate = networkNoise;
const textOn = async (daemon, { id }) => (await call(daemon, "GET", `/machines/${id}`)).source;

test(
  "a new program gets squiggles, completion and hover, and then runs",
  needsBrowser,
  async (t) => {
    const page = await openPage(t, (await startDaemon(t)).url);
    await press(page, "New program");
    await dialog(page).getByLabel("Machine").selectOption("marie");
    await enter(dialog(page).getByLabel("Name"), "first");

    await replaceText(page, "Lod total\nOutput\nHalt\ntotal, DEC 7\n");
    await shows(page.locator(".cm-lintRange-error"), "Lod");
    await press(page, "Run");
    await shows(page.getByRole("alert"), /cannot run yet.*Load/s);

    await replaceText(page, "\nOutput\nHalt\ntotal, DEC 7\n");
    await editor(page).press("ControlOrMeta+Home");
    await page.keyboard.type("Load to");
    await page
      .locator(".cm-tooltip-autocomplete")
      .getByRole("option", { name: /^total/ })
      .click();
    await page.locator(".cm-lintRange-error").waitFor({ state: "detached" });
    await shows(page.locator(".cm-machine-code"), "1003");
    await page.locator(".token-keyword").getByText("Output").hover();
    await shows(page.locator(".cm-tooltip-hover"), "AC");

    await page.keyboard.press("F5");
    await shows(page.getByRole("log"), "7");
  },
);

test(
  "breakpoints follow their lines, and an edit is loaded by the next run",
  needsBrowser,
  async (t) => {
    const source = "Clear\n/ a comment\nOutput\nHalt\n";
    const { page } = await openProgram(t, await startDaemon(t), { isa: "marie", source });
    await setBreakpoint(page, 2);
    await shows(page.locator(".cm-lineNumbers .cm-breakpoint"), "3");

    await editor(page).press("ControlOrMeta+Home");
    await page.keyboard.insertText("Clear\nClear\n");
    await currentLine(page).waitFor({ state: "detached" });
    await press(page, "Run");
    await status(page, "Breakpoint at line 5");
    await shows(currentLine(page), "Output");
  },
);

test("a file opens in any encoding, and is saved as it reads", needsBrowser, async (t) => {
  const daemon = await startDaemon(t);
  const page = await openPage(t, daemon.url, { tolerate });
  const text = "Load año\r\nHalt\r\naño, DEC 7\r\n";
  const encodings = [
    `\uFEFF${text}`,
    Buffer.from(`\uFEFF${text}`, "utf16le"),
    Buffer.from(text, "latin1"),
  ];
  for (const bytes of encodings) {
    await page.goto(daemon.url);
    await openFile(page, "year.mas", bytes);
    await holds(page, "año", 7);
  }
  const file = await downloaded(page, () => choose(page, "File", "Save to my computer"));
  assert.deepEqual([file.name, `${file.bytes}`], ["year-3.mas", text.replaceAll("\r", "")]);
});

test("images open as listings that take breakpoints", needsBrowser, async (t) => {
  const daemon = await startDaemon(t);
  const page = await openPage(t, daemon.url, { tolerate });
  const image = `${scratch()}/multiply.bin`;
  await steplab(["asm", example("vole/multiply.vole"), "--format", "bin", "-o", image]);
  await openFile(page, "multiply.bin", readFileSync(image));
  await status(page, "Ready");
  await press(page, "Run");
  await status(page, "Halted");
  await shows(currentLine(page), "halt");

  await page.goto(daemon.url);
  await openFile(page, "unclear.bin", [0x10, 0x10, 0x20, 0x10]);
  await dialog(page).getByLabel("Machine").selectOption("marie");
  await press(page, "Open");
  await shows(currentLine(page), "Load");

  await page.goto(daemon.url);
  await openFile(page, "twice.binary", "60 05 10 ff");
  await shows(currentLine(page), "mov");
  const line = Number(/line (\d+)/.exec(await page.getByLabel("Machine status").innerText())[1]);
  await setBreakpoint(page, line + 1);
  await press(page, "Run");
  await status(page, `Breakpoint at line ${line + 1}`);
  await holds(page, "R0", "05");
});

test("an exported machine reopens on another daemon with its past", needsBrowser, async (t) => {
  const source = readFileSync(example("marie/multiply.mas"), "utf8");
  const { page } = await openProgram(t, await startDaemon(t), {
    isa: "marie",
    source,
    input: "6 7",
  });
  await press(page, "Run");
  await status(page, "Halted");
  const file = await downloaded(page, () => choose(page, "File", "Export with its history"));

  await page.goto((await startDaemon(t)).url);
  await openFile(page, file.name, file.bytes);
  await holds(page, "product", 42);
  await press(page, "Run backwards");
  await atStep(page, 0);
  await press(page, "Run");
  await shows(page.getByRole("log"), "42");
});

test("text typed while the daemon is dead survives a closed tab", needsBrowser, async (t) => {
  const daemon = await startDaemon(t);
  const { page, machine } = await openProgram(
    t,
    daemon,
    { isa: "marie", source: "Halt\n" },
    { tolerate },
  );
  await daemon.stop("SIGKILL");
  await replaceText(page, "Clear\nHalt\n");
  await shows(page.getByLabel("Save status"), "Kept on this device");
  const reopened = await page.context().newPage();
  await page.close();

  await startDaemon(t, [], daemon);
  await reopened.goto(machine.url);
  await shows(editor(reopened), "Clear");
  await eventually(async () => (await textOn(daemon, machine)) === "Clear\nHalt\n");
});

test("when two devices disagree, both texts are kept", needsBrowser, async (t) => {
  const daemon = await startDaemon(t);
  const { page, machine } = await openProgram(
    t,
    daemon,
    { isa: "marie", source: "Halt\n" },
    { tolerate },
  );
  const path = `/machines/${machine.id}/source`;
  const { revision } = await call(daemon, "PUT", path, {
    ...machine,
    source: "/ followed\nHalt\n",
  });
  await shows(editor(page), "followed");

  await page.context().setOffline(true);
  await replaceText(page, "/ here\nHalt\n");
  await call(daemon, "PUT", path, { source: "/ there\nHalt\n", revision });
  await page.context().setOffline(false);
  await press(page, "Keep this one");
  await saved(page);
  const machines = await call(daemon, "GET", "/machines");
  const texts = await Promise.all(machines.map((each) => textOn(daemon, each)));
  assert.deepEqual(texts, ["/ here\nHalt\n", "/ there\nHalt\n"]);
});
