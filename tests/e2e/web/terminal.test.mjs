// The terminal of a machine with a keyboard.
import assert from "node:assert/strict";
import { test } from "node:test";

import { needsBrowser, typeSlowly } from "../support/browser.mjs";
import { eventually, startDaemon } from "../support/steplab.mjs";
import { hasKeyboardFocus, keyboard, poller, screenOf, screenShows, tally } from "./lc3.mjs";
import {
  call,
  dialog,
  editor,
  holds,
  openProgram,
  press,
  region,
  shows,
  status,
  stepNumber,
  textOf,
  tile,
} from "./pages.mjs";

const open = async (t, source, options) =>
  (await openProgram(t, await startDaemon(t), { isa: "lc3", source }, options)).page;

test(
  "a game takes single keys, is rewound, and is played on differently",
  needsBrowser,
  async (t) => {
    const page = await open(t, tally, { permissions: ["clipboard-read", "clipboard-write"] });
    await editor(page).press("F5");
    await shows(region(page, "Terminal"), "Press a key");
    await hasKeyboardFocus(page);
    await typeSlowly(page, "aB");
    await screenShows(page, ">aB");
    await status(page, "Waiting for input");
    const afterTwo = Number(await stepNumber(page).inputValue());
    await page.evaluate(() => navigator.clipboard.writeText("cd"));
    await page.keyboard.press("ControlOrMeta+v");
    await typeSlowly(page, "\ne");
    await screenShows(page, ">aBcd\ne");
    const colour = await page
      .locator(".xterm-rows span", { hasText: "aB" })
      .evaluate((text) => getComputedStyle(text).color.match(/\d+/g).map(Number));
    assert.ok(colour[0] > 2 * colour[1], `${colour} is not red`);
    await shows(page.getByRole("listitem"), ">aBcd");

    await page.getByLabel("Timeline").fill(`${afterTwo + 20}`);
    await shows(region(page, "Terminal"), "To take back a whole move");
    await press(page, "Go back one key");
    await eventually(async () => Number(await stepNumber(page).inputValue()) === afterTwo);
    await press(page, "Go forward one key");
    await screenShows(page, /^>aBc/);

    await page.getByLabel("Timeline").fill(`${afterTwo}`);
    await screenShows(page, ">aB");
    await shows(region(page, "Terminal"), "Press a key to go on from this step");
    await typeSlowly(page, "x");
    // A key that comes before the program waits again would be taken back with the one before it.
    await screenShows(page, ">aBx");
    await status(page, "Waiting for input");
    await typeSlowly(page, "y");
    await screenShows(page, ">aBxy");
    await press(page, "Go back one key");
    await screenShows(page, ">aBx");
    await press(page, "Go back one key");
    await screenShows(page, ">aB");
    await press(page, "Go forward one key");
    await screenShows(page, ">aBx");
    await typeSlowly(page, "z");
    await screenShows(page, ">aBxz");

    // The debugger's own keys still work, and Tab leaves. Neither reaches the program.
    await page.keyboard.press("F5");
    await status(page, "Paused");
    await shows(region(page, "Terminal"), "Your keys wait until you press F5");
    await page.keyboard.press("Shift+Tab");
    await page.locator("[aria-label='Enlarge the terminal']:focus").waitFor();
    await page.keyboard.press("F5");
    await hasKeyboardFocus(page);
    await typeSlowly(page, ".");
    await status(page, "Halted at line 13");
    await screenShows(page, /^>aBxz\n+--- Halting/);
    assert.equal(await textOf(page), tally);
  },
);

test("each key can be taken back when answers come slower than keys", needsBrowser, async (t) => {
  const daemon = await startDaemon(t);
  const { page, machine } = await openProgram(t, daemon, { isa: "lc3", source: tally });
  await page.routeWebSocket(/dap/, (socket) => {
    socket.connectToServer().onMessage((message) => setTimeout(() => socket.send(message), 400));
  });
  await page.reload();
  await status(page, "Ready");
  await editor(page).press("F5");
  await shows(region(page, "Terminal"), "Press a key");
  await hasKeyboardFocus(page);
  const onDaemon = () => call(daemon, "GET", `/machines/${machine.id}`);
  for (const key of "abcd") {
    const before = await onDaemon();
    await typeSlowly(page, key);
    await eventually(async () => {
      const { state, steps } = await onDaemon();
      return state === "waiting" && steps > before.steps;
    });
  }
  await screenShows(page, ">abcd");
  await status(page, "Waiting for input");
  for (const screen of [">abc", ">ab", ">a", ">"]) {
    await press(page, "Go back one key");
    await screenShows(page, screen);
  }
});

test("the terminal leaves the focus with someone who is editing", needsBrowser, async (t) => {
  const page = await open(t, tally);
  await page.getByLabel("Speed").fill("0");
  await editor(page).press("F5");
  await hasKeyboardFocus(page);
  await editor(page).click();
  await page.keyboard.press("ControlOrMeta+End");
  await typeSlowly(page, "; a ");
  await page.getByLabel("Speed").evaluate((slider) => {
    slider.value = slider.max;
    slider.dispatchEvent(new Event("input"));
  });
  await shows(region(page, "Terminal"), "Click here, then press a key");
  await typeSlowly(page, "note");
  assert.match(await textOf(page), /; a note$/);
  assert.equal(await screenOf(page), ">");
});

test("output can only draw, and a flood of it can be paused", needsBrowser, async (t) => {
  const source = `.ORIG x3000
    LEA R0, tricks
    PUTS
    GETC
    flood LEA R0, line
    PUTS
    ADD R1, R1, #1
    BR flood
    line .STRINGZ "\\e[38;2;200;100;50mon and \\e[999999999Lon\\n"
    tricks .STRINGZ "\\e]0;title\\e\\\\\\e]8;;http://127.0.0.1/\\e\\\\link\\e[6n\\e[c\\e[?1000h\\e[?1004h<b>"
    .END`;
  const page = await open(t, source);
  const title = await page.title();
  await press(page, "Run");
  await screenShows(page, "link<b>");
  await region(page, "Terminal").locator(".terminal-screen").click();
  await press(page, "Enlarge the terminal");
  await region(page, "Memory").waitFor({ state: "hidden" });
  await status(page, "Waiting for input");
  assert.equal(await screenOf(page), "link<b>");
  assert.equal(await page.title(), title);

  await typeSlowly(page, "g");
  await screenShows(page, /^(on and on\n){24}/);
  await page.keyboard.press("F5");
  await status(page, "Paused");
  await press(page, "Go to the first step");
  await screenShows(page, "");
});

test("an access violation leads to the switch that ignores privilege", needsBrowser, async (t) => {
  const page = await open(t, poller);
  await holds(page, "PSR", "8002");
  await shows(tile(page, "Flags").locator(".set"), "Z");
  await press(page, "Run");
  await status(page, /Fault at line 2/);
  await press(page, "Ignore privilege and run again");
  await hasKeyboardFocus(page);
  await keyboard(page).press("q");
  await screenShows(page, /^q\n+--- Halting/);

  await page.reload();
  await press(page, "Options");
  assert.ok(await dialog(page).getByLabel("Ignore privilege").isChecked());
  assert.ok(await dialog(page).getByLabel("return address").isChecked());
});

test("other machines have neither the terminal nor its options", needsBrowser, async (t) => {
  const daemon = await startDaemon(t);
  const { page } = await openProgram(t, daemon, { isa: "marie", source: "Input\nHalt\n" });
  await page.getByLabel("Program input").waitFor();
  await press(page, "Options");
  await dialog(page).getByLabel("nothing set").waitFor();
  assert.equal(
    await dialog(page)
      .getByLabel(/privilege|return address/)
      .count(),
    0,
  );
  const scripts = await page.evaluate(() =>
    performance.getEntriesByType("resource").filter(({ name }) => name.endsWith(".js")),
  );
  assert.equal(scripts.length, 1);
});
