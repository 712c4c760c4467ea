// Every HTTP route at its largest legal size. They are sent in this order, and the first ones build
// the lab that the later ones read. tests/e2e/house/benchmarks.test.mjs checks that none is missing.
//
// A request has its `route`, and `what` if that needs saying. `send(room, prepared)` makes it on a
// `LargeLab`. `prepare(room)` does whatever comes first and is not to be measured with it.
import { once } from "node:events";

import { DapPeer, openWebSocket } from "../e2e/daemon/peers.mjs";
import { echoExercise, slowEcho } from "../e2e/grading/slow.mjs";
import {
  comments,
  controlBytes,
  largeDescription,
  largeProgram,
  MiB,
  times,
} from "../e2e/support/large.mjs";
import { classroomRequests, regradingRequests } from "./largest-classroom-requests.mjs";
import { forEachOf, longText, rosterOf } from "./large-lab.mjs";

const lab = "/api/labs/{lab}";
const exercise = `${lab}/exercises/{exercise}`;
const member = `${lab}/members/{member}`;

const sources = {
  "60,000 labels": { source: largeProgram, isa: "mlj" },
  "the largest description": { source: "op1", isaSource: largeDescription("large") },
  "1 MiB of control bytes": { source: controlBytes, isa: "marie", draft: true },
};

/** A route ignores a field that it does not know, but it has to read it. */
const paddings = {
  "a body of 16 MiB": () => "x".repeat(16 * MiB - 1024),
  "a body of 16 MiB in escapes": () => "\x01".repeat((16 * MiB - 1024) / 6),
  "250,000 JSON values": () => Object.fromEntries(times(249_000, (n) => [`key-${n}`, n])),
};

const forEach = (table, make) => Object.entries(table).flatMap(([what, it]) => make(what, it));
const join = (room) => room.join();
const read = (path) => ({ route: `GET ${path}`, send: (room) => room.ask("GET", path) });

function readAsStaff(route, query = "") {
  const send = (room) => room.asStaff("GET", route + query);
  return { route: `GET ${lab}${route}`, what: query, send };
}

const daemonRequests = [
  read("/metrics"),
  ...["/healthz", "/readyz", "/api/me", "/api/isas", "/api/hazards", "/api/examples"].map(read),
  {
    route: "GET /healthz",
    what: "with a header of 30,000 bytes",
    send(room) {
      const headers = Object.fromEntries(times(1500, (n) => [`x-${1e5 + n}`, "12345678"]));
      return room.ask("GET", "/healthz", { headers });
    },
  },
  {
    what: "the browser client's page and files",
    async send(room) {
      const page = await room.ask("GET", "/");
      for (const [, file] of page.matchAll(/(?:src|href)="(\/.*?)"/g)) await room.ask("GET", file);
    },
  },
  ...forEach(paddings, (what, pad) => ({
    route: "POST /api/labs",
    what,
    send: (room) => room.ask("POST", "/api/labs", { body: { name: "Lab", padding: pad() } }),
  })),
  {
    ...read("/api/labs"),
    what: "1,000 labs",
    prepare: (room) =>
      forEachOf(
        times(1000 * room.scale, () => ({ name: room.newName() })),
        (body) => room.ask("POST", "/api/labs", { body }),
      ),
  },
];

/** Its cases fill most of the 256 KiB that an exercise file may have. */
const thousandCases = `isa = 'marie'\n${times(
  1000,
  (n) => `[[case]]\nname = '${longText(200, n)}'\ninput = '${n}'\noutput = [${n}]\n`,
).join("")}`;

const rosterWithNames = (rows) => ({
  base64: Buffer.from(rosterOf(rows)).toString("base64"),
  rows: times(rows, (n) => ({ line: n + 2, name: longText(40, `renamed-${n}`) })),
});

const buildingRequests = [
  {
    route: `POST ${lab}/roster`,
    what: "4 MiB and 20,000 lines, which do not fit",
    send: (room) => room.asStaff("POST", "/roster", rosterOf(19_999), 429),
  },
  {
    route: `POST ${lab}/roster`,
    what: "4 MiB that fill the lab",
    async send(room) {
      room.members = await room.asStaff("POST", "/roster", rosterOf(room.memberCount));
    },
  },
  {
    route: `POST ${lab}/roster`,
    what: "the same again, as CSV",
    send: (room) => room.asStaff("POST", "/roster?format=csv", rosterOf(room.memberCount)),
  },
  {
    route: `POST ${lab}/roster/preview`,
    what: "4 MiB and 20,000 lines, each with a choice",
    send: (room) => room.asStaff("POST", "/roster/preview", rosterWithNames(19_999)),
  },
  {
    route: `POST ${lab}/roster/import`,
    what: "4 MiB that rename every member",
    send: (room) => room.asStaff("POST", "/roster/import", rosterWithNames(room.memberCount)),
  },
  {
    route: `POST ${lab}/exercises`,
    what: "198 with starters of 256 KiB",
    async send(room) {
      for (let n = 2; n < room.exerciseCount; n += 1) room.exercise = await room.publish(`e${n}`);
    },
  },
  {
    route: `POST ${lab}/exercises`,
    what: "1,000 cases, and a file of 11 MiB",
    async send(room) {
      const files = { unused: { base64: Buffer.alloc(11 * MiB).toString("base64") } };
      const upload = { name: "cases", exercise: thousandCases, files };
      room.manyCases = await room.asStaff("POST", "/exercises", upload);
    },
  },
  {
    route: `POST ${lab}/exercises`,
    what: "a sweep, with a reference of 1 MiB",
    async send(room) {
      const upload = echoExercise(65_535, `Input\nOutput\nHalt\n${comments(MiB - 1024)}`);
      room.sweep = await room.asStaff("POST", "/exercises", upload);
    },
  },
  { what: "a machine and a check for every member", send: (room) => room.giveEveryoneWork() },
];

const checkRequests = [
  ...forEach({ "1 MiB": comments(MiB), "1 MiB of control bytes": controlBytes }, (what, source) => [
    {
      route: `POST ${exercise}/checks`,
      what: `17 of ${what}, until they are refused`,
      prepare: join,
      async send(room, author) {
        room.author = author;
        for (let n = 0; n < 17; n += 1) await room.check(author, source).catch(unlessOverLimit);
      },
    },
    {
      route: `GET ${exercise}/submissions`,
      what: "all of those",
      send: (room) =>
        room.as(room.author, "GET", `/exercises/${room.exercise.id}/submissions?member=me`),
    },
  ]),
  {
    route: `POST ${exercise}/checks`,
    what: "1,000 cases that fail",
    prepare: join,
    send: (room, author) => room.check(author, "Output\nHalt", room.manyCases),
  },
  {
    route: `GET ${exercise}/checks/latest`,
    what: "1,000 cases and a program of 1 MiB",
    async prepare(room) {
      const author = await room.join();
      await room.check(author, comments(MiB), room.manyCases);
      return author;
    },
    send: (room, author) => room.as(author, "GET", `/exercises/${room.manyCases.id}/checks/latest`),
  },
  {
    route: `GET ${lab}/jobs/{job}`,
    what: "a report of 1,000 cases",
    prepare: join,
    async send(room, author) {
      const route = `/exercises/${room.manyCases.id}/checks?wait=0`;
      const source = slowEcho(0.2).replace("Input", "Clear");
      const { job } = await room.as(author, "POST", route, { source }, 202);
      await room.as(author, "GET", `/jobs/${job}?wait=30`, undefined, 200);
    },
  },
];

function unlessOverLimit(error) {
  if (!/: 429 /.test(error.message)) throw error;
}

/** `ask` calls a route below `below` as someone who may add ISAs. */
function isaRequests(route, below, ask) {
  const add = (room, n) => ask(room, "POST", below, { source: largeDescription(`large${n}`) });
  const remove = (room, n) => ask(room, "DELETE", `${below}/large${n}`);
  const others = times(15, (n) => n + 1);
  return [
    { route: `POST ${route}`, what: "the largest description", send: (room) => add(room, 0) },
    {
      route: `GET ${route}`,
      what: "16 such",
      prepare: (room) => forEachOf(others, (n) => add(room, n)),
      send: (room) => ask(room, "GET", below),
    },
    {
      route: `DELETE ${route}/{isa}`,
      prepare: (room) => forEachOf(others, (n) => remove(room, n)),
      send: (room) => remove(room, 0),
    },
  ];
}

/** `who(room)` resolves to someone with no machines yet, and `ask` calls a route as them. */
function machineRequests(base, who, ask) {
  const create = (room, owner, program) =>
    ask(room, owner, "POST", "/machines", { name: room.newName(), ...program });
  const upload = (room, owner) =>
    ask(room, owner, "POST", `/machines/import?name=${room.newName()}`, room.exported);
  /** The machine is made before the request, and is deleted by the last request that needs it. */
  const onMachine = (method, below, body) => (room) =>
    ask(room, room.owner, method, `/machines/${room.machine.id}${below}`, body);
  const machine = `${base}/machines/{machine}`;
  return [
    ...forEach(sources, (what, program) => [
      {
        route: `POST ${base}/machines`,
        what,
        prepare: who,
        async send(room, owner) {
          Object.assign(room, { owner, machine: await create(room, owner, program) });
        },
      },
      {
        route: `PUT ${machine}/source`,
        what,
        send: onMachine("PUT", "/source", { source: program.source.slice(0, -1), revision: 0 }),
      },
      { route: `GET ${machine}`, what, send: onMachine("GET", "") },
    ]),
    {
      route: `POST ${base}/machines`,
      what: "131,000 errors",
      send: (room) =>
        ask(
          room,
          room.owner,
          "POST",
          "/machines",
          { name: "a.mas", source: "Lod x\n".repeat(131_000) },
          400,
        ),
    },
    {
      route: `POST ${base}/machines/import`,
      what: "a 1 MB program with a full journal and a long past",
      async prepare(room) {
        room.exported ??= await room.makeLargeExport();
        return who(room);
      },
      async send(room, owner) {
        Object.assign(room, { owner, machine: await upload(room, owner) });
      },
    },
    { route: `GET ${machine}/export`, what: "the same", send: onMachine("GET", "/export") },
    { route: `PATCH ${machine}`, send: onMachine("PATCH", "", { name: longText(255) }) },
    { route: `DELETE ${machine}`, send: onMachine("DELETE", "") },
    {
      route: `GET ${base}/machines`,
      what: "nearly 100 of one owner",
      prepare: (room) =>
        forEachOf(
          times(95, () => ({ isa: "marie", source: "Halt", path: longText(4096) })),
          (program) => create(room, room.owner, program),
        ),
      send: (room) => ask(room, room.owner, "GET", "/machines"),
    },
  ];
}

const readingRequests = [
  ...["", "/me", "/class", "/members", "/machines", "/exercises", "/scores"].map((route) =>
    readAsStaff(route),
  ),
  readAsStaff("/scores", "?format=csv"),
  {
    route: `GET ${exercise}`,
    send: (room) => room.asStaff("GET", `/exercises/${room.exercise.id}`),
  },
  {
    route: `GET ${exercise}/submissions`,
    what: "the best of every member",
    send: (room) => room.asStaff("GET", `/exercises/${room.exercise.id}/submissions`),
  },
  {
    route: `POST ${exercise}/gradebook`,
    what: "8 MiB and 20,000 lines",
    prepare: () =>
      `Name,Email,Lab\n${times(19_999, (n) => `${longText(390, n)},${n}@example.edu,`).join("\n")}`,
    send: (room, file) =>
      room.asStaff("POST", `/exercises/${room.exercise.id}/gradebook?column=Lab`, file),
  },
];

/** The member has as many links as one may have, less one. */
async function joinWithLinks(room) {
  const person = await room.join();
  await forEachOf(times(254, String), () => room.as(person, "POST", "/members/me/devices"));
  room.person = person;
}

const asPerson = (method, below, body) => ({
  route: `${method} ${member}${below}`,
  async send(room) {
    const { token } = await room.as(room.person, method, `/members/me${below}`, body);
    if (token) room.person.token = token;
  },
});

const memberRequests = [
  { route: `POST ${lab}/members`, what: "into the full lab", send: join },
  { ...asPerson("POST", "/devices"), what: "the 256th link", prepare: joinWithLinks },
  asPerson("PUT", "/hand", { note: longText(1000) }),
  {
    route: `POST ${member}/hand/answer`,
    send: (room) =>
      room.asStaff("POST", `/members/${room.person.id}/hand/answer`, { text: longText(1000) }),
  },
  asPerson("DELETE", "/hand"),
  {
    route: `PATCH ${member}`,
    what: "who has 99 machines",
    send: (room) =>
      room.asStaff("PATCH", `/members/${room.busyMember.id}`, { name: room.newName() }),
    async prepare(room) {
      room.busyMember = await room.join();
      const program = { isa: "marie", source: "Halt" };
      await forEachOf(times(99, String), (name) =>
        room.as(room.busyMember, "POST", "/machines", { name, ...program }),
      );
    },
  },
  asPerson("POST", "/sign-in"),
  asPerson("POST", "/sign-out", { replaceLink: true }),
  asPerson("POST", "/token"),
  {
    route: `DELETE ${member}/token`,
    what: "with 60 connections",
    prepare: (room) => Promise.all(times(60, () => DapPeer.connect(room.daemon, room.person))),
    send: (room) => room.asStaff("DELETE", `/members/${room.person.id}/token`),
  },
  {
    route: `PATCH ${lab}`,
    send: (room) => room.asStaff("PATCH", "", { name: longText(255), open: true }),
  },
];

const webSocketRequests = forEach(paddings, (what, pad) =>
  Object.entries({
    dap: { seq: 1, type: "request", command: "initialize", arguments: { adapterID: "steplab" } },
    lsp: { jsonrpc: "2.0", id: 1, method: "initialize", params: {} },
  }).map(([protocol, message]) => ({
    what: `a WebSocket message to ${protocol}, ${what.replace("a body ", "")}`,
    prepare: async (room) =>
      openWebSocket(room.daemon, `${room.lab.path}/${protocol}`, await room.join()),
    async send(_room, socket) {
      socket.send(JSON.stringify({ ...message, padding: pad() }));
      await once(socket, "message", { signal: AbortSignal.timeout(60_000) });
      socket.terminate();
    },
  })),
);

/** Leaves two large machines asleep, which staff can find by their ids. */
async function restartWithSleepers(room) {
  const owner = await room.join();
  const upload = (name) => room.as(owner, "POST", `/machines/import?name=${name}`, room.exported);
  room.sleepers = [await upload("first"), await upload("second")];
  await room.restart();
}

const restartRequests = [
  { ...readAsStaff("/me"), what: "which loads the lab", prepare: restartWithSleepers },
  {
    route: `GET ${lab}/machines/{machine}/export`,
    what: "which reads a large machine from the store",
    send: (room) => room.asStaff("GET", `/machines/${room.sleepers[0].id}/export`),
  },
  {
    what: "attaching, which wakes a large machine",
    async send({ daemon, lab, sleepers }) {
      const staff = { lab, token: lab.staffToken, machine: sleepers[1] };
      (await DapPeer.attach(daemon, staff)).socket.terminate();
    },
  },
  { ...readAsStaff("/scores"), what: "the first after a restart" },
  { ...read("/api/labs"), what: "the first after a restart" },
  { ...read("/api/machines"), what: "the first after a restart" },
];

/** These come after all others, because they take the lab apart. */
export const lastHttpRequests = [
  {
    route: `DELETE ${member}`,
    what: "with 100 machines and 16 MiB of checks",
    async prepare(room) {
      const person = await room.join();
      for (let n = 0; n < 100; n += 1) {
        const program = n < 5 ? sources["60,000 labels"] : { isa: "marie", source: "Halt" };
        await room.as(person, "POST", "/machines", { name: room.newName(), ...program });
      }
      for (let n = 0; n < 15; n += 1) await room.check(person, comments(MiB));
      return person;
    },
    send: (room, { id }) => room.asStaff("DELETE", `/members/${id}`),
  },
  {
    route: `DELETE ${exercise}`,
    what: "which every member has checked",
    send: (room) => room.asStaff("DELETE", `/exercises/${room.exercise.id}`),
  },
  { route: `DELETE ${lab}`, send: (room) => room.asStaff("DELETE", "") },
];

export const largestHttpRequests = [
  ...daemonRequests,
  ...buildingRequests,
  ...checkRequests,
  ...isaRequests(`${lab}/isas`, "/isas", (room, ...request) => room.asStaff(...request)),
  ...isaRequests("/api/own-isas", "/api/own-isas", (room, method, route, body) =>
    room.ask(method, route, { body }),
  ),
  ...machineRequests(lab, join, (room, ...request) => room.as(...request)),
  ...machineRequests(
    "/api",
    () => undefined,
    (room, _owner, method, route, body, status) =>
      room.ask(method, `/api${route}`, { body, status }),
  ),
  ...readingRequests,
  ...memberRequests,
  ...classroomRequests,
  ...regradingRequests,
  ...webSocketRequests,
  ...restartRequests,
];
