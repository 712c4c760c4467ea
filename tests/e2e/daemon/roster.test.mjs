// Importing a roster by command and by route, and renaming a member.
import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";

import { root, scratch, startDaemon, steplab } from "../support/steplab.mjs";
import { call, createLab } from "./peers.mjs";

const sample = (name) => path.join(root, "tests/server/rosters/samples", name);
const fileOf = (text) => path.join(scratch({ "class.csv": text }), "class.csv");

async function startLab(t, options) {
  const daemon = await startDaemon(t, options);
  const lab = await createLab(daemon);
  const run = async (status, verb, ...args) => {
    const result = await steplab(["lab", verb, lab.staffLink, ...args]);
    assert.equal(result.status, status, result.stderr);
    return result;
  };
  return {
    does: (...args) => run(0, ...args),
    refusal: async (...args) => (await run(1, ...args)).stderr,
    post: (route, body) => call(daemon, "POST", lab.path + route, { token: lab.staffToken, body }),
    /** Lists everyone but the instructor, as `NAME <REFERENCE>`. */
    async members() {
      const members = JSON.parse((await run(0, "members", "--json")).stdout);
      const others = members.filter(({ name }) => name !== "Staff");
      return others.map(({ name, reference }) => `${name} <${reference}>`).sort();
    },
  };
}

test("a preview shows how Canvas's file is read, and changes nothing", async (t) => {
  const lab = await startLab(t);
  const { stdout } = await lab.does("roster", sample("canvas.csv"), "--preview");
  assert.match(stdout, /encoding: +utf-8\nheader: +line 1\nwhole name: +column 1 \(Student\)/);
  assert.match(stdout, /\n4 +new +Family1, Given1 +s1@example.edu/);
  assert.match(stdout, /\n7 +skipped +Student, Test .* Canvas's test student/);
  assert.deepEqual(await lab.members(), []);

  const first = await lab.does("roster", sample("canvas.csv"));
  assert.match(first.stdout, /name,reference,link\n("Family\d, Given\d",s\d@\S+,http\S+\n){3}$/);
  assert.match(first.stderr, /3 new, 0 matched, 3 skipped/);
  const again = await lab.does("roster", sample("canvas.csv"), "--id-column", "ID");
  assert.doesNotMatch(again.stdout, /http/);
  assert.match(again.stderr, /0 new, 3 matched[^]*steplab lab reissue/);
  assert.deepEqual(await lab.members(), [
    "Family1, Given1 <11>",
    "Family2, Given2 <12>",
    "Family2, Given2 <13>",
  ]);
});

test("a name in the wrong encoding is warned of, and a second try corrects it", async (t) => {
  const lab = await startLab(t);
  const file = sample("windows-1250.csv");
  assert.match((await lab.does("roster", file, "--preview")).stdout, /windows-1252[^]*£ódŸ Wa³cz/);
  assert.match((await lab.does("roster", file)).stderr, /warning.*\n.*--encoding.*--update-names/);
  assert.match(await lab.refusal("roster", file, "--encoding", "1250"), /windows-1250/);
  await lab.does("roster", file, "--encoding", "windows-1250", "--update-names");
  assert.deepEqual(await lab.members(), ["Łódź Wałcz <s1@example.edu>"]);
});

test("an unknown header is refused with the options that settle it", async (t) => {
  const lab = await startLab(t);
  const file = fileOf("Cyfenw;Enw;E-bost\nFamily1;Given1;s1@example.edu\n");
  assert.match(await lab.refusal("roster", file), /--header LINE[^]*--first-name-column 1 --last/);
  assert.deepEqual(await lab.members(), []);
  const columns = ["--first-name-column", "Enw", "--last-name-column", "1"];
  await lab.does("roster", file, "--header", "1", ...columns);
  assert.deepEqual(await lab.members(), ["Given1 Family1 <s1@example.edu>"]);
});

test("a row with a TA's name says why it has no link, and can be another person", async (t) => {
  const lab = await startLab(t);
  await lab.does("add", "Student 1", "--staff");
  const file = fileOf("name,email\nStudent 1,s1@example.edu\n");
  const { stderr } = await lab.does("roster", file);
  assert.match(stderr, /line 2 .*staff member 'Student 1'.*own link.*\n.*--new 2/);
  assert.deepEqual(await lab.members(), ["Student 1 <s1@example.edu>"]);

  assert.match((await lab.does("roster", file, "--new", "2")).stdout, /s1@example.edu,http/);
  await lab.does("roster", file, "--new", "2");
  assert.deepEqual(await lab.members(), ["Student 1 <>", "Student 1 <s1@example.edu>"]);
});

test("namesakes are refused until each row is settled", async (t) => {
  const lab = await startLab(t);
  await lab.does("add", "Student");
  const file = fileOf("name,id\nStudent,1\nStudent,2\nGuest,3\n,,x\n");
  const refusal = await lab.refusal("roster", file);
  assert.match(refusal, /line 3 .*\n.*--match 3=MEMBER, or --new 3[^]*--name 5=NAME, or --skip 5/);
  assert.match(await lab.refusal("roster", file, "--match", "Student"), /--match needs a line/);
  assert.match(await lab.refusal("roster", file, "--skip", "2", "--new", "2"), /only one/);
  assert.match(await lab.refusal("roster", file, "--skip", "9"), /line 9/);

  const choices = ["--match", "3=student", "--skip", "4,5", "--name", "2=Student, A=B"];
  const links = JSON.parse((await lab.does("roster", file, ...choices, "--json")).stdout);
  assert.deepEqual(
    links.map(({ status, link }) => `${status} ${link !== null}`),
    ["new true", "matched false"],
  );
  assert.deepEqual(await lab.members(), ["Student <2>", "Student, A=B <1>"]);
});

test("the routes refuse what is unsettled or malformed, and import nothing", async (t) => {
  const lab = await startLab(t);
  const file = "Enw,Email\nStudent 1,s1@example.edu\n";
  const base64 = btoa(file);
  const error = async (route, body) => {
    const answer = await lab.post(route, body);
    assert.equal(answer.status, 400);
    return answer.body.error;
  };
  const { refusal } = (await lab.post("/roster/preview", { base64 })).body;
  assert.match(refusal, /where the names are/);
  assert.equal(await error("/roster", file), refusal);
  assert.equal(await error("/roster/import", { base64 }), refusal);
  assert.match(await error("/roster/import", { base64: "*" }), /base64/);
  assert.match(await error("/roster/import", { base64, columns: { nom: 1 } }), /firstName/);
  const rows = [{ line: 2, action: "match" }];
  assert.match(await error("/roster/import", { base64, rows }), /rows\[0\].member/);
  assert.deepEqual(await lab.members(), []);
});

test("a member is renamed, and their roster still finds them", async (t) => {
  const lab = await startLab(t);
  const file = fileOf("name,id\nStudent 1,1001\nStudent 2,1002\n");
  await lab.does("roster", file);
  assert.match((await lab.does("rename", "1001", "Student One")).stdout, /Student One/);
  assert.match(await lab.refusal("rename", "1001", "student 2"), /taken/);
  assert.match(await lab.refusal("rename", "1001"), /new name, or --reference/);
  await lab.does("roster", file);
  await lab.does("rename", "Student 2", "--reference", "");
  assert.deepEqual(await lab.members(), ["Student 2 <>", "Student One <1001>"]);
});
