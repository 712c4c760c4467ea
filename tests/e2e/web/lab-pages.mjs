// A lab with a published exercise, and the parts of its pages that a session uses.
import { readFileSync } from "node:fs";

import { Classroom } from "../labs/classroom.mjs";
import { openPage, typeSlowly } from "../support/browser.mjs";
import { example, startDaemon } from "../support/steplab.mjs";
import { dialog, editor, networkNoise, press, region, shows, status } from "./pages.mjs";

export const multiply = (name) => readFileSync(example(`exercises/multiply/${name}`), "utf8");

/** Gives the files of the multiply exercise, with these keys added and `edit` applied. */
export function multiplyFiles({ keys = "", edit = (text) => text } = {}) {
  return {
    "exercise.toml": `${keys}\n${edit(multiply("exercise.toml"))}`,
    "starter.mas": multiply("starter.mas"),
    "solution.mas": multiply("solution.mas"),
  };
}

/** Gives a time that is this far from now, as TOML and JSON write it. */
export const inSeconds = (seconds) => new Date(Date.now() + seconds * 1000).toISOString();

export async function startLab(t, daemonArguments) {
  const room = await Classroom.create(await startDaemon(t, daemonArguments));
  const asStaff = (...request) => room.ask(room.staffToken, ...request);
  return Object.assign(room, {
    asStaff,
    open: (link, options) => openPage(t, link, { tolerate: networkNoise, ...options }),
    publish(changes) {
      const { "exercise.toml": exercise, ...files } = multiplyFiles(changes);
      return asStaff("POST", "/exercises", { name: "multiply", exercise, files });
    },
    check: ({ token }, { id }, source) =>
      room.ask(token, "POST", `/exercises/${id}/checks`, { source, path: "work.mas" }),

    /** Gives a page of the person with this token, on a new program of theirs. */
    async openProgram(token, program, options) {
      const machine = await room.ask(token, "POST", "/machines", program);
      const page = await room.open(`${machine.url}#token=${token}`, options);
      await status(page, "Ready");
      return page;
    },
    async crashAndRestart() {
      await room.daemon.stop("SIGKILL");
      room.daemon = await startDaemon(t, daemonArguments, room.daemon);
    },
  });
}

export const link = (page, name) => page.getByRole("link", { name, exact: true });
export const row = (within, name) => within.getByRole("listitem", { name, exact: true });
export const goHome = (page) => page.getByTitle("Home").click();
export const notice = (page, name) => page.locator(".page-notices").getByLabel(name);
export const followsStep = (page, step) =>
  shows(page.getByLabel("History"), new RegExp(`Step ${step} of`));

export async function typeInto(field, text) {
  await field.click();
  await typeSlowly(field.page(), text);
}

export const clickLine = (page, hasText) =>
  editor(page).locator(".cm-line").filter({ hasText }).first().click();

/** Leaves a note on whatever the open panel offers. */
export async function leaveNote(page, text) {
  await typeInto(page.getByLabel("New note"), `${text}\n`);
  await shows(region(page, "Notes").getByRole("listitem"), text);
}

/** Gives the text of each line that has a note's mark beside it. */
export function notedLines(page) {
  return page.locator(".editor:visible .cm-editor").evaluate((view) => {
    const lines = [...view.querySelectorAll(".cm-line")];
    return [...view.querySelectorAll(".cm-note")].map((mark) => {
      const { top } = mark.getBoundingClientRect();
      const beside = lines.find((line) => line.getBoundingClientRect().bottom > top);
      return beside.textContent.trim().replace(/\s+/g, " ");
    });
  });
}

export function chooseFiles(field, files) {
  const entries = Object.entries(files);
  return field.setInputFiles(
    entries.map(([name, text]) => ({ name, mimeType: "", buffer: Buffer.from(text) })),
  );
}

/** Finishes the open dialog that publishes an exercise. */
export async function submitExercise(page, label, changes) {
  await chooseFiles(dialog(page).getByLabel(".toml file"), multiplyFiles(changes));
  await press(page, label);
  await dialog(page).waitFor({ state: "detached" });
}
