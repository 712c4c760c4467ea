// The benchmark of long turns must know every request in the server's tables.
import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";

import {
  consoleCommands,
  dapRequests,
  gdbPackets,
  lspMessages,
} from "../../bench/largest-requests.mjs";
import { root } from "../support/steplab.mjs";

const read = (file) => readFileSync(path.join(root, "protocols", file), "utf8");
const packetFiles = readdirSync(path.join(root, "protocols/gdb/packets"));

for (const [what, entries, source, row] of [
  ["DAP request", dapRequests, read("dap/requests.cpp"), /\{"([^"]+)",\s+on/g],
  [
    "console command",
    consoleCommands,
    read("console/commands.cpp"),
    /\{"([^"]+)",\s+"[^"]*",\s+"/g,
  ],
  [
    "gdb packet",
    gdbPackets,
    packetFiles.map((file) => read(`gdb/packets/${file}`)).join(""),
    /\{(?:\.name = )?"([^"]+)",\s+(?:Needs::|\.fixedReply)/g,
  ],
  [
    "LSP method",
    lspMessages,
    read("lsp/workspace.cpp"),
    /"(textDocument\/(?!publish|did")[^"]+|steplab\/\w+|initialize|shutdown|exit)"/g,
  ],
]) {
  test(`every ${what} has its largest form in the benchmark`, () => {
    const known = new Set([...source.matchAll(row)].map(([, name]) => name));
    assert.deepEqual(new Set(entries.map(({ name }) => name)), known);
  });
}
