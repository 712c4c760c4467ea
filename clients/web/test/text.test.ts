import assert from "node:assert/strict";
import { test } from "node:test";

import { base64Of, freeName, safeFileName, stemOf } from "../src/shell/files";
import { describePresets, parsePresets } from "../src/workspace/presets";

test("a member's name cannot lead out of a folder", () => {
  assert.equal(safeFileName("../../etc/passwd"), "__.._etc_passwd");
  assert.equal(safeFileName("C:\\a\u202E\n"), "C__a__");
  assert.equal(safeFileName("Año 1"), "Año 1");
});

test("a free name differs from the taken ones in more than case", () => {
  assert.equal(freeName("sort", []), "sort");
  assert.equal(freeName("sort", ["Sort", "sort-2"]), "sort-3");
});

test("a program is named after its file", () => {
  assert.deepEqual(["C:\\a\\b.c.mas", ".mas", "b"].map(stemOf), ["b.c", ".mas", "b"]);
});

test("a huge file is refused before it is read", async () => {
  await assert.rejects(base64Of({ name: "film", size: 2 ** 30 } as File), /film is larger than/);
});

test("presets read back as they are shown", () => {
  const presets = parsePresets(" x=5,[0x10] = -1, ");
  assert.deepEqual(presets, { x: "5", "[0x10]": "-1" });
  assert.deepEqual(parsePresets(describePresets(presets)), presets);
  assert.throws(() => parsePresets("x 5"), /“x 5” should look like/);
});

test("the cells of an array are shown in their order", () => {
  assert.equal(
    describePresets({ "[list+10]": 4, "[list+1]": 2, "[list+2]": 3, list: 1, size: 3 }),
    "list = 1, [list+1] = 2, [list+2] = 3, [list+10] = 4, size = 3",
  );
});
