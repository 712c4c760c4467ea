// What a computer with nothing but Debian's own packages needs of us.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";

import semver from "semver";

import { execute, root } from "../support/steplab.mjs";

test("every npm package runs on the oldest Node that we promise", () => {
  const { packages } = JSON.parse(readFileSync(path.join(root, "package-lock.json"), "utf8"));
  const oldest = semver.minVersion(packages[""].engines.node);
  assert.equal(oldest.major, 18);
  const tooNew = Object.entries(packages)
    .filter(([, { engines }]) => engines?.node && !semver.satisfies(oldest, engines.node))
    .map(([name]) => name);
  assert.deepEqual(tooNew, []);
});

test("a missing tool skips its tests, and with CI=true fails them", async () => {
  const support = JSON.stringify(new URL("../support/steplab.mjs", import.meta.url));
  const script = `console.log((await import(${support})).findTool("no-such-tool"))`;
  const run = (CI) =>
    execute(process.execPath, ["--input-type=module", "--eval", script], {
      env: { ...process.env, CI },
    });
  assert.equal((await run("")).stdout, "undefined\n");
  const { status, stderr } = await run("true");
  assert.equal(status, 1);
  assert.match(stderr, /no-such-tool is not installed/);
});
