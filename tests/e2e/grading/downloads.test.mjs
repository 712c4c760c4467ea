// The names and the sheets here are shaped as the source of Canvas and of Moodle writes them.
import assert from "node:assert/strict";
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { Zip, ZipDeflate, zipSync } from "fflate";

import { binary, execute, findTool, scratch, steplab } from "../support/steplab.mjs";
import { read, solution } from "./class.mjs";

const wrong = read("wrong/tests-last.mas");
const pdf = "%PDF-1.7\n\0\0";
const MiB = 1 << 20;

/** A narrower sweep keeps these tests quick. */
const exercise = path.join(scratch(), "multiply");
writeTree(exercise, {
  "exercise.toml": read("exercise.toml").replace("[0, 255]]", "[0, 1]]"),
  "solution.mas": solution,
  "starter.mas": read("starter.mas"),
});

function writeTree(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), content);
  }
  return folder;
}

/** A file is its content, or `[content, options]`. */
function zip(files) {
  const entries = Object.entries(files).map(([name, file]) => {
    const [content, options = {}] = Array.isArray(file) ? file : [file];
    return [name, [Buffer.from(content), options]];
  });
  return Buffer.from(zipSync(Object.fromEntries(entries), { level: 1 }));
}

/** Moodle streams its zip, so each size follows its file. */
function streamedZip(files) {
  const parts = [];
  const stream = new Zip((_error, part) => parts.push(part));
  for (const [name, content] of Object.entries(files)) {
    const file = new ZipDeflate(name);
    stream.add(file);
    file.push(Buffer.from(content), true);
  }
  stream.end();
  return Buffer.concat(parts);
}

/** Makes the only file of an archive claim another size. */
function claiming(size, archive) {
  archive.writeUInt32LE(size, 22);
  archive.writeUInt32LE(size, archive.lastIndexOf("PK\x01\x02") + 24);
  return archive;
}

const linkTo = (target) => [target, { os: 3, attrs: 0o120777 * 0x10000 }];

async function grade(files, ...args) {
  const cwd = writeTree(scratch(), files);
  return { cwd, ...(await steplab(["grade", exercise, ...args], { cwd })) };
}

async function gradeDownload(archive, ...args) {
  const options = ["--by-student", "--format", "json", ...args];
  const result = await grade({ "class.zip": archive }, "class.zip", ...options);
  return { ...result, reports: result.stdout && JSON.parse(result.stdout) };
}

const rowsOf = (reports) =>
  reports.map(({ student, id, late, score }) => [student, id, late, score]);

const canvas = {
  "student1_11_501_multiply.mas": solution,
  "student1_11_502_report.pdf": pdf,
  "student2_LATE_12_503_my_lab_2_3_work-1.mas": wrong,
  "student2_13_504_lab.zip": zip({
    "lab/README-1.txt": solution,
    "lab/inner.zip": zip({ "deep/a.mas": solution }),
    "__MACOSX/lab/._a.mas": "\0\x05",
  }),
  "student4_14_505_report.pdf": pdf,
  "student5_15_text.html": `<html><body>${solution}</body></html>`,
  "étudiant_six_16_506_answer.txt": solution,
  "__MACOSX/._student1_11_501_multiply.mas": "\0\x05",
  "README.md": "For the TA",
};

const canvasRows = [
  ["student1", "11", false, 5],
  ["student2", "12", true, 3],
  ["student2", "13", false, 5],
  ["student4", "14", false, 0],
  ["student5", "15", false, 0],
  ["étudiant_six", "16", false, 5],
];

test("Canvas's zip gives one row for each student", async () => {
  const { reports, status, stderr, cwd } = await gradeDownload(zip(canvas));
  assert.deepEqual(rowsOf(reports), canvasRows);
  assert.equal(reports[2].submission, "class.zip/student2_13_504_lab.zip/lab/inner.zip/deep/a.mas");
  assert.equal(reports[3].error, "no program was handed in, only report.pdf");
  assert.equal(stderr, "warning: class.zip/README.md is no student's, so it is left out\n");
  assert.equal(status, 3);
  assert.deepEqual(readdirSync(cwd), ["class.zip"]);
});

test("the unpacked download gives the same rows, whatever its folder is called", async () => {
  const folder = writeTree(path.join(scratch(), "cs_101_2027_lab"), canvas);
  symlinkSync(path.join(exercise, "solution.mas"), path.join(folder, "student7_17_507_a.mas"));
  const args = [path.dirname(folder), "--by-student", "--format", "json"];
  const reports = JSON.parse((await grade({}, ...args)).stdout);
  const [linked] = reports.splice(5, 1);
  assert.deepEqual(rowsOf(reports), canvasRows);
  assert.match(linked.error, /student7_17_507_a\.mas is a symbolic link$/);
});

const moodle = {
  "Student 1_901_assignsubmission_file/work/multiply.mas": solution,
  "Student 1_901_assignsubmission_onlinetext/onlinetext.html": "<p>Done</p>",
  "Student 2_902_assignsubmission_file_/lab_1_2_x.mas": wrong,
  "Student 2_903_assignsubmission_file_lab.zip": zip({ "a.mas": solution }),
  "Student 4_904_assignsubmission_file_report.pdf": pdf,
};
const worksheet = [
  '\ufeffIdentifier,"Full name","Email address",Status,Grade,"Maximum Grade","Grade can be changed"',
  '"Participant 903","Student 2",s3@example.edu,"Submitted for grading",,5.00,Yes',
  '"Participant 902","Student 2",s2@example.edu,"Submitted for grading - 2 hours late",,5.00,Yes',
  '"Participant 901","Student 1",s1@example.edu,"Submitted for grading",,5.00,Yes',
  '"Participant 905","Student 5",s5@example.edu,"No submission",,5.00,Yes',
  "",
].join("\n");

test("Moodle's zip is read in each of its layouts, and its worksheet says who was late", async () => {
  const { reports, stderr } = await gradeDownload(streamedZip(moodle));
  assert.match(stderr, /does not say who was late.*--worksheet/);
  assert.deepEqual(rowsOf(reports), [
    ["Student 1", "901", false, 5],
    ["Student 2", "902", false, 3],
    ["Student 2", "903", false, 5],
    ["Student 4", "904", false, 0],
  ]);
  const sheet = path.join(scratch({ "w.csv": worksheet }), "w.csv");
  const told = await gradeDownload(streamedZip(moodle), "--worksheet", sheet);
  assert.deepEqual(
    told.reports.map(({ late, lateKnown }) => (lateKnown ? late : "unknown")),
    [false, true, false, "unknown"],
  );
});

test("a zip in the 64-bit format is read", { skip: !findTool("zip") }, async () => {
  const cwd = scratch({ "student1_11_1_a.mas": solution });
  await execute("zip", ["-fz", "class.zip", "student1_11_1_a.mas"], { cwd });
  const { reports } = await gradeDownload(readFileSync(path.join(cwd, "class.zip")));
  assert.deepEqual(rowsOf(reports), [["student1", "11", false, 5]]);
});

test("a student's zip may have names in an old encoding", async () => {
  const archive = zip({ "aXo/a.mas": solution }).toString("latin1").replaceAll("aXo", "a\xA4o");
  const download = zip({ "student_1_2_a.zip": Buffer.from(archive, "latin1") });
  assert.equal((await gradeDownload(download)).reports[0].score, 5);
});

test("of several programs one is chosen, never by its score, and the report says why", async () => {
  const choices = [
    [{ "1_multiply.mas": wrong, "2_test.mas": solution }, 3, /has the exercise's name/],
    [{ "1_a.mas": solution, "2_a-1.mas": wrong }, 3, /a-1\.mas was graded .* latest version/],
    [{ "1_a (2).mas": solution, "2_a.mas": "Lod x" }, 0, /latest version/],
    [{ "1_x.zip": zip({ "a (1).mas": wrong, "a.mas": solution }) }, 3, /latest version/],
    [{ "1_a.mas": wrong, "2_multiply.mas": read("starter.mas") }, 3, /exercise's own files/],
    [{ "1_a.mas": wrong, "2_multiply.mas": "" }, 3, /it is not empty/],
    [{ "1_a.mas": wrong, "2_b.mas": "Lod x" }, 3, /it assembles\. Not graded: b\.mas\.$/],
    [{ "1_x.zip": zip({ "a/b.mas": solution, "b.mas": wrong }) }, 3, /fewest folders/],
    [{ "1_a.mas": solution, "2_b.mas": wrong }, 3, /uploaded last/],
    [{ "1_a.mas": wrong, "2_multiply.txt": "It works, mostly." }, 3, /^$/],
    [{ "1_a.mas": wrong, "2_b.zip": "broken" }, 3, /^Not read: .*b\.zip is not a zip/],
  ];
  const files = choices.flatMap(([own], n) =>
    Object.entries(own).map(([name, content]) => [`student_${10 + n}_${name}`, content]),
  );
  const { reports } = await gradeDownload(zip(Object.fromEntries(files)));
  assert.equal(reports.length, choices.length);
  for (const [n, [, score, note]] of choices.entries()) {
    assert.match(reports[n].note ?? "", note);
    assert.equal(reports[n].score, score, String(note));
  }
  for (const format of ["text", "csv"]) {
    const archive = { "c.zip": zip(Object.fromEntries(files.slice(0, 2))) };
    const { stdout } = await grade(archive, "c.zip", "--by-student", "--format", format);
    assert.match(stdout, /Of 2 programs, multiply\.mas was graded because/);
  }
});

test("an image in a download has the labels that were uploaded with it", async () => {
  const cwd = scratch({
    "exercise.toml": "isa = 'lc3'\n[[case]]\nset = { N = 4 }\nexpect = { r0 = 4 }",
    "a.asm": ".ORIG x3000\nLD R0, N\nHALT\nN .FILL 0\n.END\n",
  });
  await steplab(["asm", "a.asm", "-o", "a.obj"], { cwd });
  const made = (name) => readFileSync(path.join(cwd, name));
  const archive = zip({ "student_1_7_a.obj": made("a.obj"), "student_1_8_a.sym": made("a.sym") });
  writeTree(cwd, { "c.zip": archive });
  assert.equal((await steplab(["grade", ".", "c.zip", "--by-student"], { cwd })).status, 0);
});

test("a failure has a command only once --unpack has saved its program", async () => {
  const archive = zip({ "student_1_2_lab.zip": zip({ "a b.mas": wrong }) });
  assert.equal((await gradeDownload(archive)).reports[0].cases.at(-1).command, undefined);
  const { reports, cwd } = await gradeDownload(archive, "--unpack", "saved");
  const { command, message } = reports[0].cases.at(-1);
  assert.match(command, /^steplab gdb saved\/student-1\.mas /);
  const env = { ...process.env, PATH: `${path.dirname(binary)}:${process.env.PATH}` };
  const run = await execute("bash", ["-c", command.replace("gdb", "run")], { cwd, env });
  assert.ok(message.endsWith(`but it was ${run.stdout.trim()}.`), run.stderr);
});

test("a folder for each student also serves, and anything else is refused", async () => {
  const { reports } = await gradeDownload(zip({ "one/a.mas": solution, "two/b/c.mas": wrong }));
  assert.deepEqual(rowsOf(reports), [
    ["one", "", false, 5],
    ["two", "", false, 3],
  ]);
  for (const [archive, error] of [
    [zip({ "a.mas": solution }), /has no names as Canvas or Moodle gives them/],
    [zip(canvas).subarray(0, 900), /neither a folder nor a zip archive/],
    ["", /neither a folder nor a zip archive/],
  ]) {
    const { status, stdout, stderr } = await gradeDownload(archive);
    assert.deepEqual([status, stdout], [1, ""]);
    assert.match(stderr, error);
  }
});

test("one file with a name like Canvas's does not take the folders from their students", async () => {
  const folders = { "one/a.mas": solution, "two/lab_1_2_final.mas": wrong };
  assert.deepEqual(rowsOf((await gradeDownload(zip(folders))).reports), [
    ["one", "", false, 5],
    ["two", "", false, 3],
  ]);
  const sections = { "a/s_1_1_a.mas": solution, "a/s_2_2_a.mas": wrong, "b/s_3_3_a.mas": wrong };
  const { reports } = await gradeDownload(zip(sections));
  assert.deepEqual(
    reports.map(({ id }) => id),
    ["1", "2", "3"],
  );
});

test("a dot for a first name, and a zip that lists its top folder, lose no student", async () => {
  const { reports } = await gradeDownload(
    zip({
      ". Student_901_assignsubmission_file/a.mas": solution,
      "Student 2_902_assignsubmission_file/a.zip": zip({ "/": "", "a.mas": solution }),
    }),
  );
  assert.deepEqual(
    reports.map(({ id, score }) => [id, score]),
    [
      ["901", 5],
      ["902", 5],
    ],
  );
});

test("a download without --by-student names that option", async () => {
  const { stdout } = await grade({ "class.zip": zip(canvas) }, "class.zip");
  assert.match(stdout, /class\.zip is a zip archive; to grade a download, add --by-student/);
});

test("a download that leaves its folder or is too large is refused whole", async () => {
  const bomb = () => zip({ "student_1_1_a.mas": Buffer.alloc(8 * MiB) });
  const heavy = zip({ "a.pdf": Buffer.alloc(30 * MiB) });
  const nested = Array.from({ length: 10 }, (_, n) => [`student_${n}_1_a.zip`, heavy]);
  for (const [archive, error] of [
    ...["../a.mas", "a/../../a.mas", "/a.mas", "..\\a.mas", "C:a.mas"].map((name) => [
      zip({ "student_1_1_a.mas": solution, [name]: solution }),
      /class\.zip is refused: the name .* leaves its folder/,
    ]),
    [claiming(4000 * MiB, bomb()), /too large when unpacked, with more than 256 MiB/],
    [claiming(100, bomb()), /'student_1_1_a\.mas' in it is damaged, larger than it claims/],
    [claiming(0, bomb()), /larger than it claims/],
    [zip(Object.fromEntries(nested)), /too large when unpacked.* up to 'student_8_1_a\.zip'/],
  ]) {
    const { status, stdout, stderr } = await gradeDownload(archive);
    assert.deepEqual([status, stdout], [1, ""], String(error));
    assert.match(stderr, error);
  }
});

test("a student's own bad zip costs only that student", async () => {
  const half = zip({ "a.pdf": Buffer.alloc(20 * MiB) });
  const deep = [1, 2, 3, 4].reduce((inner) => zip({ "a.zip": inner }), zip({ "a.mas": solution }));
  const locked = zip({ "a.mas": solution });
  for (const flags of [6, locked.lastIndexOf("PK\x01\x02") + 8]) locked[flags] |= 1;
  const zips = [
    [zip({ "a.mas": solution, "../b.mas": solution }), /is refused: .* leaves its folder/],
    [zip({ "a.mas": solution, "b.zip": half, "c.zip": half }), /is refused: it is too large/],
    [claiming(100, zip({ "a.mas": Buffer.alloc(8 * MiB) })), /larger than it claims/],
    [deep, /more than 4 deep/],
    [zip({ "a.mas": linkTo(path.join(exercise, "solution.mas")) }), /a\.mas is a symbolic link/],
    [zip({ "a.mas": Buffer.alloc(5 * MiB) }), /larger than the limit/],
    [locked, /a\.mas needs a password/],
    [zip({ ".DS_Store": "" }), /holds no file/],
  ];
  const files = zips.map(([archive], n) => [`student_${n}_1_a.zip`, archive]);
  const { reports } = await gradeDownload(
    zip({ ...Object.fromEntries(files), "student_9_1_a.mas": solution }),
  );
  assert.equal(reports.pop().score, 5);
  assert.equal(reports.length, zips.length);
  for (const [n, [, error]] of zips.entries()) assert.match(reports[n].error, error);
});

test("scores go back into Canvas's gradebook, and nothing else changes", async () => {
  const sheet = (one, two, three) =>
    [
      "\ufeffStudent;ID;SIS Login ID;Section;Lab 1 (100);Lab 2 (101);Current Score",
      ";;;;;Manual Posting;",
      "    Points Possible;;;;10,00;7,50;(read only)",
      `"1, Student";11;s1@example.edu;A;9,50;${one};95,00`,
      `"2, Student";13;s3@example.edu;A;;${two};`,
      `"2, Student";12;s2@example.edu;A;;${three};`,
      '"4, Student";14;s4@example.edu;A;;EX;',
      '"Student, Test";99;3f9a1c0b7e;A;;;',
      "",
    ].join("\r\n");
  const files = { "class.zip": zip(canvas), "in.csv": sheet("", "", "1,00") };
  const fill = (...args) => grade(files, "class.zip", "--gradebook", "in.csv", ...args);

  const { stdout, stderr } = await fill("--by-student", "--column", "Lab 2");
  assert.equal(stdout, sheet("5", "5", "3"));
  assert.match(
    stderr,
    /out of 7\.5, and the exercise out of 5\. The scores are not scaled\. Add --scale/,
  );
  assert.match(stderr, /no row in the gradebook: student5 \(15\); étudiant_six \(16\)\./);
  assert.match(stderr, /student2 \(12\): It was late/);
  assert.match(stderr, /student4 \(14\): The score is 0, because no program/);
  assert.match(stderr, /Filled in 3 scores\.\n$/);
  assert.equal(
    (await fill("--column", "Lab 2 (101)", "--scale")).stdout,
    sheet("7,5", "7,5", "4,5"),
  );

  for (const args of [["--column", "Current Score"], []]) {
    const refused = await fill(...args);
    assert.deepEqual([refused.status, refused.stdout], [2, ""]);
    assert.match(refused.stderr, /It has these:\n {2}Lab 1 \(100\)\n {2}Lab 2 \(101\)\n$/);
  }
});

test("scores go back into Moodle's worksheet, and into its export of grades", async () => {
  const exported = (one, two, three) =>
    [
      '"First name","Last name","ID number","Email address","Assignment: Lab 2 (Real)"',
      `Student,1,902,s1@example.edu,${one}`,
      `Student,2,901,s2@example.edu,${two}`,
      `Student,2,,s3@example.edu,${three}`,
    ].join("\n");
  const files = { "c.zip": zip(moodle), "w.csv": worksheet, "e.csv": exported("-", "-", "-") };
  const fill = (...args) => grade(files, "c.zip", "--by-student", "--gradebook", ...args);

  const scores = [5, 3, 5, ""];
  assert.equal(
    (await fill("w.csv", "--column", "Grade")).stdout,
    worksheet.replaceAll(",,", () => `,${scores.shift()},`),
  );
  const byName = await fill("e.csv", "--column", "Lab 2");
  assert.equal(byName.stdout, exported(5, "-", "-"));
  assert.match(byName.stderr, /several rows .*: Student 2 \(902\); Student 2 \(903\)\./);
  const byAddress = await fill("e.csv", "--column", "Lab 2", "--worksheet", "w.csv");
  assert.equal(byAddress.stdout, exported(5, 3, 5));
});

test("Gradescope gets a result whatever was uploaded, and no link is followed", async (t) => {
  const cwd = writeTree(scratch(), {
    "plain/multiply.mas": wrong,
    "plain/README": "Read me",
    "plain/report.pdf": pdf,
    "two/lab/multiply.mas": wrong,
    "two/lab/other.mas": solution,
    "report/report.pdf": pdf,
    "linked/README.md": "",
    "folder/multiply.mas/a.mas": wrong,
    "zipped/a.zip": zip({ "a.mas": wrong }),
    "invalid.toml": "isa = 'marie'\n[[case]]\nhidden = true\nsecret = '120 250'",
    "reference.toml": "isa = 'marie'\n[[sweep]]\nreference = 'loop.mas'\ninput = [[0, 1]]",
    "loop.mas": "again, Jump again",
  });
  mkdirSync(path.join(cwd, "empty"));
  symlinkSync(path.join(exercise, "solution.mas"), path.join(cwd, "linked/multiply.mas"));
  symlinkSync(exercise, path.join(cwd, "linked/source"));

  const setup = /autograder is not set up correctly/;
  for (const [args, score, output] of [
    [[exercise, "plain/multiply.mas"], 3, /^$/],
    [[exercise, "./plain/"], 3, /^$/],
    [[exercise, "plain/README", "plain/multiply.mas", "plain/report.pdf"], 3, /^$/],
    [[exercise, "two"], 3, /Of 2 programs, lab\/multiply\.mas was graded/],
    [[exercise, "folder/multiply.mas"], 3, /^$/],
    [[exercise, "zipped"], 3, /^$/],
    [[exercise, "report"], 0, /only report\.pdf/],
    [[exercise, "empty"], 0, /no file was handed in/],
    [[exercise, "empty/multiply.mas"], 0, /multiply\.mas was not handed in/],
    [[exercise, "linked"], 0, /symbolic link/],
    [[exercise, "linked/multiply.mas"], 0, /symbolic link/],
    [[exercise, "linked/source/solution.mas"], 0, /symbolic link/],
    [[exercise, "linked/source/"], 0, /symbolic link/],
    [[exercise, "two/lab/multiply.mas", "two/lab/other.mas"], 0, /holds one submission/],
    [[exercise], 0, setup],
    [["invalid.toml", "plain"], 0, setup],
    [["reference.toml", "plain"], 0, setup],
    [["absent.toml", "plain"], 0, setup],
  ]) {
    await t.test(args.map((arg) => arg.replace(exercise, "multiply")).join(" "), async () => {
      const { stdout } = await steplab(["grade", ...args, "--format", "gradescope"], { cwd });
      const results = JSON.parse(stdout);
      assert.equal(results.score, score);
      assert.match(results.output, output);
      assert.doesNotMatch(stdout, /120 250|secret/);
    });
  }
});
