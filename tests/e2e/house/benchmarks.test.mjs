// A new route cannot be left out of the benchmark of the loop's turns. The table of access rights
// stands for the server here, because a test of its own holds it equal to the server's routes.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { largestHttpRequests, lastHttpRequests } from "../../bench/largest-http-requests.mjs";
import { root } from "../support/steplab.mjs";

/** A row starts with a method and a path, which is a sum of strings and of named strings. */
function routesOfTheServer() {
  const text = readFileSync(path.join(root, "tests/server/api/access_table_test.cpp"), "utf8");
  const valueOf = (sum) =>
    sum
      .split("+")
      .map((term) => term.trim())
      .map((term) => (term.startsWith('"') ? JSON.parse(term) : valueOfName(term)))
      .join("");
  const valueOfName = (name) => valueOf(new RegExp(`std::string ${name} = (.*);`).exec(text)[1]);
  const rows = [...text.matchAll(/\{"([A-Z]+)", +([^,]+),\s*\{\d{3},/g)];
  return rows.map(([, method, sum]) => `${method} ${valueOf(sum)}`);
}

test("the benchmark of turns sends every route", () => {
  const sent = [...largestHttpRequests, ...lastHttpRequests].flatMap(({ route }) => route ?? []);
  assert.deepEqual([...new Set(sent)].sort(), [...new Set(routesOfTheServer())].sort());
});
