import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { test, type TestContext } from "node:test";

import { findBinary } from "../src/platform/node/binary";
import { bundledBinary } from "../src/platform/node/bundled-binary";

const working = { content: "#!/bin/sh\necho steplab 1.2.3\n", mode: 0o755 };
const broken = {
  "for another processor": { content: "\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0", mode: 0o755 },
  "not allowed to run": { ...working, mode: 0o644 },
  "for a newer C library": {
    content: "#!/bin/sh\necho GLIBC_9 not found >&2\nexit 1",
    mode: 0o755,
  },
  "killed at once": { content: "#!/bin/sh\nkill -KILL $$", mode: 0o755 },
  "a script for a missing shell": { content: "#!/no/such/shell\n", mode: 0o755 },
  "another program": { content: "#!/bin/sh\necho hello\n", mode: 0o755 },
};

/** Makes an extension's folder and the only folder on the PATH, with these files in them. */
function install(t: TestContext, files: { bundled?: typeof working; onPath?: typeof working }) {
  const extension = mkdtempSync(path.join(tmpdir(), "steplab-test-"));
  const bundled = path.join(extension, bundledBinary);
  const onPath = path.join(extension, "bin/steplab");
  mkdirSync(path.dirname(onPath));
  if (files.bundled) writeFileSync(bundled, files.bundled.content, { mode: files.bundled.mode });
  if (files.onPath) writeFileSync(onPath, files.onPath.content, { mode: files.onPath.mode });

  const { PATH } = process.env;
  process.env.PATH = path.dirname(onPath);
  t.after(() => {
    process.env.PATH = PATH;
    rmSync(extension, { recursive: true });
  });
  return { extension, bundled, onPath };
}

test("the setting comes first, and then the extension's own binary", async (t) => {
  const { extension, bundled, onPath } = install(t, { bundled: working, onPath: working });
  assert.equal((await findBinary(extension))?.path, bundled);
  assert.equal((await findBinary(extension, onPath))?.path, onPath);
});

test("having no binary is no error, unless the setting names one", async (t) => {
  const { extension, bundled } = install(t, {});
  assert.equal(await findBinary(extension), undefined);
  await assert.rejects(findBinary(extension, bundled), /Cannot start .*ENOENT.*steplab\.path/);
});

for (const [kind, file] of Object.entries(broken)) {
  test(`a file that is ${kind} is passed over, unless the setting names it`, async (t) => {
    const { extension, bundled, onPath } = install(t, { bundled: file, onPath: working });
    assert.equal((await findBinary(extension))?.path, onPath);
    await assert.rejects(findBinary(extension, bundled), /Cannot start [^]*steplab\.path/);
  });
}

test("a message for a process that has ended is dropped", async (t) => {
  const { extension } = install(t, { bundled: working });
  const channel = await (await findBinary(extension))?.open("lsp");
  assert.equal(await channel?.closed, "");
  // The test runner fails on a rejection that nothing handles.
  channel?.send({ jsonrpc: "2.0" });
  await new Promise(setImmediate);
});
