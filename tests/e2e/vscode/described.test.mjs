// A machine that the extension was packaged without, from its description alone.
import assert from "node:assert/strict";
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { eventually, example, scratch, startDaemon, steplab } from "../support/steplab.mjs";
import { needsVscode, startVscode } from "../support/vscode.mjs";
import { debugAFailedCase, simpletronFile, simpletronFiles } from "./described-scenes.mjs";

const withoutComment = (name) => simpletronFile(name).replace(/^.*isa:.*\n/, "");

const negatingMarie = `id = "our-marie"
title = "MARIE with a negation"
base = "marie"

[[instruction]]
syntax = "Negate"
pattern = "1111 ------------"
meaning = "Change the sign of AC"
transfers = ["ac <- -ac"]
`;

async function succeed(...args) {
  const { status, stdout, stderr } = await steplab(args);
  assert.equal(status, 0, stderr);
  return stdout.trim();
}

test("VS Code with a course's own machine", needsVscode, async (t) => {
  const folder = scratch();
  function save(name, text) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), text);
  }
  const read = (name) => readFileSync(path.join(folder, name), "utf8");
  const setIsa = (isa) => save(".vscode/settings.json", JSON.stringify({ "steplab.isa": isa }));
  // No watcher sees a file that is outside the folder.
  const outside = path.join(scratch({ "far.toml": negatingMarie }), "far.toml");
  const files = {
    ...simpletronFiles(["course/simpletron.toml", "course/buggy.sml", "course/larger.sml"]),
    "course/dialect.toml": negatingMarie,
    "ours.toml": 'id = "ours"\ntitle = "Our MARIE"\nbase = "course/dialect.toml"\n',
    "plain.sml": withoutComment("larger.sml"),
    "unseen.sml": withoutComment("larger.sml"),
    "hw/week1/theirs.sml": withoutComment("buggy.sml"),
    "hw/week2/mine.sml": withoutComment("buggy.sml"),
    "far.mas": `/ isa: ${outside}\nLoad x\nNegate\nHalt\nx, DEC 7\n`,
    "negate.mas": "Load x\nNegate\nOutput\nHalt\nx, DEC 7\n",
  };
  for (const [name, text] of Object.entries(files)) save(name, text);
  setIsa("course/simpletron.toml");
  const code = await startVscode(t, folder);
  const { page } = code;
  const errors = code.editor.locator(".squiggly-error");

  await code.scene("a folder setting gives colours, completion and hover", async () => {
    await code.open("plain.sml");
    await code.whenUnderstood();
    const colourOf = (text) =>
      code.editor.getByText(text, { exact: true }).first().getAttribute("class");
    const colours = () => Promise.all(["subtract", "second", ".word", "0"].map(colourOf));
    await eventually(async () => new Set(await colours()).size >= 3, "colours");

    await code.insertLine(6, "branchz");
    await page.locator(".suggest-widget .monaco-list-row", { hasText: "branchzero" }).waitFor();
    await errors.first().waitFor();
    await code.press("Escape");
    await code.press("Control+/");
    await code.sourceLine(/;\sbranchz/).waitFor();
    await errors.first().waitFor({ state: "detached" });
    // The editor drops a hover when it redraws the line, and a user then moves the mouse again.
    const hover = page.locator(".monaco-hover", { hasText: "Subtract the value at" });
    await eventually(async () => {
      await page.mouse.move(0, 0);
      await code.editor.getByText("subtract", { exact: true }).hover();
      return hover.waitFor({ timeout: 5000 }).then(
        () => true,
        () => false,
      );
    }, "the hover");
  });

  await code.scene("without detectPrograms, a file stays plain text", async () => {
    const settings = { "steplab.isa": "course/simpletron.toml", "steplab.detectPrograms": false };
    await code.open("larger.sml");
    await code.whenUnderstood();
    save(".vscode/settings.json", JSON.stringify({ ...settings, "editor.lineNumbers": "off" }));
    await code.editor
      .locator(".line-numbers", { hasText: "2" })
      .first()
      .waitFor({ state: "hidden" });
    await code.open("unseen.sml");
    await code.command("View: Keep Editor");
    await code.open("larger.sml");
    await code.open("unseen.sml");
    await code.status("Plain Text").waitFor();
    await code.press("F5");
    await code.machineStatus("Waiting for input").waitFor();
  });

  await code.scene("a comment names the description, and F5 finds the bug", async () => {
    setIsa("ours.toml");
    await code.open("buggy.sml");
    await code.whenUnderstood();
    await code.setBreakpoint(7);
    await code.press("F5");
    await code.machineStatus("Waiting for input").waitFor();
    await code.typeInConsole("3 8");
    await code.waitForStop((line) => line === 7);
    await code.variable("acc", "-5").waitFor();
    await code.toolbar("step-over").click();
    await code.waitForStop((line) => line === 8);

    await code.insertLine(7, "branchneg second");
    await code.press("F5");
    await code.consoleLine(/^8\b/).waitFor();
    save("course/buggy.sml", simpletronFile("buggy.sml"));
  });

  await code.scene("a mistake in a base file is shown, mended and run", async () => {
    await code.open("negate.mas");
    await code.status("Steplab Assembly").waitFor();
    await code.whenUnderstood();
    await code.press("Control+/");
    await code.sourceLine(/^\/\sLoad/).waitFor();
    await code.press("Control+/");

    save("course/dialect.toml", negatingMarie.replace("-ac", "-ax"));
    await errors.first().waitFor();
    await code.press("F5");
    await code.pressInNotification(/description has a mistake.*dialect\.toml:9:/, "Go to Line 9");
    await code.status("Ln 9, Col 22").waitFor();
    await errors.first().waitFor();
    await code.press("Delete");
    await code.press("Delete");
    await code.type("ac");
    await code.press("Control+S");
    await errors.first().waitFor({ state: "detached" });
    await code.open("negate.mas");
    await code.press("F5");
    await code.consoleLine(/^-7\b/).waitFor();

    save("course/dialect.toml", negatingMarie.replace("-ac", "-ax"));
    await code.status("Edited: Reload").waitFor();
    await code.toolbar("restart").click();
    await code.notification(/old run stays.*dialect\.toml:9:22/).waitFor();
    save("course/dialect.toml", negatingMarie.replace("-ac", "ac * 6"));
    await code.press("F5");
    await code.consoleLine(/^42\b/).waitFor();
    await code.status("Edited: Reload").waitFor({ state: "hidden" });
  });

  await code.scene("a step that finds an unseen change marks it, and keeps the run", async () => {
    await code.open("far.mas");
    await code.command("Steplab: Debug from the First Instruction");
    await code.waitForStop((line) => line === 2);
    writeFileSync(outside, negatingMarie.replace("-ac", "ac * 2"));
    await code.toolbar("step-over").click();
    await code.waitForStop((line) => line === 3);
    await code.status("Edited: Reload").waitFor();
    await code.toolbar("step-over").click();
    await code.waitForStop((line) => line === 2);
  });

  await code.scene(
    "launch.json and a comment both come before a setting that names an id",
    async () => {
      setIsa("marie-char");
      await code.open("negate.mas");
      await code.status("MARIE with a character console").waitFor();
      await errors.first().waitFor();
      const ours = { type: "steplab", request: "launch", name: "Ours", isa: "../ours.toml" };
      save(".vscode/launch.json", JSON.stringify({ configurations: [ours] }));
      await code.status("Ours").waitFor();
      await code.press("F5");
      await code.consoleLine(/^42\b/).waitFor();

      await code.insertLine(1, "/ isa: ours.toml");
      await code.status("Steplab Assembly").waitFor();
      await errors.first().waitFor({ state: "detached" });
      rmSync(path.join(folder, ".vscode"), { recursive: true });
    },
  );

  await code.scene("an exercise grades a program for its own machine", async () => {
    save("course/exercise.toml", simpletronFile("exercise.toml"));
    await code.open("buggy.sml");
    await page.getByRole("button", { name: /^Check/ }).waitFor();
    await debugAFailedCase(code);
  });

  await code.scene("a program gets the machine of the nearest exercise", async () => {
    for (const week of ["hw", "hw/week1", "hw/week2"]) {
      const description = simpletronFile("simpletron.toml").replace(
        '"The Simpletron"',
        `"${week}"`,
      );
      save(`${week}/simpletron.toml`, description);
      save(`${week}/exercise.toml`, simpletronFile("exercise.toml").replace("The larger", week));
      save(`${week}/larger.sml`, simpletronFile("larger.sml"));
    }
    await page.getByRole("tab", { name: /^Testing/ }).click();
    await code.testCase("hw/week2 number").waitFor();
    await code.open("mine.sml");
    await code.whenUnderstood();
    await code.press("F5");
    await code.machineView.getByText("hw/week2", { exact: true }).waitFor();
    rmSync(path.join(folder, "hw"), { recursive: true });
  });

  await code.scene("an export is understood after its description has changed", async () => {
    await code.open("buggy.sml");
    await code.command("Steplab: Debug from the First Instruction");
    await code.waitForStop();
    await code.command("Steplab: Export Machine");
    await code.quickInput("Export Machine").getByRole("button", { name: "OK" }).click();
    const exported = path.join(folder, "buggy.steplab");
    await eventually(() => existsSync(exported), "the export");
    await code.toolbar("stop").click();
    await code.whenSessionEnds();
    await code.command("View: Close All Editors");
    // While the program's file exists, the debugger shows that and not the export's copy.
    rmSync(path.join(folder, "course/buggy.sml"));
    save(
      "course/simpletron.toml",
      simpletronFile("simpletron.toml").replace("subtract X", "sub X"),
    );

    await code.command("Steplab: Open Exported Machine");
    await code.pick("buggy.steplab");
    await code.waitForStop();
    await code.whenUnderstood();
    await code.editor.getByText("subtract", { exact: true }).hover();
    await page.locator(".monaco-hover", { hasText: "Subtract the value at" }).waitFor();
  });

  await code.scene("a lab gives its machine to a member who has no description", async (scene) => {
    const daemon = await startDaemon(scene);
    const admin = ["--token", await succeed("admin-token", "--data", daemon.data)];
    const lab = JSON.parse(
      await succeed("lab", "create", "Systems", "--server", daemon.url, ...admin, "--json"),
    );
    const staff = path.join(scratch(), "larger");
    cpSync(example("simpletron"), staff, { recursive: true });
    const exercise = path.join(staff, "exercise.toml");
    writeFileSync(exercise, `starter = "buggy.sml"\n${simpletronFile("exercise.toml")}`);
    await succeed("exercise", "publish", lab.staffLink, exercise);
    const dialect = read("course/dialect.toml");
    rmSync(path.join(folder, "course"), { recursive: true });
    save("ours.toml", dialect);

    await code.command("Steplab: Join Lab");
    await code.answer("The link that your lab gave you", lab.joinLink);
    await code.answer("Your name", "student-1");
    await code.status("Steplab: Systems").waitFor();
    await code.command("Steplab: Open Exercise");
    await code.pick("The larger number");
    await code.sourceLine(/branchzero/).waitFor();
    await code.whenUnderstood();
    await debugAFailedCase(code);

    // The lab has the first machine from its exercise, and has never seen the second.
    await code.open("plain.sml");
    await code.command("Steplab: Debug from the First Instruction");
    await code.whenUnderstood();
    await code.waitForStop((line) => line === 2);
    await code.open("negate.mas");
    await code.command("Steplab: Run");
    await code.consoleLine(/^42\b/).waitFor();
    await code.whenSessionEnds();

    await code.command("View: Close All Editors");
    await code.command("Steplab: Attach to Machine");
    await code.pick("our-marie");
    await code.machineView.getByText("MARIE with a negation", { exact: true }).waitFor();
    await code.sourceLine(/Negate/).waitFor();
    await code.whenUnderstood();
    assert.equal(await errors.count(), 0);
  });
});
