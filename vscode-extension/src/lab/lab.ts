// `Lab` holds what the joined lab shows this member, and one events socket keeps it up to date.
// `LabFiles` ties files to the lab's machines and exercises, `OwnMachines` keeps the lab in step with
// those ties, `TextSync` brings a file the edits that were made elsewhere, and `LabSessions` knows
// which of the lab's machines each debug session has.
import * as vscode from "vscode";

import { EventStream, type Topic } from "../../../clients/web/src/api/events";
import type {
  Exercise,
  Handout,
  Me,
  OwnIsa,
  Presentation,
  Refusal,
  Scores,
} from "../../../clients/web/src/api/types";
import { callApi } from "../connection/api";
import type { Backends } from "../connection/backends";
import { eventTransport } from "./event-transport";
import { LabResource } from "./lab-resource";

export class Lab {
  private readonly refused = new vscode.EventEmitter<void>();
  readonly onDidChangeRefusal = this.refused.event;
  /** This says why the lab no longer takes this member's token, if so. */
  refusal?: Refusal;

  readonly me: LabResource<Me>;
  readonly isas: LabResource<OwnIsa[]>;
  readonly exercises: LabResource<Exercise[]>;
  /** Staff have no scores of their own, so theirs stay undefined. */
  readonly scores: LabResource<Scores>;
  readonly presentation: LabResource<Presentation | null>;
  readonly handouts: LabResource<Handout[]>;

  private readonly events: EventStream;
  private readonly lists: LabResource<unknown>[] = [];

  constructor(private readonly backends: Backends) {
    this.events = new EventStream(eventTransport(backends), (status) => {
      if (status.state === "refused") this.reset(status.refusal);
    });
    this.me = this.track("/me", ["me", "lab"]);
    this.isas = this.track("/isas", ["isas"]);
    this.exercises = this.track("/exercises", ["exercises"]);
    this.scores = this.track("/scores", ["scores", "exercises"], () => !this.isStaff);
    this.presentation = this.track("/presentation", ["presentation"]);
    this.handouts = this.track("/handouts", ["handouts"]);
    this.me.onDidChange(() => {
      const me = this.me.value;
      if (me?.lab)
        void backends.rememberNames({ name: me.lab.name, member: me.name, memberId: me.id });
    });
  }

  get isStaff(): boolean {
    return this.backends.lab?.isStaff ?? false;
  }

  /** This is true while a lab is joined, and takes this member's token. */
  get isMember(): boolean {
    return this.backends.lab !== undefined && !this.refusal;
  }

  watch(): vscode.Disposable {
    this.reconnect();
    return vscode.Disposable.from(
      this.backends.onDidChange(() => this.reset(undefined)),
      { dispose: () => this.events.close() },
    );
  }

  reconnect(): void {
    if (this.isMember) this.events.connect();
    else this.events.close();
  }

  /** A refusal can be wrong, as from a daemon that was started on the wrong data. */
  tryAgain(): void {
    if (this.refusal) this.reset(undefined);
  }

  isMe(member: string): boolean {
    return member === this.me.value?.id;
  }

  async call<Result>(method: string, route: string, body?: object): Promise<Result> {
    return callApi(await this.backends.labServer(), method, route, body);
  }

  /** `onChange` is also called on each connection, since changes before it were missed. */
  listen(topics: Topic[], onChange: () => void): vscode.Disposable {
    return new vscode.Disposable(this.events.listen(topics, onChange));
  }

  private track<T>(route: string, topics: Topic[], isWanted = () => true): LabResource<T> {
    const list = new LabResource<T>(async () =>
      this.backends.lab && isWanted() ? this.call("GET", route) : undefined,
    );
    this.events.listen(topics, () => list.renew());
    this.lists.push(list as LabResource<unknown>);
    return list;
  }

  private reset(refusal: Refusal | undefined): void {
    this.refusal = refusal;
    for (const list of this.lists) list.clear();
    this.reconnect();
    this.refused.fire();
  }
}
