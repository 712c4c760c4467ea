import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

import { makeGrammar, scopeOf, type Isa } from "../packaging/grammar";

const inProject = (name: string) => fileURLToPath(new URL(`../../${name}`, import.meta.url));
const binary = process.env.STEPLAB_BIN ?? inProject("build/steplab");
const isas: Isa[] = JSON.parse(execFileSync(binary, ["isas", "--json"], { encoding: "utf8" }));

const wasm = createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm");
await oniguruma.loadWASM(readFileSync(wasm));

/** Gives each coloured piece of a line as `text=kind`, with VS Code's own tokenizer. */
async function highlighter(id: string): Promise<(line: string) => string[]> {
  const isa = isas.find((candidate) => candidate.id === id);
  assert.ok(isa);
  const grammar = await new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => makeGrammar(isa) as textmate.IRawGrammar,
  }).loadGrammar(scopeOf(isa));
  assert.ok(grammar);
  return (line) =>
    grammar
      .tokenizeLine(line, null)
      .tokens.flatMap(({ startIndex, endIndex, scopes: [, scope] }) =>
        scope ? `${line.slice(startIndex, endIndex)}=${scope.split(".")[0]}` : [],
      );
}

for (const isa of isas) {
  test(`${isa.id}: every mnemonic, directive and comment of the tables is coloured`, async () => {
    const colour = await highlighter(isa.id);
    for (const { mnemonic } of isa.instructions) {
      for (const word of [mnemonic.toLowerCase(), mnemonic.toUpperCase()]) {
        assert.deepEqual(colour(`\t${word}`), [`${word}=keyword`]);
      }
      assert.deepEqual(colour(`  ${mnemonic}zz`), [`${mnemonic}zz=variable`]);
    }
    for (const directive of isa.directives) {
      assert.deepEqual(colour(`${directive} 10`), [`${directive}=storage`, "10=constant"]);
    }
    for (const start of [...isa.comments, ...isa.wordComments]) {
      assert.deepEqual(colour(` ${start}x: halt, 1`), [`${start}x: halt, 1=comment`]);
    }
  });
}

for (const { id } of isas.filter((isa) => isa.id === isa.family)) {
  test(`${id}: each statement of the examples begins with a mnemonic or a directive`, async () => {
    const folder = inProject(`examples/${id}`);
    const texts = readdirSync(folder)
      // The other examples include hex images, which have no mnemonics.
      .filter((name) => /^(multiply|sort|buggy)\./.test(name))
      .map((name) => readFileSync(`${folder}/${name}`, "utf8"));
    assert.ok(texts.length > 0);
    for (const text of texts) {
      const colour = await highlighter(/isa: (\S+)/.exec(text)?.[1] ?? id);
      for (const line of text.split("\n")) {
        const first = colour(line).find((piece) => !/=(entity|comment)$/.test(piece));
        assert.match(first ?? "=keyword", /=(keyword|storage)$/, line);
      }
    }
  });
}

test("a MARIE label may be a mnemonic or hold any sign, and a comment may touch the code", async () => {
  const colour = await highlighter("marie");
  assert.deepEqual(colour("Halt, Halt"), ["Halt=entity", "Halt=keyword"]);
  assert.deepEqual(colour("año ,Load Add/x"), [
    "año=entity",
    "Load=keyword",
    "Add=variable",
    "/x=comment",
  ]);
  assert.deepEqual(colour("f(a;b): Jump f(a;b) ;go"), [
    "f(a;b)=entity",
    "Jump=keyword",
    "f(a;b)=variable",
    ";go=comment",
  ]);
});

test("an LC-3 label needs no colon, and a number may begin with #", async () => {
  const colour = await highlighter("lc3");
  assert.deepEqual(colour("again add R1,R1,#-1;x"), [
    "again=entity",
    "add=keyword",
    "R1=variable",
    "R1=variable",
    "#-1=constant",
    ";x=comment",
  ]);
});

test("a string hides a comment sign", async () => {
  const colour = await highlighter("vole-simpsim");
  assert.deepEqual(colour('text:   db "a;b",$1F;end'), [
    "text=entity",
    "db=storage",
    '"a;b"=string',
    "$1F=constant",
    ";end=comment",
  ]);
});
