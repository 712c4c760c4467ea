import assert from "node:assert/strict";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { binary, example, execute, findTool, scratch, steplab } from "../support/steplab.mjs";
import { makeClass, multiply, read, solution } from "./class.mjs";

async function gradeAsJson(args, options) {
  const result = await steplab(["grade", ...args, "--format", "json"], options);
  return { ...result, reports: JSON.parse(result.stdout) };
}

/** Runs a report's command as someone who pasted it into a shell would. */
function paste(command, cwd) {
  const env = { ...process.env, PATH: `${path.dirname(binary)}:${process.env.PATH}` };
  return execute("bash", ["-c", command], { cwd, env });
}

test("a class of 300", async (t) => {
  const submissions = makeClass(300);
  const cwd = scratch(Object.fromEntries(submissions.map(({ name, content }) => [name, content])));
  // A narrower sweep keeps a hundred right solutions quick under the sanitizers.
  const exercise = scratch({
    "exercise.toml": read("exercise.toml").replace("[0, 255]]", "[0, 7]]"),
    "solution.mas": solution,
  });
  const { status, stdout, stderr, reports } = await gradeAsJson([exercise, "."], { cwd });

  await t.test("each submission gets its own result", () => {
    assert.equal(status, 3);
    assert.equal(stderr, "");
    assert.equal(reports.length, submissions.length);
    for (const { name, expected } of submissions) {
      const report = reports.find(({ submission }) => submission === `./${name}`);
      const sweep = report.cases.at(-1);
      assert.equal(report.score, expected.score, name);
      if (expected.error) assert.match(report.error, expected.error);
      if (expected.verdict) assert.equal(sweep.verdict, expected.verdict, name);
      if (expected.input) assert.equal(sweep.counterexample.input, expected.input, name);
    }
  });

  await t.test("the number of threads changes nothing", async () => {
    const other = await gradeAsJson([exercise, ".", "--threads", "13"], { cwd });
    assert.equal(other.stdout, stdout);
  });

  await t.test("every oddly named file's command names that file and that run", async () => {
    const failures = reports
      .filter(({ submission }) => !submission.startsWith("./student"))
      .map(({ cases }) => cases.at(-1))
      .filter(({ verdict }) => verdict === "wrongValue");
    assert.ok(failures.length >= 5);
    for (const { command, message } of failures) {
      const run = await paste(command.replace("steplab gdb", "steplab run"), cwd);
      assert.ok(message.endsWith(`but it was ${run.stdout.trim()}.`), `${command}: ${run.stderr}`);
    }
  });
});

test("CSV and JUnit read back whatever the names", { skip: !findTool("python3") }, async () => {
  const names = ['=1+1,"x".mas', "<a>&\x01\n.mas"];
  const cwd = scratch(Object.fromEntries(names.map((name) => [name, read("wrong/adds.mas")])));
  const parse = async (format, script) => {
    const { stdout } = await steplab(["grade", multiply, ...names, "--format", format], { cwd });
    const imports = "import csv, json, sys, xml.etree.ElementTree as xml";
    const program = `${imports}; print(json.dumps(${script}))`;
    return JSON.parse((await execute("python3", ["-c", program], { input: stdout })).stdout);
  };
  assert.deepEqual(await parse("csv", "[row['submission'] for row in csv.DictReader(sys.stdin)]"), [
    `'${names[0]}`,
    "<a>&\\x01\\x0A.mas",
  ]);
  assert.deepEqual(
    await parse("junit", "[suite.get('name') for suite in xml.parse(sys.stdin).getroot()]"),
    [names[0], "<a>&\\x01\\x0A.mas"],
  );
});

test("a counterexample's command opens that run in gdb", { skip: !findTool("gdb") }, async () => {
  const cwd = example("exercises/shift");
  const { reports } = await gradeAsJson([".", "wrong/tests-last.toy"], { cwd });
  const { command, counterexample } = reports[0].cases.at(-1);
  assert.deepEqual(counterexample, { input: "", set: { "[0x01]": 1, "[0x03]": 0 } });
  const gdb = await paste(`${command} -- -batch -ex continue -ex 'print/d mem[0xA0]'`, cwd);
  assert.match(gdb.stdout, /^\$1 = 2$/m, gdb.stderr);
});

test("a folder is searched to its depths, and what cannot be graded is still listed", async () => {
  const cwd = scratch({
    "b.mas": solution,
    ".hidden": "",
    "e.toml": "isa = 'marie'\n[[case]]\ninput = '1 1'",
  });
  for (const folder of ["a", "__MACOSX"]) {
    mkdirSync(path.join(cwd, folder));
    writeFileSync(path.join(cwd, folder, "main.mas"), solution);
  }
  symlinkSync("b.mas", path.join(cwd, "link.mas"));
  await execute("mkfifo", ["pipe.mas"], { cwd });

  const { status, stderr, reports } = await gradeAsJson(["e.toml", ".", "link.mas", "absent.mas"], {
    cwd,
  });
  assert.deepEqual(
    reports.map(({ submission, score }) => `${submission} ${score}`),
    ["./a/main.mas 1", "./b.mas 1", "./link.mas 0", "./pipe.mas 0", "link.mas 1", "absent.mas 0"],
  );
  assert.equal(status, 1);
  assert.match(stderr, /absent\.mas/);
});

test("the exit status tells a pass, a wrong exercise and wrong usage apart", async () => {
  const cwd = scratch({ "a.mas": solution, "bad.toml": "isa = 'marie'\n[[case]]\ninptu = '1'" });
  const grade = (...args) => steplab(["grade", ...args], { cwd });
  assert.equal((await grade(multiply, "a.mas")).status, 0);

  const invalid = await grade("bad.toml", "a.mas");
  assert.equal(invalid.status, 1);
  assert.match(invalid.stderr, /^bad\.toml:3:1: error: .*'input'/);
  assert.equal((await grade("absent.toml", "a.mas")).status, 1);

  assert.equal((await grade(multiply)).status, 2);
  assert.equal((await grade(multiply, "a.mas", "--format", "pdf")).status, 2);
  assert.equal((await grade(multiply, "a.mas", "--case", "no such")).status, 2);
  assert.equal((await grade(multiply, "a.mas", "a.mas", "--format", "gradescope")).status, 2);
});

test("an editor lists the cases and runs some of them", async () => {
  const listing = JSON.parse((await steplab(["grade", multiply, "--list"])).stdout);
  assert.equal(listing.starter, example("exercises/multiply/starter.mas"));
  const sweep = listing.cases.at(-1);
  assert.equal(read("exercise.toml").split("\n")[sweep.line - 1], "[[sweep]]");
  assert.deepEqual(sweep.launch, { isa: "marie", io: "dec", input: "0 0", set: {} });

  const cwd = scratch({ "week-3.toml": "isa = 'marie'\n[[case]]" });
  const untitled = await steplab(["grade", "week-3.toml", "--list"], { cwd });
  assert.equal(JSON.parse(untitled.stdout).title, "week-3");

  const { reports } = await gradeAsJson([multiply, "--case", "times one", sweep.reference]);
  assert.deepEqual(
    reports[0].cases.map(({ name }) => name),
    ["times one"],
  );
});

test("a terminal gets a progress bar", { skip: !findTool("script") }, async () => {
  const command = `"$STEPLAB" grade . solution.mas`;
  const { stdout } = await execute("script", ["-qec", command, "/dev/null"], {
    cwd: path.dirname(multiply),
    env: { ...process.env, STEPLAB: binary },
  });
  assert.match(stdout, /\[[# ]{30}\] +\d+% \d of 1 graded/);
  assert.ok(stdout.includes("\r\x1b[KThe sweep"), "the bar is erased before the report");
});

test("an image is graded with the labels beside it, which are no submission", async () => {
  const cwd = scratch({
    "exercise.toml": "isa = 'lc3'\n[[case]]\nset = { N = 4 }\nexpect = { r0 = 4 }",
    "mine.asm": ".ORIG x3000\nLD R0, N\nHALT\nN .FILL 0\n.END\n",
  });
  await steplab(["asm", "mine.asm", "-o", "mine.obj"], { cwd });
  const { stdout } = await steplab(["grade", "exercise.toml", ".", "--format", "json"], { cwd });
  assert.deepEqual(
    JSON.parse(stdout).map(({ submission, score }) => [submission, score]),
    [
      ["./mine.asm", 1],
      ["./mine.obj", 1],
    ],
  );
});
