// The routes of a lab session and of regrading, in the form of largest-http-requests.mjs. They come
// after those that build the lab.
import { once } from "node:events";

import { DapPeer, openWebSocket } from "../e2e/daemon/peers.mjs";
import { comments, MiB, times, trivialExercise } from "../e2e/support/large.mjs";
import { eventually } from "../e2e/support/steplab.mjs";
import { forEachOf, longText } from "./large-lab.mjs";

const lab = "/api/labs/{lab}";
const notes = `${lab}/machines/{machine}/notes`;
const exercise = `${lab}/exercises/{exercise}`;

/** 500 members follow the machine and have a page open, which hears of every change. */
async function gatherAudience(room) {
  room.sockets = [];
  await forEachOf(room.members.slice(0, 500 * room.scale), async ({ token }) => {
    const member = { token, lab: room.lab };
    const follower = await DapPeer.connect(room.daemon, member);
    await follower.start("attach", { follow: true });
    const page = await openWebSocket(room.daemon, `${room.lab.path}/events`, member);
    room.sockets.push(follower.socket, page);
  });
}

const presentationRequests = [
  {
    route: `PUT ${lab}/presentation`,
    what: "a large machine",
    async prepare(room) {
      room.presenter = await room.join();
      room.shown = await room.as(room.presenter, "POST", "/machines/import", room.exported);
    },
    send: (room) => room.asStaff("PUT", "/presentation", { machine: room.shown.id }),
  },
  {
    route: `POST ${lab}/presentation/consent`,
    send: (room) =>
      room.as(room.presenter, "POST", "/presentation/consent", {
        machine: room.shown.id,
        granted: true,
      }),
  },
  { what: "500 members follow it and open a page", send: gatherAudience },
  { route: `GET ${lab}/presentation`, send: (room) => room.asStaff("GET", "/presentation") },
  {
    route: `POST ${lab}/presentation/copies`,
    what: "at an earlier step",
    prepare: (room) => room.join(),
    send: (room, member) =>
      room.as(member, "POST", "/presentation/copies", { step: Math.floor(room.shown.steps / 2) }),
  },
  {
    route: `POST ${lab}/handouts`,
    what: "that machine",
    async send(room) {
      room.handout = await room.asStaff("POST", "/handouts", { machine: room.shown.id });
    },
  },
  {
    route: `DELETE ${lab}/presentation`,
    what: "with all those followers",
    async send(room) {
      await room.asStaff("DELETE", "/presentation");
      await once(room.sockets.at(-2), "message");
    },
  },
];

const handoutRequests = [
  {
    route: `GET ${lab}/handouts`,
    what: "200 of them",
    async prepare(room) {
      const program = { name: room.newName(), isa: "marie", source: "Halt", path: longText(4096) };
      const { id } = await room.asStaff("POST", "/machines", program);
      await forEachOf(times(199, String), () => room.asStaff("POST", "/handouts", { machine: id }));
    },
    send: (room) => room.asStaff("GET", "/handouts"),
  },
  {
    route: `POST ${lab}/handouts/{handout}/copies`,
    what: "the large one",
    prepare: (room) => room.join(),
    send: (room, member) => room.as(member, "POST", `/handouts/${room.handout.id}/copies`),
  },
  {
    route: `DELETE ${lab}/handouts/{handout}`,
    send: (room) => room.asStaff("DELETE", `/handouts/${room.handout.id}`),
  },
];

const onNotes = (room, method, below, body) =>
  room.as(room.noter, method, `/machines/${room.noted.id}/notes${below}`, body);

const noteRequests = [
  {
    route: `POST ${notes}`,
    what: "the 200th, on a text of 1 MiB",
    async prepare(room) {
      room.noter = await room.join();
      const program = { name: "noted", isa: "marie", source: comments(MiB), draft: true };
      room.noted = await room.as(room.noter, "POST", "/machines", program);
      const text = longText(4000);
      await forEachOf(times(199, Number), (n) =>
        onNotes(room, "POST", "", n < 20 ? { text, line: n + 1 } : { text, step: n }),
      );
    },
    async send(room) {
      room.note = await onNotes(room, "POST", "", { text: "last", line: 1, source: comments(MiB) });
    },
  },
  { route: `GET ${notes}`, what: "all of those", send: (room) => onNotes(room, "GET", "") },
  {
    route: `POST ${notes}/placement`,
    what: "in another text of 1 MiB",
    send: (room) => onNotes(room, "POST", "/placement", { source: "Halt\n".repeat(130_000) }),
  },
  { route: `DELETE ${notes}/{note}`, send: (room) => onNotes(room, "DELETE", `/${room.note.id}`) },
];

export const classroomRequests = [...presentationRequests, ...handoutRequests, ...noteRequests];

const onExercise = (room, method, below, body) =>
  room.asStaff(method, `/exercises/${room.exercise.id}${below}`, body);

export const regradingRequests = [
  {
    route: `POST ${lab}/exercises`,
    what: "other cases, until every member is regraded",
    async send(room) {
      const { name } = room.exercise;
      const failing = `due = 2998-01-01T00:00:00Z\n${trivialExercise(name).exercise}\n[[case]]\nname = 'new'\noutput = [1]\n`;
      await room.asStaff("POST", "/exercises", { name, exercise: failing });
      const isDone = async () => (await onExercise(room, "GET", "/mistakes")).regrading === 0;
      await eventually(isDone, "the regrading", 600);
    },
  },
  {
    route: `GET ${exercise}/mistakes`,
    what: "which every member has",
    send: (room) => onExercise(room, "GET", "/mistakes"),
  },
  {
    route: `GET ${exercise}/mistakes/{member}`,
    what: "in a program of 1 MiB",
    send: (room) => onExercise(room, "GET", `/mistakes/${room.members[0].id}`),
  },
  {
    route: `PUT ${exercise}/extensions/{member}`,
    send: (room) =>
      onExercise(room, "PUT", `/extensions/${room.members[0].id}`, { due: "2999-01-01T00:00:00Z" }),
  },
  {
    route: `DELETE ${exercise}/extensions/{member}`,
    send: (room) => onExercise(room, "DELETE", `/extensions/${room.members[0].id}`),
  },
  {
    what: "the 500 pages and followers leave",
    send: async (room) => room.sockets.forEach((socket) => socket.terminate()),
  },
];
