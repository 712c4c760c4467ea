import assert from "node:assert/strict";
import { test } from "node:test";

import { serverUrlOf, parseLink } from "../src/connection/link";

test("a link gives its lab, machine and secret", () => {
  assert.deepEqual(parseLink("https://lab.example:4711/labs/k3/machines/m7#token=t-1"), {
    base: "https://lab.example:4711",
    lab: "k3",
    machine: "m7",
    token: "t-1",
    joinCode: undefined,
  });
  assert.equal(parseLink("https://lab.example/labs/k3#join=AB12").joinCode, "AB12");
});

test("a link means the same however it was pasted", () => {
  const clean = parseLink("https://lab.example/labs/k3#join=AB12");
  for (const text of [
    "  https://lab.example/labs/k3#join=AB12\n",
    "<https://lab.example/labs/k3#join=AB12>",
    "https://lab.example/labs/k3#join=AB12.",
    "HTTPS://LAB.example:443/labs/k3/#join=AB12",
    "wss://lab.example/labs/k3?from=mail#join=AB12",
  ]) {
    assert.deepEqual(parseLink(text), clean, text);
  }
});

test("a daemon may be a bare address, or lie below a path", () => {
  assert.equal(serverUrlOf(parseLink("localhost:4711")), "http://localhost:4711");
  assert.equal(serverUrlOf(parseLink("[::1]:4711/")), "http://[::1]:4711");
  assert.equal(
    parseLink("https://example.edu/steplab/labs/k3").base,
    "https://example.edu/steplab",
  );
});

test("the address that a token is kept under holds no secret", () => {
  assert.equal(
    serverUrlOf(parseLink("https://u:p@h/labs/k3/machines/m7#token=t")),
    "https://h/labs/k3",
  );
});

test("other text is refused without being repeated", () => {
  for (const text of ["", "secret", "ftp://h/labs/secret", "javascript:secret"]) {
    assert.throws(
      () => parseLink(text),
      /^Error: That is not a link to a Steplab server\.(?!.*secret)/,
    );
  }
});
