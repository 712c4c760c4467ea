// Windows itself is not at hand, so these use Node's own rules for its paths.
import assert from "node:assert/strict";
import * as fs from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { fileRequests } from "../node/files";
import { pluginCommand, stubArguments, stubCommand } from "../node/gdb";

const windows = fileRequests(fs, path.win32);

test("a path of Windows is taken apart by its own rules", () => {
  assert.deepEqual(windows.splitPath("C:\\cs 101\\hw/exercise.toml"), {
    folder: "C:\\cs 101\\hw",
    name: "exercise.toml",
    stem: "exercise",
  });
  assert.equal(windows.splitPath("\\\\server\\share\\a.mas").folder, "\\\\server\\share\\");
  assert.equal(windows.absolutePath("D:\\a\\..\\b.mas"), "D:\\b.mas");
});

test("paths are joined as the user wrote them", () => {
  for (const [folder, name, joined] of [
    [".\\class", "a.mas", ".\\class\\a.mas"],
    ["class/", "a.mas", "class/a.mas"],
    ["C:\\", "a.mas", "C:\\a.mas"],
    ["", "a.mas", "a.mas"],
    ["hw", "D:\\solutions\\a.mas", "D:\\solutions\\a.mas"],
  ] as const) {
    assert.equal(windows.joinPath(folder, name), joined);
  }
});

test("gdb on Windows gets slashes and quotes, and the arguments stay out of its line", () => {
  const words = ["C:\\Program Files\\nodejs\\node.exe", "C:\\Users\\O'Neil $x\\steplab.mjs"];
  const args = ["gdb", "--stdio", "C:\\a b\\é.mas", "--input", 'say "%PATH%"\n'];
  const { command, environment } = stubCommand(words, args, true);
  assert.equal(
    command,
    `"C:/Program Files/nodejs/node.exe" "C:/Users/O'Neil \\$x/steplab.mjs" --stub`,
  );
  assert.deepEqual(stubArguments(["--stub"], environment), args);
  assert.equal(stubArguments(["run", "a.mas"], environment), undefined);
  assert.equal(pluginCommand("C:\\a b\\steplab.py", true), "source C:/a b/steplab.py");
});
