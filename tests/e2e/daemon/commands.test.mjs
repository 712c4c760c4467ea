// The subcommands that talk to a daemon, and those that hand out the binary's own files.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";

import { binary, example, execute, scratch, startDaemon, steplab } from "../support/steplab.mjs";
import { createLab, dapFrame, DapPeer, dapRequest, enrol, freePort } from "./peers.mjs";

async function output(args, options) {
  const { status, stdout, stderr } = await steplab(args, options);
  assert.equal(status, 0, stderr);
  return stdout;
}

async function refusal(args, status = 1) {
  const result = await steplab(args);
  assert.equal(result.status, status, result.stderr);
  return result.stderr;
}

test("a lab's whole life from the command line", async (t) => {
  const server = ["--server", (await startDaemon(t)).url];
  const made = await output(["lab", "create", "Computer Organization", ...server]);
  const [joinLink, staffLink] = made.match(/http\S+/g);
  const [{ id }] = JSON.parse(await output(["lab", ...server, "--json", "list"]));
  assert.match(
    await output(["lab", "list", ...server]),
    new RegExp(`${id} +Computer Organization +yes`),
  );
  assert.ok((await output(["lab", "show", id, ...server])).includes(joinLink));

  assert.match(await output(["lab", "join", joinLink, "student-1"]), /of student-1: http.*#token=/);
  assert.match(await refusal(["lab", "join", joinLink, "student-1"]), /student-1/);
  await output(["lab", "close", staffLink]);
  assert.match(await refusal(["lab", "join", joinLink, "student-2"]), /closed/);
  assert.ok(!(await output(["lab", "open", staffLink, "--new-link"])).includes(joinLink));

  const roster = scratch({ "class.csv": "\ufeffName,Email\r\n学生,s2@example.edu\r\n" });
  assert.match(await output(["lab", "roster", staffLink, `${roster}/class.csv`]), /学生,.*#token=/);
  await output(["lab", "add", staffLink, "ta", "--staff"]);
  const members = await output(["lab", "members", staffLink]);
  assert.match(members, / ta {9}staff /);
  assert.match(members, / 学生 {7}member /);

  assert.match(await refusal(["lab", "remove", staffLink, "s2@example.edu"]), /--yes/);
  await output(["lab", "remove", staffLink, "S2@example.edu", "--yes"]);
  assert.match(await refusal(["lab", "revoke", staffLink, "学生"]), /no member '学生'/);
  assert.match(await refusal(["lab", "delete", staffLink]), /--yes/);
  await output(["lab", "delete", staffLink, "--yes"]);
  assert.deepEqual(JSON.parse(await output(["lab", "list", "--json", ...server])), []);
});

test("reissuing or revoking a token ends it and its connections", async (t) => {
  const daemon = await startDaemon(t);
  const lab = await createLab(daemon);
  const student = await enrol(daemon, lab, "student-1");
  const closed = once((await DapPeer.attach(daemon, student)).socket, "close");
  const { link } = JSON.parse(
    await output(["lab", "reissue", lab.staffLink, "student-1", "--json"]),
  );
  assert.match(String((await closed)[1]), /token/);
  assert.match(await refusal(["machines", link, "--token", student.token]), /token/);
  assert.equal(JSON.parse(await output(["machines", link, "--json"]))[0].id, student.machine.id);
  await output(["lab", "revoke", lab.staffLink, "student-1"]);
  assert.match(await refusal(["machines", link]), /token/);
});

test("machines lists a daemon's, and says what is wrong with a server", async (t) => {
  const daemon = await startDaemon(t, [example("vole/sort.vole")]);
  const env = { ...process.env, STEPLAB_SERVER: `127.0.0.1:${daemon.port}` };
  assert.match(
    await output(["machines"], { env }),
    /^id +name.*\n\S+ +sort .* vole\S* +stopped +0 +http/,
  );
  const nowhere = `http://127.0.0.1:${await freePort()}`;
  assert.match(await refusal(["machines", nowhere]), /cannot reach http.*: Connection refused/);
  assert.match(await refusal(["machines", `${daemon.url}/elsewhere`], 2), /not the path of a lab/);
  assert.match(await refusal(["machines", daemon.url, "--token", "a\r\nb"], 2), /copy it again/);
  const tooLong = "a".repeat(70_000);
  assert.match(await refusal(["machines", daemon.url, "--token", tooLong], 2), /longer than any/);
  assert.match(await refusal(["lab"], 2), /roster/);
});

test("dap answers a whole conversation from a file, into a file", async () => {
  const requests = [
    dapRequest("initialize", { adapterID: "steplab" }, 1),
    dapRequest(
      "launch",
      { program: example("marie/multiply.mas"), input: "6 7", noDebug: true },
      2,
    ),
    dapRequest("configurationDone", {}, 3),
  ];
  const cwd = scratch({ requests: requests.map(dapFrame).join("") });
  const { status } = await execute("sh", ["-c", '"$0" dap <requests >replies', binary], { cwd });
  assert.equal(status, 0);
  assert.match(readFileSync(`${cwd}/replies`, "utf8"), /"output":"42\\n"[^]*"terminated"/);
});

test("examples copies them all out, and keeps what was changed", async () => {
  const cwd = scratch();
  assert.match(await output(["examples"], { cwd }), /^Copied \d+ files to steplab-examples/);
  const names = (await output(["examples", "--list"])).trim().split("\n");
  assert.ok(names.includes("marie/multiply.mas"));
  for (const name of names) {
    assert.deepEqual(readFileSync(`${cwd}/steplab-examples/${name}`), readFileSync(example(name)));
  }

  const changed = `${cwd}/steplab-examples/marie/multiply.mas`;
  writeFileSync(changed, "mine");
  assert.match(await output(["examples"], { cwd }), /^Kept your .*multiply.mas\nCopied 0 files/);
  assert.equal(readFileSync(changed, "utf8"), "mine");
  await output(["examples", "--force"], { cwd });
  assert.notEqual(readFileSync(changed, "utf8"), "mine");
  assert.match(await refusal(["examples", changed]), /cannot create .*: Not a directory/);
});
