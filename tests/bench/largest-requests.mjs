// The largest legal form of every DAP request, gdb packet, console command and LSP method.
// tests/e2e/dap/largest-requests.test.mjs fails when the server knows one that has no entry here.
//
// An entry has a `name`, which is that of the server's table, and `build`, which makes what is sent.
// It may also have:
//   program   the key in `programs` of what the machine must run; the default is `labels`
//   about     what makes this form large, where a name has several
//   prepare   requests that come first and are not measured; `build` gets what it returns
//   expect    a pattern for the answer, which in DAP is the message of a refusal
//   asStaff   whether staff send it, because they see the machines of the whole lab
//   moves     whether the request ends only with a stop
import { once } from "node:events";

import { DapPeer } from "../e2e/daemon/peers.mjs";
import { largeDescription, times } from "../e2e/support/large.mjs";
import { GdbPeer, LspPeer, hex } from "./protocol-peers.mjs";

const linesOf = (count, make) => times(count, make).join("\n");
const longLabel = (n) => `a${n}`.padEnd(32_000, "x");

/** Each is as large as a lab allows in one respect. */
export const programs = {
  labels: {
    program: "/largest/labels.mlj",
    source: `start: inc r0\nstr r0, a0\njmp start\n${linesOf(64_000, (n) => `a${n}: .word 1`)}`,
  },
  lines: { program: "/largest/lines.mlj", source: `${"inc r0\n\n".repeat(65_000)}ext` },
  array: { program: "/largest/array.mlj", source: "ext\nall: .space 65000" },
  /** Its data reads as jumps to the first of its labels. */
  longLabels: {
    program: `/${"deep/".repeat(800)}names.mlj`,
    machine: "long-labels",
    source: `${linesOf(30, (n) => `${longLabel(n)}: inc r0`)}\next\n${".word 0x3A01\n".repeat(300)}`,
  },
  recursion: { program: "/largest/recursion.mlj", source: "again: cll again" },
  counter: { program: "/largest/counter.mlj", source: "again: inc n\njmp again\nn: .word 0" },
  echo: { program: "/largest/echo.mas", source: "again, Input\nOutput\nJump again" },
  /** It has the most files, and then runs off its end and through all of memory. */
  runaway: {
    program: "/largest/runaway.asm",
    source: ".ORIG x3000\nAGAIN ADD R1, R1, #1\nBRnp AGAIN\nNOP\n.END",
    loadSources: times(32, (n) => ({
      name: `part${n}.asm`,
      source: `.ORIG ${0x4000 + 1000 * n}\n${linesOf(1000, (cell) => `A${cell} .FILL 0`)}\n.END`,
    })),
  },
  traps: {
    program: "/largest/traps.asm",
    source: ".ORIG x3000\nAGAIN TRAP x30\n.END\n.ORIG x30\n.FILL AGAIN\n.END",
  },
};

const thread = { threadId: 1 };
const mostValues = times(249_000, (n) => `a string that is too long to be inline ${n}`);
const longestString = "x".repeat(16 * 2 ** 20 - 1024);
const mostInput = "12345 ".repeat(100_000);
const wholeMemory = { memoryReference: "0", data: Buffer.alloc(131_072, 1).toString("base64") };
const longestExpression = `${"r0+".repeat(340)}1`;
const edited = (name) => ({
  ...programs[name],
  source: `inc r1\n${programs[name].source}`,
  stopOnEntry: true,
});
const sourceOf = (name) => ({ path: programs[name].program });
const mostBreakpoints = (site) =>
  times(4096, (n) => ({ ...site(n), condition: `r0+r1+r2==${n + 1000}` }));
const lineBreakpoints = {
  source: sourceOf("lines"),
  breakpoints: mostBreakpoints((n) => ({ line: 2 * n + 1 })),
  text: programs.lines.source,
};

const plain = (name, more = {}) => ({ name, build: () => thread, ...more });
const withLineBreakpoints = (dap) => dap.ask("setBreakpoints", lineBreakpoints);
const withLongRun = (dap) => dap.move("steplab/seek", { step: 20_000_000 });
const withRun = (dap) => dap.ask("continue", thread);
const withInput = (dap) => dap.ask("steplab/input", { text: mostInput });
async function withOutput(dap) {
  await withInput(dap);
  await dap.move("steplab/seek", { step: 60_000 });
}
async function withFullJournal(dap) {
  await dap.ask("writeMemory", wholeMemory);
  await dap.ask("writeMemory", { memoryReference: "0", data: wholeMemory.data.slice(0, 90_000) });
}
const withWatchpoints = (dap) =>
  dap.ask("setDataBreakpoints", {
    breakpoints: mostBreakpoints((n) => ({ dataId: `[0],${65_536 - n}`, accessType: "readWrite" })),
  });

export const dapRequests = [
  { name: "initialize", build: () => ({ adapterID: "steplab", clientName: "x".repeat(65_536) }) },
  { name: "launch", build: () => edited("labels") },
  {
    name: "launch",
    about: "base64",
    build: () => ({
      ...edited("lines"),
      source: undefined,
      sourceBase64: Buffer.from(programs.lines.source).toString("base64"),
    }),
  },
  {
    name: "launch",
    about: "presets",
    build: () => ({
      ...edited("labels"),
      set: Object.fromEntries(times(64_000, (n) => [`a${n}`, 2])),
    }),
  },
  {
    name: "launch",
    about: "input",
    build: () => ({ ...programs.echo, stopOnEntry: true, input: times(100_000, () => 7) }),
  },
  {
    name: "launch",
    about: "an exported machine",
    prepare: (dap) => withFullJournal(dap).then(() => dap.ask("steplab/export")),
    build: ({ base64 }) => ({ program: "/largest/labels.steplab", sourceBase64: base64 }),
  },
  {
    name: "launch",
    about: "errors",
    build: () => ({ ...programs.labels, source: "nonsense r9\n".repeat(80_000) }),
    expect: /error/,
  },
  { name: "attach", build: () => ({ machine: "labels" }) },
  {
    name: "attach",
    about: "a name that every member uses",
    asStaff: true,
    build: () => ({ machine: "work" }),
    expect: /members have a machine/,
  },
  plain("configurationDone"),
  plain("restart", { prepare: withFullJournal, moves: true }),
  ...["restart", "steplab/reload"].map((name) => ({
    name,
    about: "edited text under 4,096 breakpoints",
    program: "lines",
    prepare: withLineBreakpoints,
    build: () => ({ arguments: edited("lines"), stopOnEntry: true }),
    moves: true,
  })),
  {
    name: "steplab/reload",
    about: "input",
    program: "echo",
    prepare: withInput,
    build: () => ({ stopOnEntry: true }),
    moves: true,
  },
  plain("terminate", { prepare: withFullJournal }),
  plain("disconnect", { program: "lines", prepare: withLineBreakpoints }),
  plain("steplab/machines", { asStaff: true }),

  {
    name: "setBreakpoints",
    program: "lines",
    prepare: withLineBreakpoints,
    build: () => lineBreakpoints,
  },
  {
    name: "setBreakpoints",
    about: "past the limit",
    program: "lines",
    build: () => ({ source: sourceOf("lines"), lines: times(249_000, (n) => n + 1) }),
  },
  {
    name: "setFunctionBreakpoints",
    build: () => ({ breakpoints: mostBreakpoints((n) => ({ name: `a${n}` })) }),
  },
  {
    name: "setInstructionBreakpoints",
    program: "longLabels",
    build: () => ({ breakpoints: mostBreakpoints(() => ({ instructionReference: "0x201" })) }),
  },
  {
    name: "setDataBreakpoints",
    build: () => ({ breakpoints: mostBreakpoints((n) => ({ dataId: `a${n},65536` })) }),
  },
  { name: "setExceptionBreakpoints", build: () => ({ filters: mostValues }) },
  {
    name: "breakpointLocations",
    program: "lines",
    build: () => ({ source: sourceOf("lines"), line: 1, endLine: 131_072 }),
  },
  { name: "dataBreakpointInfo", build: () => ({ variablesReference: 2, name: "a63999" }) },

  plain("continue", { about: "a proven loop", program: "counter", moves: true }),
  plain("continue", {
    about: "4,096 conditions",
    program: "lines",
    prepare: withLineBreakpoints,
    moves: true,
  }),
  plain("next", {
    about: "4,096 logpoints",
    prepare: (dap) =>
      dap.ask("setInstructionBreakpoints", {
        breakpoints: times(4096, () => ({
          instructionReference: "0x202",
          logMessage: "{r0}{r1}{r2}{rc}",
        })),
      }),
    moves: true,
  }),
  plain("stepIn", {
    about: "4,096 watchpoints",
    prepare: (dap) => dap.move("stepIn", thread).then(() => withWatchpoints(dap)),
    moves: true,
  }),
  plain("stepInTargets", { program: "traps", build: () => ({ frameId: 1 }) }),
  plain("continue", { program: "runaway", about: "an exception", moves: true }),
  { name: "launch", about: "files", build: () => ({ ...programs.runaway, stopOnEntry: true }) },
  plain("stepOut", { program: "recursion", moves: true }),
  plain("stepBack", { prepare: withLongRun, moves: true }),
  plain("reverseContinue", {
    prepare: (dap) => dap.move("steplab/seek", { step: 300 }).then(() => withWatchpoints(dap)),
    moves: true,
  }),
  plain("pause", { prepare: withRun, moves: true }),
  {
    name: "gotoTargets",
    program: "lines",
    build: () => ({ source: sourceOf("lines"), line: 130_000 }),
  },
  {
    name: "goto",
    prepare: withFullJournal,
    build: () => ({ ...thread, targetId: 1 }),
    moves: true,
  },
  { name: "cancel", build: () => ({ progressId: "x".repeat(65_536) }) },
  {
    name: "steplab/run",
    about: "every hazard",
    program: "lines",
    prepare: (dap) =>
      dap.ask("setExceptionBreakpoints", {
        filters: ["loop", "uninitialized", "executeData", "overwriteCode", "overflow"],
      }),
    build: () => ({}),
    moves: true,
  },
  { name: "steplab/seek", build: () => ({ step: 20_000_000 }), moves: true },

  { name: "threads", about: "250,000 values", build: () => ({ unused: mostValues }) },
  { name: "threads", about: "16 MiB", build: () => ({ unused: longestString }) },
  plain("stackTrace", { program: "recursion", prepare: (dap) => dap.move("continue", thread) }),
  {
    name: "stackTrace",
    about: "edited text",
    build: () => ({ ...thread, text: edited("labels").source }),
  },
  plain("exceptionInfo", { program: "recursion", prepare: (dap) => dap.move("continue", thread) }),
  { name: "source", build: () => ({ source: sourceOf("labels"), sourceReference: 0 }) },
  plain("loadedSources", { program: "longLabels" }),

  { name: "scopes", build: () => ({ frameId: 1 }) },
  { name: "variables", build: () => ({ variablesReference: 2 }) },
  {
    name: "variables",
    about: "an array",
    program: "array",
    prepare: (dap) => dap.ask("evaluate", { expression: "all", context: "watch" }),
    build: ({ variablesReference }) => ({ variablesReference }),
  },
  {
    name: "setVariable",
    build: () => ({ variablesReference: 2, name: "a63999", value: longestExpression }),
  },
  { name: "setExpression", build: () => ({ expression: "a63999", value: longestExpression }) },
  {
    name: "setExpression",
    about: "16 MiB",
    build: () => ({ expression: "r0", value: longestString }),
    expect: /at most/,
  },
  {
    name: "steplab/edit",
    prepare: withFullJournal,
    build: () => ({ place: "a63999", value: longestExpression }),
  },
  { name: "steplab/whoWrote", prepare: withLongRun, build: () => ({ place: "a63999" }) },
  { name: "steplab/why", prepare: withLongRun, build: () => ({ here: true }) },
  { name: "steplab/writes", prepare: withFullJournal, build: () => ({ place: "a63999" }) },
  { name: "steplab/visits", prepare: withLongRun, build: () => ({ line: 1 }) },
  { name: "steplab/profile", prepare: withLongRun },
  { name: "steplab/profile", about: "65,000 lines", program: "lines" },
  { name: "steplab/landmarks", prepare: withFullJournal },
  {
    name: "steplab/trace",
    prepare: withLongRun,
    build: () => ({ columns: Array(32).fill("a63999"), rows: "transfer", format: "text" }),
  },
  { name: "steplab/cancel", build: () => ({ command: "steplab/why" }) },

  { name: "evaluate", build: () => ({ expression: longestExpression, context: "watch" }) },
  {
    name: "evaluate",
    about: "input",
    program: "echo",
    build: () => ({ expression: `input ${mostInput}`, context: "repl" }),
  },
  { name: "completions", build: () => ({ text: "a", column: 2 }) },
  { name: "steplab/input", program: "echo", build: () => ({ text: mostInput }) },

  { name: "readMemory", build: () => ({ memoryReference: "0", count: 131_072 }) },
  { name: "writeMemory", prepare: withFullJournal, build: () => wholeMemory },
  {
    name: "disassemble",
    program: "lines",
    build: () => ({ memoryReference: "0", instructionOffset: 55_000, instructionCount: 10_000 }),
  },

  plain("steplab/describe"),
  {
    name: "steplab/state",
    prepare: withLongRun,
    build: () => ({ windows: times(16, (n) => ({ start: 256 * n, count: 256 })) }),
  },
  plain("steplab/state", { about: "input and output", program: "echo", prepare: withOutput }),
  plain("steplab/export", { prepare: withFullJournal }),
];

async function withBookmarks(dap) {
  for (let n = 0; n < 99; n++) {
    await dap.ask("evaluate", {
      expression: `bookmark ${`b${n}`.padEnd(64, "x")}`,
      context: "repl",
    });
  }
}

/** `build` gives what follows the name. Each is sent to an editor's console and to gdb's monitor. */
export const consoleCommands = [
  { name: "print", build: () => longestExpression },
  { name: "set", build: () => `a63999=${longestExpression.slice(12)}` },
  { name: "registers", build: () => "r0 ".repeat(64) },
  { name: "memory", build: () => "0 4096" },
  { name: "disassemble", program: "longLabels", build: () => "0x201 256" },
  { name: "input", program: "echo", build: () => "1 ".repeat(4000) },
  { name: "output", program: "echo", prepare: withOutput },
  { name: "hazards", build: () => `${"all ".repeat(2000)}on` },
  { name: "steps" },
  { name: "goto", build: () => "20000000", moves: true },
  { name: "bookmark", prepare: withBookmarks },
  { name: "delete-bookmark", prepare: withBookmarks, build: () => "b98".padEnd(64, "x") },
  { name: "step-instruction", program: "traps", moves: true },
  { name: "reverse-step", prepare: withLongRun, moves: true },
  { name: "reverse-continue", prepare: withLongRun, moves: true },
  { name: "who-wrote", prepare: withLongRun, build: () => "a63999" },
  { name: "why", prepare: withLongRun, build: () => "here" },
  { name: "writes", prepare: withFullJournal, build: () => "a63999" },
  { name: "visits", prepare: withLongRun },
  { name: "visits", about: "65,000 lines", program: "lines" },
  { name: "trace", prepare: withLongRun, build: () => Array(32).fill("a63999").join() },
  { name: "reset", prepare: withFullJournal },
  // In a lab, gdb has no file to read again.
  { name: "reload", program: "lines", failsInGdb: true, moves: true },
  { name: "machines", asStaff: true },
  { name: "clients" },
  { name: "login", build: () => "x".repeat(8000), failsInGdb: true, expect: /only gdb/ },
  { name: "console", build: () => "on", expect: /only gdb/ },
  { name: "help" },
];

const stopReply = /^T/;
const packet = (name, rest, expect, more = {}) => ({
  name,
  build: () => name + rest,
  expect,
  ...more,
});
/** This condition is 1,024 bytes of bytecode, and is never true. */
const longestCondition = `;X400,2200${"220002".repeat(339)}0e0e0e0e27`;
const openExecutable = async (gdb) =>
  `vFile:open:${hex((await gdb.ask("qXfer:exec-file:read::0,fff")).slice(1))},0,0`;
const withOpenExecutable = async (gdb) => gdb.ask(await openExecutable(gdb));
const withGdbBreakpoints = (gdb) =>
  Promise.all(times(4095, (n) => gdb.ask(`Z2,1000,${(0x1f000 - n).toString(16)}`)));

/** `build` gives the whole packet, and `prepare` gets the gdb connection. */
export const gdbPackets = [
  packet("Z", `0,404,1${longestCondition}`, /^OK/, { prepare: withGdbBreakpoints }),
  packet("z", "2,1000,1f000", /^OK/, { prepare: withGdbBreakpoints }),

  packet("qXfer:exec-file:read", "::0,fff", /^l\/steplab/),
  packet("vFile:setfs", ":0", /^F0/),
  { name: "vFile:open", prepare: openExecutable, build: (open) => open, expect: /^F0/ },
  packet("vFile:pread", ":0,ffff,0", /^F1ff8;/, { prepare: withOpenExecutable }),
  packet("vFile:fstat", ":0", /^F40;/, { prepare: withOpenExecutable }),
  packet("vFile:close", ":0", /^F0/, { prepare: withOpenExecutable }),

  packet("m", "0,ffff", /^[0-9a-f]{16000}/),
  packet("M", `0,1ff0:${"01".repeat(0x1ff0)}`, /^OK/),
  packet("X", `0,3ff0:${"a".repeat(0x3ff0)}`, /^OK/),
  packet("qRcmd", `,${hex("x".repeat(8000))}`, /^OK/),

  packet("qsteplab.Program", "", /;/),
  packet("qsteplab.Instruction", ":440", /^2;/, { program: "longLabels" }),
  packet("qsteplab.Others", "", /;/, { program: "runaway" }),
  packet("qsteplab.Frames", "", /^[0-9a-f;]*$/, { program: "traps" }),
  packet("qsteplab.Stale", "", /^[01]$/),
  packet("qsteplab.Edited", "", /^[01]$/),
  packet("qsteplab.Untouched", "", /^[01]$/),
  packet("qsteplab.Lines", ";fff0".repeat(3200), /^fff0;/, { prepare: withOpenExecutable }),
  packet("qsteplab.Address", ":202", /^OK/),
  packet("qsteplab.Cell", `:${hex("a63999")}`, /^6d656d/),
  packet("qsteplab.Advice", "", /^[0-9a-f]*$/),

  packet("!", "", /^OK/),
  packet("?", "", stopReply),
  packet("H", "g0", /^OK/),
  packet("T", "1", /^OK/),
  packet("qC", "", /^QC/),
  packet("qfThreadInfo", "", /^m/),
  packet("qsThreadInfo", "", /^l/),
  packet("qAttached", "", /^1/),
  packet("D", "", /^OK/, { prepare: withGdbBreakpoints }),
  packet("k", "", /^X09/),
  packet("vKill", ";1", /^OK/),
  {
    name: "vAttach",
    prepare: async (gdb) => /^QCp([0-9a-f]+)/.exec(await gdb.ask("qC"))[1],
    build: (pid) => `vAttach;${pid}`,
    expect: stopReply,
  },
  packet("vRun", ";", stopReply),
  packet("qXfer:osdata:read", ":processes:0,ffff", /^[ml]<osdata/, { asStaff: true }),

  packet("qSupported", `:${"swbreak+;".repeat(1800)}`, /^PacketSize/),
  packet("qHostInfo", "", /^ptrsize/),
  packet("QStartNoAckMode", "", /^OK/),
  packet("qXfer:features:read", ":target.xml:0,ffff", /^[ml]</),
  packet("vMustReplyEmpty", "", /^$/),

  packet("g", "", /^[0-9a-f]+$/),
  { name: "G", prepare: (gdb) => gdb.ask("g"), build: (all) => `G${all}`, expect: /^OK/ },
  packet("p", "8", /^[0-9a-f]+$/),
  packet("P", "8=04040000", /^OK/),

  packet("c", "", stopReply, { program: "lines", prepare: withGdbBreakpoints }),
  packet("s", "", stopReply, { prepare: withGdbBreakpoints }),
  packet("C", "05", stopReply, { program: "counter" }),
  packet("S", "05", stopReply),
  packet("bc", "", stopReply, {
    program: "lines",
    prepare: (gdb) => gdb.ask("c").then(() => withGdbBreakpoints(gdb)),
  }),
  packet("bs", "", stopReply, { program: "lines", prepare: (gdb) => gdb.ask("c") }),
  packet("vCont", ";r0,20000", stopReply, { program: "lines" }),
  packet("vCont?", "", /^vCont;/),
  packet("F", "3e80", /^Fread/, {
    program: "echo",
    async prepare(gdb) {
      await gdb.ask("c");
      await gdb.ask(`X60000000,3e80:${"1 ".repeat(8000)}`);
    },
  }),
];

/** This is nearly the 512 KiB that the language server checks. */
const longestDocument = `start: ext\n${linesOf(20_000, (n) => `a${n}: jmp start ; a note`)}`.slice(
  0,
  524_000,
);
const textDocument = { uri: "file:///largest/open.mlj" };
const onLabel = { textDocument, position: { line: 0, character: 1 } };
const everywhere = { start: { line: 0, character: 0 }, end: { line: 131_072, character: 0 } };
const feature = (name, params) => ({ name: `textDocument/${name}`, build: () => params });

/** These are sent in order on one connection. */
export const lspMessages = [
  { name: "initialize", build: () => ({ capabilities: { unused: mostValues } }) },
  {
    ...feature("didOpen", {
      textDocument: { ...textDocument, languageId: "mlj", version: 1, text: "\n".repeat(131_000) },
    }),
    isNotification: true,
  },
  {
    ...feature("didChange", { textDocument, contentChanges: [{ text: longestDocument }] }),
    isNotification: true,
  },
  feature("hover", onLabel),
  feature("completion", { textDocument, position: { line: 1, character: 9 } }),
  feature("definition", onLabel),
  feature("references", { ...onLabel, context: { includeDeclaration: true } }),
  feature("documentHighlight", onLabel),
  feature("prepareRename", onLabel),
  feature("rename", { ...onLabel, newName: "begin" }),
  feature("documentSymbol", { textDocument }),
  feature("inlayHint", { textDocument, range: everywhere }),
  feature("inlineValue", {
    textDocument,
    range: everywhere,
    context: { frameId: 1, stoppedLocation: everywhere },
  }),
  feature("semanticTokens/full", { textDocument }),
  { name: "steplab/detectIsa", build: () => ({ path: "a.txt", text: longestDocument }) },
  { name: "steplab/readIsa", build: () => ({ path: "a.toml", text: largeDescription("large") }) },
  { ...feature("didClose", { textDocument }), isNotification: true },
  { name: "shutdown", build: () => null },
  { name: "exit", build: () => null, isNotification: true },
];

const titleOf = (protocol, { name, about }) => `${protocol} ${name}${about ? ` (${about})` : ""}`;

function check(title, pattern, answer) {
  if (!pattern.test(answer)) throw new Error(`${title} was answered with: ${answer.slice(0, 200)}`);
}

/** Gives the member a fresh machine for the entry, and a DAP connection that is attached to it. */
async function launchFor(server, { program = "labels", asStaff }) {
  const member = asStaff ? server.staff : server.member;
  const dap = await DapPeer.connect(server.daemon, member);
  await dap.ask("initialize", { adapterID: "steplab" });
  const { machine } = await dap.ask("launch", { ...programs[program], stopOnEntry: true });
  await dap.move("configurationDone");
  return Object.assign(dap, { machine, member });
}

async function closeDap({ socket }) {
  if (socket.readyState === socket.CLOSED) return;
  socket.close();
  await once(socket, "close");
}

async function attachGdb(server, dap) {
  const gdb = await GdbPeer.connect(server.daemon, dap.member);
  await gdb.ask("qSupported:multiprocess+;xmlRegisters=i386");
  // gdb attaches to the newest machine, or by a number that only its own list gives.
  const list = await gdb.monitor("machines");
  const [, number] = new RegExp(`(\\d+) +${dap.machine.name} +${dap.machine.owner} `).exec(list);
  check("vAttach", stopReply, await gdb.ask(`vAttach;${Number(number).toString(16)}`));
  return gdb;
}

async function* dapRequest(server, protocol, entry, toRequest) {
  const dap = await launchFor(server, entry);
  try {
    const prepared = await entry.prepare?.(dap);
    const request = toRequest(entry.build?.(prepared));
    const name = titleOf(protocol, entry);
    yield {
      name,
      async send() {
        const answer = await dap[entry.moves ? "move" : "ask"](...request).then(
          () => "done",
          (refusal) => refusal.message,
        );
        check(name, entry.expect ?? /^done$/, answer);
      },
    };
  } finally {
    await closeDap(dap);
  }
}

/** `use` gets both connections, and returns the function that makes the request. */
async function* gdbRequest(server, protocol, entry, use) {
  const dap = await launchFor(server, entry);
  const gdb = await attachGdb(server, dap);
  try {
    const name = titleOf(protocol, entry);
    yield { name, send: await use({ dap, gdb, name }) };
  } finally {
    await Promise.all([gdb.close(), closeDap(dap)]);
  }
}

async function* lspRequests(server) {
  const lsp = await LspPeer.connect(server.daemon, server.member);
  try {
    for (const entry of lspMessages) {
      const name = titleOf("lsp", entry);
      const send = async () => {
        const { error } = await lsp.send(entry.name, entry.build(), entry.isNotification);
        check(name, /^done$/, error?.message ?? "done");
      };
      yield { name, send };
    }
  } finally {
    await lsp.close();
  }
}

/**
 * Yields each request as `{ name, send }`, once all that it needs is in place. `send` makes the one
 * request, and throws unless the answer is the expected one. The member gets a few machines.
 */
export async function* protocolRequests(daemon, member) {
  const { lab } = member;
  const server = { daemon, member, staff: { lab, token: lab.staffToken } };
  for (const entry of dapRequests) {
    yield* dapRequest(server, "dap", entry, (args) => [entry.name, args]);
  }
  for (const entry of consoleCommands) {
    const lineOf = (text = "") => `${entry.name} ${text}`;
    yield* dapRequest(server, "console", entry, (text) => [
      "evaluate",
      { expression: lineOf(text), context: "repl" },
    ]);
    yield* gdbRequest(server, "monitor", entry, async ({ dap, gdb, name }) => {
      const prepared = await entry.prepare?.(dap);
      const line = lineOf(entry.build?.(prepared));
      return async () =>
        check(name, entry.failsInGdb ? /^error/ : /^(?!error)/, await gdb.monitor(line));
    });
  }
  for (const entry of gdbPackets) {
    yield* gdbRequest(server, "gdb", entry, async ({ gdb, name }) => {
      const payload = entry.build(await entry.prepare?.(gdb));
      return async () => check(name, entry.expect, await gdb.ask(payload));
    });
  }
  yield* lspRequests(server);
}
