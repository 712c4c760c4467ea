// The rules of docs/architecture.md that a reader of one file cannot see being broken.
import assert from "node:assert/strict";
import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { stdioDap } from "../support/dap.mjs";
import { root, scratch, steplab } from "../support/steplab.mjs";

const layers = ["core", "protocols", "server", "clients"];

function sourcesIn(folders, pattern = /\.[ch]pp$/) {
  const files = folders.flatMap((folder) =>
    readdirSync(path.join(root, folder), { recursive: true })
      .filter((name) => pattern.test(name))
      .map((name) => path.join(folder, name)),
  );
  assert.ok(files.length > 0);
  return files.map((name) => ({ name, text: readFileSync(path.join(root, name), "utf8") }));
}

/** `FILE: MATCH` for each match in each file. */
function offences(sources, pattern) {
  return sources.flatMap(({ name, text }) =>
    [...text.matchAll(pattern)].map(([match]) => `${name}: ${match}`),
  );
}

test("no layer includes one above it", () => {
  layers.forEach((layer, index) => {
    const above = [...layers.slice(index + 1), "tests", "\\.\\."].join("|");
    assert.deepEqual(
      offences(sourcesIn([layer]), new RegExp(`#include ["<](${above})/.*`, "g")),
      [],
    );
  });
});

test("core, protocols and the host use no sockets, database, files, clocks or threads", () => {
  const system =
    /#include <(boost\/(asio|beast).*|chrono|ctime|filesystem|fstream|iostream|cstdio|thread|mutex|condition_variable|future|unistd\.h|(sys|spdlog|openssl)\/.*|sqlite3\.h|libpq.*)>/g;
  const sources = sourcesIn(["core", "protocols", "server/host"]);
  // These need the calendar for an exercise's due time, and still may not ask what time it is.
  assert.deepEqual(offences(sources, system).sort(), [
    "core/grading/exercise.hpp: #include <chrono>",
    "core/text/toml_parser.cpp: #include <chrono>",
    "protocols/exercise/exercise_file.cpp: #include <chrono>",
  ]);
  assert.deepEqual(offences(sources, /\b(system|steady|high_resolution|utc|file)_clock\b/g), []);
  assert.deepEqual(offences(sourcesIn(["core"]), /#include <nlohmann.*/g), []);
});

test("the host includes nothing from the rest of the server", () => {
  assert.deepEqual(offences(sourcesIn(["server/host"]), /#include ["<]server\/(?!host\/).*/g), []);
});

test("steplab dap debugs with one thread, and opens and leaves no file", async (t) => {
  const home = scratch();
  const dap = stdioDap(t, { cwd: home, env: { HOME: home, XDG_STATE_HOME: home } });
  await dap.launchStopped({ program: "a.mas", source: "Clear\nHalt\n" });
  await dap.move("next");

  // Even a database in memory is used through the store's thread.
  const proc = `/proc/${dap.child.pid}`;
  assert.equal(readdirSync(`${proc}/task`).length, 1);
  const opened = readdirSync(`${proc}/fd`).map((fd) => readlinkSync(`${proc}/fd/${fd}`));
  const stderr = readlinkSync(`${proc}/fd/2`);
  assert.deepEqual(
    opened.filter((target) => target.startsWith("/") && target !== stderr),
    [],
  );
  assert.deepEqual(readdirSync(home), []);
});

test("only core/isa knows an ISA by name", async () => {
  const ids = JSON.parse((await steplab(["isas", "--json"])).stdout).map((isa) => isa.id);
  const names = ids.join("|");
  const sources = sourcesIn([...layers, "vscode-extension/src"], /\.([ch]pp|tsx?|py)$/).filter(
    ({ name }) => !name.startsWith("core/isa/") && !name.includes("/test/"),
  );
  const byName = new RegExp(`"(${names})"|core/isa/(${names})/|\\b(${names})::`, "g");
  assert.deepEqual(offences(sources, byName), []);
});

// The linker would silently keep the inline members of one of the two.
test("no two headers define a type of the same name in the same namespace", () => {
  const definers = new Map();
  for (const { name, text } of sourcesIn(layers, /\.hpp$/)) {
    const namespaces = [];
    const parts = /^namespace ([\w:]+) \{|^\} {2}\/\/ namespace|^(?:struct|class) (\w+)[^;<]*?\{/gm;
    for (const [, opened, type] of text.matchAll(parts)) {
      if (opened) namespaces.push(opened);
      else if (!type) namespaces.pop();
      else {
        const key = [...namespaces, type].join("::");
        definers.set(key, [...(definers.get(key) ?? []), name]);
      }
    }
  }
  assert.ok(definers.has("steplab::Debugger"));
  assert.deepEqual(
    [...definers].filter(([, files]) => files.length > 1),
    [],
  );
});
