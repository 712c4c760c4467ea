import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";

import { example, scratch, steplab } from "../support/steplab.mjs";

const multiply = [example("marie/multiply.mas"), "--input", "6 7"];

function program(source, name = "test.mas") {
  return path.join(scratch({ [name]: source }), name);
}

async function outputOf(args, options) {
  const { stdout, stderr, status } = await steplab(args, options);
  assert.equal(status, 0, stderr);
  return stdout;
}

const jsonOf = async (args, options) => JSON.parse(await outputOf([...args, "--json"], options));

test("why gives the lines and the inputs of a value, at the end or at a step", async () => {
  const { lines, inputs } = await jsonOf(["why", ...multiply, "product"]);
  assert.deepEqual({ lines, inputs }, { lines: [5, 6, 15, 16, 17], inputs: [1] });
  const early = await jsonOf(["why", ...multiply, "count", "--at", "4"]);
  assert.deepEqual([early.step, early.lines, early.inputs], [4, [7, 8], [2]]);
  const piped = await outputOf(["why", multiply[0], "output", "1"], { input: "6\n7\n" });
  assert.match(piped, /^Output 1 is 42 because/);
});

test("why on an LC-3 tells of the program's own registers, from before its HALT", async () => {
  const source = ".ORIG x3000\nAND R0, R0, #0\nADD R0, R0, #5\nHALT\n.END\n";
  const { summary, lines } = await jsonOf(["why", program(source, "five.asm"), "r0"]);
  assert.match(summary, /^r0 is 5 because line 3/);
  assert.deepEqual(lines, [2, 3]);
});

test("why works for a machine that a file describes", async () => {
  const args = ["why", example("simpletron/buggy.sml"), "here", "--input", "3 8"];
  assert.match(await outputOf(args), /because line 7 tested acc \(-5\)/);
});

test("a run that does not halt is reported, and the question is still answered", async () => {
  const stuck = program("Clear\nloop, Skipcond 800\nJump loop\nHalt\n");
  const { stdout, stderr, status } = await steplab(["why", stuck, "here"]);
  assert.equal(status, 0);
  assert.match(stderr, /loop: The program is in an endless loop/);
  assert.match(stdout, /because line 2 tested ac \(0\)/);
});

test("a question that cannot be answered says why", async () => {
  for (const [args, message] of [
    [["why", ...multiply, "prodct"], /no label or register 'prodct'/],
    [["why", ...multiply, "ac", "--at", "999"], /there is no step 999: the run has steps 0 to 66/],
    [["trace", ...multiply, "--rows", "nowhere"], /'nowhere' is no label and no line's number/],
    [["trace", ...multiply, "--columns", "ac,,zz"], /no label or register 'zz'/],
    [["trace", ...multiply, "--format", "xls"], /the format is text, csv or markdown/],
  ]) {
    const { stdout, stderr, status } = await steplab(args);
    assert.notEqual(status, 0);
    assert.equal(stdout, "");
    assert.match(stderr, message);
  }
});

test("a trace table has each radix and format, and a negative value stays a number", async () => {
  const file = program("Subt a|b\nHalt\na|b, DEC 2\n");
  const trace = (...args) => outputOf(["trace", file, "--columns", "ac", ...args]);
  assert.equal(
    await trace("--format", "csv", "--radix", "10"),
    "step,line,instruction,ac\n1,1,Subt a|b,-2\n2,2,Halt,-2\n",
  );
  assert.equal(
    await trace("--format", "markdown", "--at", "1"),
    "| step | line | instruction | ac |\n| --- | --- | --- | --- |\n| 1 | 1 | Subt a\\|b | FFFE |\n",
  );
  assert.match(await trace("--radix", "2"), /^ +1 +1 +Subt a\|b +1111111111111110$/m);
  const transfers = await trace("--rows", "transfer", "--format", "csv", "--at", "1");
  assert.match(transfers, /\n1,1,mbr ← M\[mar\],0000\n1,1,ac ← ac - mbr,FFFE\n$/);
});

test("a long trace table is whole, and has one header", async () => {
  const file = program("loop, Add one\nJump loop\none, DEC 1\n");
  const args = ["trace", file, "--max-steps", "25000", "--format", "csv", "--radix", "10"];
  const [header, ...rows] = (await outputOf(args)).trimEnd().split("\n");
  assert.equal(header, "step,line,instruction,ac");
  assert.equal(rows.length, 25_000);
  assert.ok(rows.every((row, index) => row.startsWith(`${index + 1},`)));
});

test("a count says when it leaves out the start of the run", async () => {
  const sum = program("loop, Input\nSkipcond 400\nJump loop\nHalt\n");
  const { stderr } = await steplab(["run", sum, "--profile"], {
    input: "1\n".repeat(120_000) + "0",
  });
  assert.match(stderr, /History begins at step \d+, so all that came before is left out/);
});

test("writes lists each value that a place was given", async () => {
  const { total, writes } = await jsonOf(["writes", ...multiply, "product"]);
  assert.equal(total, 7);
  assert.deepEqual(
    writes.map(({ after }) => after),
    [6, 12, 18, 24, 30, 36, 42],
  );
});

test("a profile counts each line, also one that never ran", async () => {
  const { counts, text } = await jsonOf(["run", "--profile", multiply[0], "--input", "6 0"]);
  assert.deepEqual([counts[5], counts[16], text], [1, 0, "0\n"]);
  assert.equal((await jsonOf(["run", "--profile", ...multiply])).counts[16], 7);
  assert.equal((await jsonOf(["run", "--profile", "--at", "12", ...multiply])).counts[16], 1);
  assert.match(await outputOf(["run", "--profile", ...multiply]), /^42\n[^]* 7 +line 16 +Add/);
});
