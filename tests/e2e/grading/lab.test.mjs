import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { getPriority } from "node:os";
import path from "node:path";
import { test } from "node:test";
import { eventually, example, scratch, startDaemon, steplab } from "../support/steplab.mjs";
import { multiply, read, solution } from "./class.mjs";
import { echo, slowEcho } from "./slow.mjs";

/** A lab with the multiply exercise, two students, and a function to call its routes as each. */
async function startClass(t) {
  const room = { daemon: await startDaemon(t) };
  const call = async (token, method, route, body) => {
    const response = await fetch(`${room.daemon.url}/api/labs${route}`, {
      method,
      headers: token ? { authorization: `Bearer ${token}` } : {},
      body: body && JSON.stringify(body),
    });
    const text = await response.text();
    return { status: response.status, text, json: JSON.parse(text) };
  };
  const lab = (await call(null, "POST", "", { name: "Lab" })).json;
  const as = (token) => (method, route, body) => call(token, method, `/${lab.id}${route}`, body);
  const join = async (name) => {
    const { json } = await as(null)("POST", "/members", { name, joinCode: lab.joinCode });
    return Object.assign(as(json.token), { id: json.id });
  };
  room.staff = as(lab.staffToken);
  room.one = await join("student-1");
  room.two = await join("=student/../2");
  room.command = (verb, ...args) =>
    steplab([
      "exercise",
      verb,
      `${room.daemon.url}/labs/${lab.id}#token=${lab.staffToken}`,
      ...args,
    ]);
  room.restart = async () => {
    await room.daemon.stop("SIGKILL");
    room.daemon = await startDaemon(t, [], { data: room.daemon.data });
  };

  const published = await room.command("publish", multiply, "--json");
  assert.equal(published.stderr, "");
  room.id = JSON.parse(published.stdout).id;
  room.path = `/exercises/${room.id}`;
  room.check = (who, source) => who("POST", `${room.path}/checks`, { source });
  return room;
}

const upload = (exercise, files = {}, name = "other") => ({ name, exercise, files });
const sweepOf = (reference) => `[[sweep]]\nreference = '${reference}'\ninput = [[0, 65535]]\n`;

test("a member gets the starter and a counterexample, but nothing hidden", async (t) => {
  const { one, check, path: exercise } = await startClass(t);
  const list = await one("GET", "/exercises");
  assert.equal(list.json[0].name, "multiply");
  assert.deepEqual(list.json[0].starter, { path: "starter.mas", source: read("starter.mas") });

  const report = await check(one, read("wrong/adds.mas"));
  assert.equal(report.status, 200);
  const [first, , hidden] = report.json.cases;
  assert.deepEqual(first.launch, { isa: "marie", io: "dec", input: "6 7", set: {} });
  assert.deepEqual(hidden, {
    name: "larger numbers",
    passed: false,
    points: 1,
    hidden: true,
    message: "",
    counterexample: null,
  });

  const others = [exercise, `${exercise}/submissions?member=me`, "/scores"].map((route) =>
    one("GET", route),
  );
  for (const { status, text } of [list, report, ...(await Promise.all(others))]) {
    assert.equal(status, 200);
    assert.doesNotMatch(text, /120 250|30000|solution|Skipcond/);
  }
});

test("a member may not publish, remove, or see a classmate's work", async (t) => {
  const { one, two, check, path: exercise } = await startClass(t);
  await check(two, solution);
  assert.equal((await one("POST", "/exercises", upload("isa = 'marie'\n[[case]]"))).status, 403);
  assert.equal((await one("DELETE", exercise)).status, 403);
  assert.equal((await one("GET", `${exercise}/submissions?member=${two.id}`)).status, 404);
  assert.deepEqual((await one("GET", `${exercise}/submissions`)).json, []);
  assert.deepEqual(
    (await one("GET", "/scores")).json.members.map(({ id }) => id),
    [one.id],
  );
  assert.equal((await one("POST", "/exercises/absent/checks", { source: "" })).status, 404);
});

test("every check survives a kill, and the best one is the score", async (t) => {
  const room = await startClass(t);
  const { one, two, staff, check } = room;
  const sources = [read("wrong/tests-last.mas"), solution, "Lod 1"];
  for (const source of sources) await check(one, source);
  await check(staff, solution);
  await room.restart();

  const again = await Promise.all([1, 2, 3].map(() => check(two, sources[0])));
  assert.deepEqual(
    again.map(({ json }) => json.score),
    [3, 3, 3],
  );
  const history = (await staff("GET", `${room.path}/submissions?member=${one.id}`)).json;
  assert.deepEqual(
    history.map(({ source }) => source),
    sources,
  );
  assert.deepEqual(
    history.map(({ score }) => score),
    [3, 5, 0],
  );
  const { members } = (await staff("GET", "/scores")).json;
  assert.deepEqual(members[1].scores[room.id], {
    score: 5,
    maxScore: 5,
    checks: 3,
    time: history[1].time,
    outdated: false,
    late: false,
  });
  assert.equal(members[0].scores[room.id].checks, 3);

  assert.equal(
    (await room.command("scores")).stdout,
    "name,reference,total,multiply\n'=student/../2,,3,3\nstudent-1,,5,5\n",
  );
  const folder = path.join(scratch(), "saved");
  await room.command("submissions", "multiply", folder);
  assert.deepEqual(readdirSync(folder).sort(), [
    `_student____2-${two.id}.mas`,
    `student_1-${one.id}.mas`,
  ]);
  assert.equal(readFileSync(path.join(folder, `student_1-${one.id}.mas`), "utf8"), solution);
});

test("publishing again keeps the checks, and removing takes them along", async (t) => {
  const room = await startClass(t);
  const { one, staff, check } = room;
  const standing = async () => (await one("GET", "/scores")).json.members[0].scores[room.id];
  await check(one, solution);
  const asText = Object.fromEntries(
    ["solution.mas", "starter.mas"].map((name) => [name, read(name)]),
  );
  assert.equal(
    (await staff("POST", "/exercises", upload(read("exercise.toml"), asText, "multiply"))).status,
    201,
  );
  assert.equal((await standing()).outdated, false);

  const changed = upload(`isa = 'marie'\n${sweepOf("a/r.mas")}`, { "r.mas": echo }, "multiply");
  assert.equal((await staff("POST", "/exercises", changed)).json.id, room.id);
  await room.restart();
  await check(one, echo);
  await eventually(async () => !(await standing()).outdated);
  assert.deepEqual(
    { ...(await standing()), time: "" },
    { score: 1, maxScore: 1, checks: 2, time: "", outdated: false, late: false },
  );

  assert.equal((await room.command("remove", "multiply")).status, 0);
  assert.equal((await room.command("list", "--json")).stdout, "[]\n");
  await room.command("publish", multiply);
  await room.restart();
  assert.equal(await standing(), undefined);
});

test("an exercise that would not work, or would leak, is not published", async (t) => {
  const { staff } = await startClass(t);
  const marie = "isa = 'marie'\n";
  const onDisk = path.join(scratch({ "r.mas": echo }), "r.mas");
  for (const [body, error] of [
    [upload(`${marie}[[case]]\nouput = 1`), /^other\.toml:3:1: error: unknown key/],
    [upload(undefined), /`exercise` must be sent/],
    [upload(marie + sweepOf(onDisk)), /not among the files sent/],
    [upload(marie + sweepOf("r.mas"), { "r.mas": 5 }), /as text or as/],
    [upload(marie + sweepOf("r.mas"), { "r.mas": "x, Jump x" }), /never halts/],
    [upload(`${marie}starter = 'a/r.mas'\n${sweepOf("b/r.mas")}`, { "r.mas": echo }), /give away/],
    [upload(`${marie}starter = 's'\n[[case]]`, { s: "/".repeat(262_145) }), /at most 262144/],
    [upload(`${marie}[[case]]`, {}, "two\nlines"), /one line/],
  ]) {
    const { status, json } = await staff("POST", "/exercises", body);
    assert.equal(status, 400);
    assert.match(json.error, error);
  }
  assert.equal((await staff("GET", "/exercises")).json.length, 1);
});

test("past a limit, checks and exercises are refused", async (t) => {
  const { one, two, staff, check, path: exercise } = await startClass(t);
  assert.equal((await check(one, "/".repeat((1 << 20) + 1))).status, 413);
  assert.equal(
    (await one("POST", `${exercise}/checks`, { source: "", path: "a".repeat(4097) })).status,
    400,
  );
  // A stored check is a little larger than its source, so the sixteenth does not fit.
  const largest = "/".repeat(1 << 20);
  for (let n = 0; n < 15; n++) assert.equal((await check(one, largest)).status, 200);
  assert.match((await check(one, largest)).json.error, /16777216 bytes of storage/);
  assert.equal((await check(two, solution)).status, 200);

  const publish = (n) =>
    staff("POST", "/exercises", upload("isa = 'marie'\n[[case]]", {}, `e${n}`));
  for (let n = 1; n < 200; n++) assert.equal((await publish(n)).status, 201);
  assert.match((await publish(200)).json.error, /at most 200 exercises/);
  assert.equal((await publish(1)).status, 201);
});

test("a member's slow checks hold up neither a classmate nor the daemon's exit", async (t) => {
  const { daemon, one, two, staff } = await startClass(t);
  const roomy = upload(`isa = 'marie'\nmax_steps = 1_000_000_000\n${sweepOf("r.mas")}`, {
    "r.mas": echo,
  });
  const checks = `/exercises/${(await staff("POST", "/exercises", roomy)).json.id}/checks`;
  const slow = slowEcho(200);

  const answers = [];
  for (let n = 0; n < 5; n++) {
    one("POST", checks, { source: slow }).then(
      ({ status }) => answers.push(status),
      () => {},
    );
  }
  await eventually(() => answers.length > 0);
  assert.equal((await two("POST", checks, { source: echo })).json.score, 1);
  assert.deepEqual(answers, [429]);

  const threads = `/proc/${daemon.child.pid}/task`;
  const niceness = (id) =>
    readFileSync(`${threads}/${id}/stat`, "utf8").split(") ")[1].split(" ")[16];
  assert.ok(readdirSync(threads).map(niceness).includes("19"), "grading gives way to stepping");
  assert.equal(niceness(daemon.child.pid), String(getPriority()));
  assert.equal(await daemon.stop(), 0);
});

test("the files that an exercise loads are published with it", async (t) => {
  const room = await startClass(t);
  const folder = example("exercises/count");
  const { id } = JSON.parse((await room.command("publish", folder, "--json")).stdout);
  await room.restart();
  const { loadSources } = (await room.one("GET", `/exercises/${id}`)).json;
  assert.deepEqual(
    loadSources.map(({ name }) => name),
    ["text.asm"],
  );
  const source = readFileSync(path.join(folder, "solution.asm"), "utf8");
  assert.equal((await room.one("POST", `/exercises/${id}/checks`, { source })).json.score, 5);

  const exercise = "isa = 'lc3'\nload = ['a.asm']\n[[sweep]]\nreference = 'a.asm'\ninput = 'e'";
  const leak = await room.staff("POST", "/exercises", {
    name: "leak",
    exercise,
    files: { "a.asm": source },
  });
  assert.match(leak.json.error, /would give away the reference/);
});
