import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { needsBrowser } from "../support/browser.mjs";
import { eventually, example, startDaemon } from "../support/steplab.mjs";
import {
  atStep,
  enter,
  holds,
  openProgram,
  press,
  region,
  shows,
  status,
  stepNumber,
  tile,
} from "./pages.mjs";
import { answers } from "./questions.mjs";

const open = async (t, isa, source, more) =>
  (await openProgram(t, await startDaemon(t), { isa, source, ...more })).page;
const cell = (page, name) => page.getByRole("gridcell", { name });

test(
  "65,536 cells are reached, edited and questioned from the keyboard",
  needsBrowser,
  async (t) => {
    const page = await open(t, "mlj", readFileSync(example("mlj/multiply.mlj"), "utf8"));
    await cell(page, /^0201: .*program counter/).waitFor();
    const grid = page.getByRole("grid");
    await grid.press("Control+End");
    await cell(page, "FFFF: 0000").waitFor();
    assert.ok((await page.getByRole("gridcell").count()) < 600);

    await page.keyboard.press("ArrowLeft");
    await page.keyboard.press("2");
    await page.getByLabel("New value of M[FFFE]").pressSequentially("a\n");
    await cell(page, "FFFE: 002A").waitFor();
    await page.locator("[role=grid]:focus").waitFor();
    assert.equal(
      await grid.getAttribute("aria-activedescendant"),
      await cell(page, "FFFE: 002A").getAttribute("id"),
    );
    await page.keyboard.press("w");
    await answers(page, /edit/);

    await enter(page.getByLabel("Go to an address or label"), "product");
    await shows(region(page, "Selection"), "product");
    await enter(page.getByLabel("Go to an address or label"), "8000");
    await cell(page, "8000: 0000").waitFor();
  },
);

test(
  "a register takes a value that fits, and refuses one that does not",
  needsBrowser,
  async (t) => {
    const page = await open(t, "marie", "Output\nHalt\n");
    await tile(page, "AC").dblclick();
    await enter(page.getByLabel("New value of AC"), "70000");
    await shows(page.getByRole("alert"), "70000");
    await enter(page.getByLabel("New value of AC"), "-2");
    await holds(page, "AC", "FFFE");
    await press(page, "Run");
    await shows(page.getByRole("log"), "-2");
  },
);

test(
  "dragging the timeline rewinds the console, and bad input is handed back",
  needsBrowser,
  async (t) => {
    const page = await open(t, "marie", readFileSync(example("marie/multiply.mas"), "utf8"));
    await press(page, "Run");
    await status(page, "Waiting for input");
    await enter(page.getByLabel("Program input"), "6 seven");
    await shows(page.getByRole("alert"), "seven");
    assert.equal(await page.getByLabel("Program input").inputValue(), "6 seven");
    await enter(page.getByLabel("Program input"), "6 7");
    await status(page, "Halted");
    await shows(page.getByRole("log"), "42");
    const end = Number(await stepNumber(page).inputValue());

    const { x, y, width, height } = await page.getByLabel("Timeline").boundingBox();
    await page.mouse.move(x + width - 6, y + height / 2);
    await page.mouse.down();
    await page.mouse.move(x + width / 2, y + height / 2, { steps: 12 });
    await page.mouse.up();
    await shows(page.getByRole("log"), /^$/);
    await eventually(async () => Math.abs((await stepNumber(page).inputValue()) - end / 2) < 2);

    await enter(stepNumber(page), "2");
    await holds(page, "factor", 6);
    await holds(page, "count", 0);
    await press(page, "Go to the latest step");
    await atStep(page, end);
    await shows(page.getByRole("log"), "42");
  },
);

test(
  "an instruction is shown a transfer at a time, and a store lights a pixel",
  needsBrowser,
  async (t) => {
    const page = await open(
      t,
      "marie",
      "Load red\nStore 0F01\nSkipcond 800\nHalt\nHalt\nred, HEX 7C00",
    );
    const datapath = page.getByRole("img", { name: /^Datapath/ });
    const target = datapath.locator(".target");
    await press(page, "Step");
    await shows(target, "AC7C00");
    await press(page, "Previous transfer");
    await shows(target, "MBR7C00");
    await shows(datapath.locator(".source"), "Memory");
    await shows(datapath.locator(".unit"), "AC0000");
    assert.ok((await datapath.locator(".lit").count()) > 0);

    await press(page, "Step");
    const pixel = (canvas) => [...canvas.getContext("2d").getImageData(1, 0, 1, 1).data].join();
    await eventually(async () => (await page.locator("canvas").evaluate(pixel)) === "255,0,0,255");
    await press(page, "Step");
    await shows(region(page, "Last instruction"), /skipped/i);
  },
);

test("a display of single bits shows eight pixels for each cell", needsBrowser, async (t) => {
  const source = "MOV 0A0 -> R1\nMOV R1 -> [80]\nMOV R1 -> [85]\nMOV R1 -> [0FF]\nHALT\n";
  const page = await open(t, "vole-sussex", source);
  await press(page, "Run");
  await status(page, "Halted");
  const display = page.getByRole("img", { name: "32 by 32 display" });
  const litPixels = () =>
    display.evaluate((canvas) => {
      const { data } = canvas.getContext("2d").getImageData(0, 0, 32, 32);
      return [...Array(1024).keys()].filter((pixel) => data[pixel * 4] > 0).join();
    });
  await eventually(async () => (await litPixels()) === "0,2,40,42,1016,1018", "six lit pixels");
  await display.click({ position: { x: 25, y: 4 } });
  await shows(region(page, "Selection"), "M[85]");
});
