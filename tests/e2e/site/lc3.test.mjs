// The terminal and programs of several files, on the static site.
import { test } from "node:test";

import { openPage, typeSlowly } from "../support/browser.mjs";
import { eventually } from "../support/steplab.mjs";
import { hasKeyboardFocus, library, main, screenShows, tally } from "../web/lc3.mjs";
import { drop, enter, networkNoise, press, region, shows, status } from "../web/pages.mjs";
import { isKeptOffline, needsSite, openSite, openSource, share } from "./site.mjs";

const keepsTerminal = async () => {
  const cache = await caches.open((await caches.keys())[0]);
  return (await cache.keys()).filter(({ url }) => url.includes("/screen-")).length === 2;
};

test("a game that has been shown once is played with no server", needsSite, async (t) => {
  const { page, site } = await openSite(t, { tolerate: networkNoise });
  await openSource(page, "tally.asm", tally);
  await press(page, "Run");
  await hasKeyboardFocus(page);
  await typeSlowly(page, "ab");
  await screenShows(page, ">ab");
  await eventually(() => page.evaluate(keepsTerminal), "the terminal to be kept");
  site.stop();
  await page.reload();
  await hasKeyboardFocus(page);
  await typeSlowly(page, "c");
  await screenShows(page, ">abc");
});

test("a terminal that was never downloaded gives way to the console", needsSite, async (t) => {
  const { page, site } = await openSite(t, { tolerate: networkNoise });
  await page.evaluate(isKeptOffline);
  site.stop();
  await openSource(page, "tally.asm", tally);
  await shows(region(page, "Console"), "could not be downloaded");
  await press(page, "Run");
  await status(page, "Waiting for input");
  await enter(page.getByLabel("Program input"), "ab");
  await shows(page.getByRole("log"), ">>a>ab");
});

test("a program's other files are stored, and travel in its link", needsSite, async (t) => {
  const { page } = await openSite(t);
  await drop(region(page, "My programs"), { "main.asm": main, "lib.asm": library("hello") });
  await press(page, "Open");
  await status(page, "Ready");
  await page.reload();
  await status(page, "Ready");
  const reader = await openPage(t, (await share(page)).link);
  await status(reader, "Ready");
  await reader.getByRole("textbox", { name: "Program", exact: true }).press("ControlOrMeta+End");
  await typeSlowly(reader, ";");
  await press(reader, "Run");
  await screenShows(reader, /^hello/);
});

test("work on an exercise runs with the exercise's files", needsSite, async (t) => {
  const files = {
    "/greet/exercise.toml": `isa = "lc3"\nstarter = "main.asm"\nload = ["lib.asm"]
      [[case]]\nname = "greets"\noutput = "hello"\n`,
    "/greet/main.asm": main,
    "/greet/lib.asm": library("hello"),
  };
  const { page, site } = await openSite(t, { files });
  await page.goto(`${site.url}#exercise=/greet`);
  await press(page, "Run");
  await screenShows(page, /^hello/);
  await press(page, "Check");
  await page.getByLabel("greets: passed").waitFor();
});
