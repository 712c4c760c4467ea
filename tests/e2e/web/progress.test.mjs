// Work that takes more than a moment shows how far it is.
import assert from "node:assert/strict";
import { test } from "node:test";

import { echoExercise, slowEcho } from "../grading/slow.mjs";
import { needsBrowser, openPage } from "../support/browser.mjs";
import { eventually, scratch, startDaemon } from "../support/steplab.mjs";
import {
  button,
  call,
  dialog,
  editor,
  joinLab,
  networkNoise,
  press,
  region,
  replaceText,
  shows,
} from "./pages.mjs";

const hasAdvanced = (bar) => eventually(() => bar.evaluate(({ value }) => value > 0), "progress");

test("a long check shows its progress, and a lost one says so", needsBrowser, async (t) => {
  const daemon = await startDaemon(t);
  const lab = await call(daemon, "POST", "/labs", { name: "Systems" });
  await call(daemon, "POST", `/labs/${lab.id}/exercises`, echoExercise(100), lab.staffToken);
  const student = await joinLab(t, lab, "student-1", { tolerate: networkNoise });
  const panel = region(student, "Exercise");
  const bar = panel.getByRole("progressbar", { name: "Checking" });
  await press(student, "Start");
  await shows(editor(student), "Halt");

  await replaceText(student, slowEcho(500));
  await press(student, "Check");
  await hasAdvanced(bar);
  await shows(panel, /\d+%/);
  assert.equal(await panel.getByRole("status").innerText(), "Checking…");

  await daemon.stop("SIGKILL");
  await startDaemon(t, [], { data: daemon.data, port: daemon.port });
  await student.getByText("The server lost track of this work").waitFor();
  assert.equal(await bar.count(), 0);

  // With no wait at all, even a short check is a job that has to be polled.
  await student.route(/checks\?wait=/, (route) =>
    route.continue({
      url: route
        .request()
        .url()
        .replace(/wait=\d+/, "wait=0"),
    }),
  );
  await replaceText(student, slowEcho(1));
  await Promise.all([student.waitForRequest(/\/jobs\//), press(student, "Check")]);
  await shows(panel.getByRole("status"), "1 / 1");
  assert.equal(await bar.count(), 0);
});

test("a long publication shows its progress", needsBrowser, async (t) => {
  const daemon = await startDaemon(t);
  const lab = await call(daemon, "POST", "/labs", { name: "Systems" });
  const { exercise, files } = echoExercise(5000, slowEcho(10));
  const folder = scratch({ "echo.toml": exercise, ...files });
  const staff = await openPage(t, lab.staffLink, { tolerate: networkNoise });
  await press(staff, "Exercises");
  await press(staff, "Publish an exercise");
  await dialog(staff).getByLabel("Short name").fill("echo");
  const paths = ["echo.toml", ...Object.keys(files)].map((name) => `${folder}/${name}`);
  await dialog(staff).getByLabel(".toml file").setInputFiles(paths);
  await press(staff, "Publish");
  await hasAdvanced(dialog(staff).getByRole("progressbar", { name: "Publishing" }));

  // Nothing stops the work, so the dialog does not offer to, and it still tells of a failure.
  assert.equal(await button(staff, "Cancel").count(), 0);
  await press(staff, "Close");
  await daemon.stop("SIGKILL");
  await startDaemon(t, [], { data: daemon.data, port: daemon.port });
  await staff.getByText("The server lost track of this work").waitFor();
});
