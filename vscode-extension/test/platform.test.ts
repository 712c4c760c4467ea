import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";

// The type checker knows Node's globals everywhere, and a browser would fail only on reaching one.
test("only src/platform/node uses what a browser lacks", () => {
  const src = new URL("../src/", import.meta.url);
  const shared = readdirSync(src, { recursive: true, encoding: "utf8" }).filter(
    (name) => name.endsWith(".ts") && !name.startsWith("platform/node/"),
  );
  assert.ok(shared.includes("extension.ts"));
  const nodeOnly = /"node:|\/node(\.js)?"|\bBuffer\b|\bprocess\.\w|\bsetImmediate\b/;
  assert.deepEqual(
    shared.filter((name) => nodeOnly.test(readFileSync(new URL(name, src), "utf8"))),
    [],
  );
});
