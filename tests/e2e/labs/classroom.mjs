// A lab on a real daemon, and the requests that its people make.
import assert from "node:assert/strict";

import { webSocketDap } from "../support/dap.mjs";

/** Counts in `n` for as long as it is let, and never reads `note`. */
export const counter =
  "loop, Load n\nAdd one\nStore n\nJump loop\nn, DEC 0\none, DEC 1\nnote, DEC 0\n";

export class Classroom {
  static async create(daemon, token) {
    const room = Object.assign(new Classroom(), { daemon, path: "/api/labs" });
    const lab = await room.ask(token, "POST", "", { name: "Lab 1" });
    return Object.assign(room, lab, { path: `/api/labs/${lab.id}` });
  }

  /** Resolves to the status and the body, whatever they are. */
  async request(token, method, below, body) {
    const response = await fetch(this.daemon.url + this.path + below, {
      method,
      headers: token ? { authorization: `Bearer ${token}` } : {},
      body: JSON.stringify(body),
    });
    return { status: response.status, body: await response.json() };
  }

  /** Resolves to the body of a success. */
  async ask(...request) {
    const { status, body } = await this.request(...request);
    assert.ok(status < 300, `${status} ${body?.error}`);
    return body;
  }

  join(name) {
    return this.ask(undefined, "POST", "/members", { name, joinCode: this.joinCode });
  }

  dap(t, token) {
    return webSocketDap(t, `${this.daemon.url}${this.path}/dap`, { token });
  }

  /** A member's debugger, stopped at the entry. `dap.machine` is its machine. */
  async launch(t, token, source = counter) {
    const dap = await this.dap(t, token);
    return Object.assign(dap, {
      machine: await dap.launchStopped({ program: "work.mas", source }),
    });
  }

  async attach(t, token, machine = "work") {
    const dap = await this.dap(t, token);
    await dap.attachStopped({ machine });
    return dap;
  }

  async steps(token, machine) {
    return (await this.ask(token, "GET", `/machines/${machine.id}`)).steps;
  }
}

export function assign(dap, expression, value) {
  return dap.ask("setExpression", { expression, value: String(value) });
}
