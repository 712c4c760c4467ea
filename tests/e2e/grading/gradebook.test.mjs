// What staff do with `steplab exercise` once a class has worked on an exercise.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { call, createLab } from "../daemon/peers.mjs";
import { eventually, scratch, startDaemon, steplab } from "../support/steplab.mjs";
import { read, solution } from "./class.mjs";
import { echoExercise, slowEcho } from "./slow.mjs";

const wrong = read("wrong/tests-last.mas");

const sheet = (one = "", two = "", three = "") =>
  [
    "Student,ID,SIS User ID,SIS Login ID,Section,Lab 2 (101),Current Score",
    ",,,,,Manual Posting,",
    "    Points Possible,,,,,10.00,(read only)",
    `"1, Student",11,,s1@example.edu,A,${one},`,
    `"2, Student",12,,s2@example.edu,A,${two},`,
    `"3, Student",13,,s3@example.edu,A,${three},`,
    "",
  ].join("\r\n");

/** Students 1 and 2 come from a roster, and 3 and 4 have joined by themselves. */
async function startClass(t) {
  const daemon = await startDaemon(t);
  const lab = await createLab(daemon);
  const ask = (token, method, route, body) =>
    call(daemon, method, lab.path + route, { token, body });
  const staff = (...request) => ask(lab.staffToken, ...request);
  const roster = "name,email\nStudent One,s1@example.edu\nStudent Two,s2@example.edu";
  const students = (await staff("POST", "/roster", roster)).body;
  for (const name of ["Student 3", "Student 4"]) {
    const joined = await ask(undefined, "POST", "/members", { name, joinCode: lab.joinCode });
    students.push(joined.body);
  }

  const cwd = scratch({ "in.csv": sheet() });
  const link = `${daemon.url}/labs/${lab.id}#token=${lab.staffToken}`;
  const command = (verb, ...args) => steplab(["exercise", verb, link, ...args], { cwd });
  function publish(change, ...args) {
    const folder = scratch({
      "multiply.toml": change(read("exercise.toml").replace("[0, 255]]", "[0, 1]]")),
      "solution.mas": solution,
      "starter.mas": "",
    });
    return command("publish", path.join(folder, "multiply.toml"), ...args);
  }
  const { id } = JSON.parse((await publish(String, "--json")).stdout);
  const check = (n, source, exercise = id) =>
    ask(students[n - 1].token, "POST", `/exercises/${exercise}/checks`, { source });
  const fill = (...args) =>
    command("scores", "--exercise", "multiply", "--gradebook", "in.csv", ...args);
  const filled = (...args) =>
    eventually(async () => {
      const result = await fill("--column", "Lab 2", ...args);
      return result.status === 0 && result;
    });
  return { staff, command, publish, check, fill, filled, id, cwd };
}

test("a lab's scores go into the gradebook's own file", async (t) => {
  const { staff, check, fill, filled, id } = await startClass(t);
  await check(1, solution);
  await check(1, wrong);
  await check(3, wrong);
  await check(4, solution);

  const { stdout, stderr } = await filled();
  assert.equal(stdout, sheet(5, "", 3));
  assert.match(stderr, /no row in the gradebook: Student 4\./);
  assert.equal((await filled("--scale")).stdout, sheet(10, "", 6));
  const wrongColumn = await fill("--column", "Lab 9");
  assert.deepEqual([wrongColumn.status, wrongColumn.stdout], [1, ""]);
  assert.match(wrongColumn.stderr, /It has these:\n {2}Lab 2 \(101\)/);

  const route = `/exercises/${id}/gradebook`;
  const { body } = await staff("POST", `${route}?column=Lab%202`, sheet());
  assert.deepEqual([body.filled, body.unmatched], [2, ["Student 4"]]);
  const unasked = await staff("POST", route, sheet());
  assert.deepEqual([unasked.status, unasked.body.columns], [400, ["Lab 2 (101)"]]);
  assert.match((await staff("POST", route, "%PDF-1.7")).body.error, /this is a PDF/);
});

test("no gradebook is filled in while a score is outdated", async (t) => {
  const { staff, check } = await startClass(t);
  const { id } = (await staff("POST", "/exercises", echoExercise(1))).body;
  await check(1, slowEcho(1), id);
  await staff("POST", "/exercises", echoExercise(65_535));
  const answer = await staff("POST", `/exercises/${id}/gradebook?column=Lab%202`, sheet());
  assert.equal(answer.status, 409);
});

test("late checks are marked, and count once their member has an extension", async (t) => {
  const { command, publish, check, filled, cwd } = await startClass(t);
  await publish((text) => `due = 2020-01-01T00:00:00Z\n${text}`);
  await check(1, solution);
  await check(1, wrong);
  const late = await filled();
  assert.equal(late.stdout, sheet(0));
  assert.match(late.stderr, /all their checks were late: Student One\./);

  const saved = await command("submissions", "multiply", "all", "--all");
  const names = readdirSync(path.join(cwd, "all")).sort();
  assert.match(names.join(" "), /^Student_One-\w+-001-LATE\.mas Student_One-\w+-002-LATE\.mas$/);
  assert.equal(readFileSync(path.join(cwd, "all", names[1]), "utf8"), wrong);
  assert.match(saved.stderr, /-LATE in their names \(2 of 2\) earn nothing/);

  const extend = (...args) => command("extend", "multiply", "s1@example.edu", ...args);
  assert.equal((await extend()).status, 2);
  assert.equal((await extend("tomorrow")).status, 1);
  assert.match((await extend("2999-01-01T00:00:00-05:00")).stdout, /until 2999-01-01T05:00/);
  assert.equal((await filled()).stdout, sheet(5));
  assert.doesNotMatch((await command("submissions", "multiply", "best")).stdout, /LATE/);
  assert.equal((await extend("--take-back")).status, 0);
  assert.equal((await filled()).stdout, sheet(0));
});

test("the class is listed by its mistakes", async (t) => {
  const { command, check } = await startClass(t);
  await check(2, wrong);
  await check(1, wrong);
  await check(3, "Lod x");
  await check(4, solution);
  const { stdout } = await command("mistakes", "multiply");
  assert.match(stdout, /^1 solved, 3 stuck, 0 not started\.\n/);
  assert.match(stdout, /2 stuck at "all small products": .*\n {2}Student Two .*\n {2}Student One /);
  assert.match(stdout, /1 stuck: .*\n {2}Student 3 +since \S+ +1 check\n$/);
});

test("publishing says what it replaced, and a title makes no second exercise unasked", async (t) => {
  const { staff, publish } = await startClass(t);
  const list = async () => (await staff("GET", "/exercises")).body;
  const names = async () => (await list()).map(({ name }) => name);
  const [{ title }] = await list();

  assert.match((await publish(String)).stderr, /replaces the exercise 'multiply'.* the same/);
  const typed = await publish(String, "--name", title);
  assert.equal(typed.status, 1);
  assert.match(typed.stderr, /--replace multiply/);
  assert.equal((await publish(String, "--new")).status, 1);
  assert.equal((await publish(String, "--replace", "absent")).status, 1);
  const changed = await publish((text) => `${text}\n[[case]]\ninput = '2 2'`, "--replace", title);
  assert.match(changed.stderr, /cases have changed/);
  assert.deepEqual(await names(), ["multiply"]);

  assert.match((await publish(String, "--name", "b")).stderr, /two exercises with the title/);
  assert.equal((await publish(String, "--name", "c", "--new")).stderr, "");
  assert.deepEqual(await names(), ["multiply", "b", "c"]);
});
