// Programs of several files, and the operating system.
import assert from "node:assert/strict";
import { test } from "node:test";

import { needsBrowser, openPage } from "../support/browser.mjs";
import { startDaemon } from "../support/steplab.mjs";
import { library, main, objectFile, screenShows } from "./lc3.mjs";
import {
  cell,
  currentLine,
  dialog,
  drop,
  hasBreakpoints,
  holds,
  networkNoise,
  offersIsa,
  press,
  region,
  setBreakpoint,
  shows,
  status,
  upload,
  uploadAll,
} from "./pages.mjs";

const tabs = (page) => page.getByRole("navigation", { name: "Files" });
const stack = (page) => page.getByRole("navigation", { name: "Call stack" });
const showsFile = (page, name) => shows(tabs(page).locator("[aria-current]"), name);

test("two dropped files are one program, with breakpoints in each", needsBrowser, async (t) => {
  const page = await openPage(t, (await startDaemon(t)).url);
  await drop(region(page, "My programs"), { "lib.asm": library("hello"), "main.asm": main });
  await press(page, "Open");
  await status(page, "Ready at line 2");
  await press(page, "lib.asm");
  await setBreakpoint(page, 3);
  await press(page, "main.asm");
  await press(page, "Run");
  await status(page, "Breakpoint at line 3 of lib.asm");
  await shows(currentLine(page), "PUTS");
  await cell(page, "4001").waitFor();
  await press(page, "3000");
  await cell(page, "3001").waitFor();
  assert.deepEqual(await region(page, "Variables").locator(".tile-name").allTextContents(), [
    "entry",
    "word",
  ]);

  await holds(page, "word", '"hello"');

  await press(page, "Step into the trap");
  await showsFile(page, "lc3-os.asm");
  await shows(stack(page), /trap.*lib\.asm:3.*main:3/i);
  await stack(page).getByRole("button").last().click();
  await showsFile(page, "main.asm");
  await stack(page).getByRole("button").first().click();
  await showsFile(page, "lc3-os.asm");
  await press(page, "Run");
  await status(page, "Halted at line 4");
  await shows(currentLine(page), "HALT");
  await screenShows(page, /^hello/);
  assert.doesNotMatch(await tabs(page).textContent(), /lc3-os/);

  // A file with a mistake is kept, and the mended one takes its place.
  const add = (text) => upload(page, () => press(page, "Load another file"), "lib.asm", text);
  await add(library("again").replace("RET", "RET R9"));
  await shows(page.getByRole("alert"), /It cannot run yet.*lib\.asm/s);
  await add(library("again"));
  await status(page, "Ready");
  await page.reload();
  await press(page, "Run");
  await status(page, "Breakpoint at line 3 of lib.asm");
  await hasBreakpoints(page, 3);
  await press(page, "Run");
  await screenShows(page, /^again/);

  await press(page, "Remove lib.asm");
  await press(page, "Remove");
  await tabs(page).waitFor({ state: "detached" });
  await page.reload();
  await status(page, "Ready");
  assert.equal(await tabs(page).count(), 0);
});

test("files that are programs of their own each keep their ISA", needsBrowser, async (t) => {
  const page = await openPage(t, (await startDaemon(t)).url);
  const files = { "a.mas": "Load x\nHalt\nx, DEC 1\n", "b.asm": main };
  await drop(region(page, "My programs"), files);
  await dialog(page).getByLabel("Each is a program of its own").check();
  await press(page, "Open");
  await status(page, "Ready");
  await page.getByTitle("Home").click();
  await shows(region(page, "My programs"), "marie");
  await shows(region(page, "My programs"), "lc3");
});

test("an object file asks for its machine, and takes its symbols", needsBrowser, async (t) => {
  const page = await openPage(t, (await startDaemon(t)).url, { tolerate: networkNoise });
  const open = (files) => uploadAll(page, () => press(page, "Open a file"), files);
  const image = { "hi.obj": objectFile(0x3000, 0xe002, 0xf022, 0xf025, 0x68, 0x69, 0) };
  const symbols = { "hi.sym": "// Symbol table\n//\tGREETING  3003\n" };
  await open(symbols);
  await shows(page.locator(".notice"), "together with its image");
  await open(image);
  await offersIsa(page, "mlj");
  await press(page, "Open");
  await page.getByLabel("Machine status").or(page.getByRole("alert")).first().waitFor();
  await page.getByTitle("Home").click();
  await shows(region(page, "My programs"), "mlj");

  await open({ ...image, ...symbols });
  await offersIsa(page, "lc3");
  await press(page, "Open");
  await status(page, "Ready");
  await page.getByRole("gridcell", { name: "3003: 0068, GREETING" }).waitFor();
  await press(page, "Run");
  await screenShows(page, /^hi\n/);

  await page.getByTitle("Home").click();
  await open(image);
  await offersIsa(page, "lc3");
});
