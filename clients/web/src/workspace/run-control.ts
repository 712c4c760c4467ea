import type { DebugProtocol } from "@vscode/debugprotocol";

import { sleep } from "../api/retry";
import { readStored, writeStored } from "../api/storage";
import { Store } from "../ui/store";
import type { Workspace } from "./workspace";

type Stop = DebugProtocol.StoppedEvent["body"];
type Step = "stepIn" | "next" | "stepOut" | "stepBack";

type Move = [command: string, args?: object];

/** A direction has one request that moves by an instruction, and one that runs at full speed. */
type Direction = Record<"slowly" | "quickly", Move>;
const forwards: Direction = { slowly: ["steplab/run", { slowed: true }], quickly: ["steplab/run"] };
const backwards: Direction = { slowly: ["stepBack"], quickly: ["reverseContinue"] };

/** Speeds are in steps a second. At any but the last, the browser asks for each step. */
export const speeds = [1, 2, 5, 15, 50, Infinity];

/** Carries out the commands of the toolbar. */
export class RunControl extends Store<{ speed: number; isSlowRun: boolean }> {
  /** Commands are queued, so that each of several quick presses is one step. */
  private queue: Promise<unknown> = Promise.resolve();
  /** Pausing increments this, which cancels the commands that were queued before. */
  private generation = 0;

  constructor(private readonly workspace: Workspace) {
    super({ speed: readStored<number | null>("speed") ?? Infinity, isSlowRun: false });
  }

  setSpeed(speed: number): void {
    writeStored("speed", speed === Infinity ? undefined : speed);
    this.update({ speed });
  }

  run(): Promise<void> {
    return this.enqueue(async () => {
      const { workspace } = this;
      const hasHalted = workspace.model.value.machineData?.state.halted ?? false;
      // An old program that has halted has nothing left to debug.
      const isOldAndHalted = hasHalted && workspace.canEdit && workspace.isStale;
      if (isOldAndHalted || this.needsLoad())
        return (await workspace.reload()) && this.runUntilStop(forwards);
      if (!hasHalted || (await workspace.rewind())) await this.runUntilStop(forwards);
    });
  }

  /** Runs the edited text, whichever text is on show and whatever the machine is doing. */
  reload(): Promise<void> {
    this.cancel();
    return this.enqueue(async () => (await this.workspace.reload()) && this.runUntilStop(forwards));
  }

  reverse(): Promise<void> {
    this.showLoadedText();
    return this.enqueue(() => this.runUntilStop(backwards));
  }

  /** Runs on with the program in the machine, even if its text has been edited. */
  resume(): Promise<void> {
    this.showLoadedText();
    return this.enqueue(() => this.runUntilStop(forwards));
  }

  /** A step by `instruction` enters the operating system, which any other passes through. */
  step(command: Step, granularity?: "instruction"): Promise<void> {
    if (command === "stepBack") this.showLoadedText();
    return this.enqueue(async () => {
      const { workspace } = this;
      // The first step after an edit only loads it, so that its first line is seen to be next.
      if (command !== "stepBack" && this.needsLoad()) return workspace.reload();
      if (command !== "stepBack" && workspace.model.value.machineData?.state.halted) return;
      await workspace.sendRules();
      await this.move([command, { granularity }]);
    });
  }

  seek(step: number): Promise<void> {
    this.cancel();
    this.showLoadedText();
    return this.workspace.model.seek(step);
  }

  async pause(): Promise<void> {
    this.cancel();
    await this.workspace.session.request("pause", { threadId: 1 });
  }

  async restart(): Promise<void> {
    this.cancel();
    await (this.needsLoad() ? this.workspace.restart() : this.workspace.rewind());
  }

  cancel(): void {
    this.generation++;
    this.queue = Promise.resolve();
    this.update({ isSlowRun: false });
  }

  /** Only the text of the program in the machine can mark the line where it is. */
  private showLoadedText(): void {
    if (this.workspace.draftDiffersFromProgram) this.workspace.show("program");
  }

  private needsLoad(): boolean {
    const { canEdit, isStale, draftDiffersFromProgram, value } = this.workspace;
    // Whoever looks at the older text in the machine means to debug that one.
    return canEdit && isStale && !(draftDiffersFromProgram && value.textKind === "program");
  }

  private enqueue(work: () => Promise<unknown>): Promise<void> {
    const generation = this.generation;
    const done = this.queue.then(
      async () => void (generation === this.generation && (await work())),
    );
    this.queue = done.catch(() => undefined);
    return done;
  }

  /** Runs until something stops the machine, at whatever speed the slider shows at each moment. */
  private async runUntilStop({ slowly, quickly }: Direction): Promise<void> {
    const generation = this.generation;
    const { workspace } = this;
    await workspace.sendRules();
    // An image's own text cannot show where the machine is.
    if (!workspace.isStale) this.showLoadedText();
    try {
      for (let goesOn = true; goesOn && generation === this.generation;) {
        const isSlowRun = this.value.speed !== Infinity;
        this.update({ isSlowRun });
        goesOn = await (isSlowRun ? this.takeSlowStep(slowly) : this.runUntilSlowed(quickly));
      }
    } finally {
      if (generation === this.generation) this.update({ isSlowRun: false });
    }
  }

  /** Resolves to whether the run goes on. */
  private async takeSlowStep(move: Move): Promise<boolean> {
    const began = performance.now();
    const stop = await this.move(move);
    if (stop?.reason !== "step" || stop.hitBreakpointIds?.length) return false;

    const listening: (() => void)[] = [];
    const goesOn = await new Promise<boolean>((resolve) => {
      const { speed } = this.value;
      void sleep(began + 1000 / speed - performance.now()).then(() => resolve(true));
      listening.push(
        this.subscribe(() => this.value.speed !== speed && resolve(true)),
        // Someone else's step, or a drag of the timeline, ends a slow run.
        this.workspace.session.onEvent(
          (event) => ["stopped", "continued"].includes(event) && resolve(false),
        ),
      );
    });
    for (const stopListening of listening) stopListening();
    return goesOn;
  }

  /** Resolves to whether the run was paused only so that it can go on slowly. */
  private async runUntilSlowed(move: Move): Promise<boolean> {
    let isSlowed = false;
    const stopListening = this.subscribe(() => {
      if (isSlowed || this.value.speed === Infinity) return;
      isSlowed = true;
      // A lost connection also ends the move below.
      this.workspace.session.request("pause", { threadId: 1 }).catch(() => undefined);
    });
    const stop = await this.move(move).finally(stopListening);
    return isSlowed && stop?.reason === "pause";
  }

  /** Resolves once the view shows the stop, or to undefined if the connection drops first. */
  private async move([command, args]: Move): Promise<Stop | undefined> {
    const { session, model } = this.workspace;
    const listening: (() => void)[] = [];
    const stopped = new Promise<Stop | undefined>((resolve) => {
      listening.push(
        session.onEvent((event, body) => event === "stopped" && resolve(body as Stop)),
        session.subscribe(() => resolve(undefined)),
      );
    });
    try {
      await session.request(command, { threadId: 1, ...args });
      model.refreshLater();
      const stop = await stopped;
      await model.whenCurrent();
      return stop;
    } finally {
      for (const stopListening of listening) stopListening();
    }
  }
}
