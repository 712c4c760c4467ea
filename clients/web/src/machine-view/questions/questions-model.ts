// This folder is the panel "Ask the run". The server answers every question, and each tab shows one
// kind of answer. `QuestionsModel` holds what must outlive a tab: which is open, and what was asked.
import type { Chain, Subject, TraceArguments } from "../../protocol/questions";
import type { Place } from "../../protocol/steplab-dap";
import { Store } from "../../ui/store";
import type { MachineData, MachineModel } from "../model";
import { samePlace } from "../places";

export type Tab = "why" | "writes" | "visits" | "trace";

export interface WhyQuestion {
  id: number;
  subject: Subject;
  step: number;
  /** History ended here when the question was asked. */
  end: number;
  all?: boolean;
  /** The machine goes to the first row of the answer when that comes. */
  goesToFirstRow?: boolean;
  chain?: Chain;
  /** This newest part of the chain stays on show until all of it has come. */
  part?: Chain;
}

type WhyOptions = Partial<Pick<WhyQuestion, "step" | "all" | "goesToFirstRow" | "part">>;

export type TraceSettings = Pick<TraceArguments, "columns" | "rows" | "radix">;

interface QuestionsState {
  /** The panel is closed while this is absent. */
  tab?: Tab;
  /** The last question is on show, and the user came to it from those before it. */
  trail: WhyQuestion[];
  trace: TraceSettings;
  /** The panel takes the keyboard's focus whenever this grows. */
  focusRequests: number;
}

export class QuestionsModel extends Store<QuestionsState> {
  private nextId = 0;
  private seen?: MachineData;

  constructor(private readonly model: MachineModel) {
    super({ trail: [], trace: {}, focusRequests: 0 });
  }

  /** Drops answers that history no longer bears out. Returns the function that stops doing so. */
  followHistory(): () => void {
    this.seen = this.model.value.machineData;
    return this.model.subscribe(() => {
      const [before, now] = [this.seen, this.model.value.machineData];
      this.seen = now;
      if (!before || !now) return;
      // An edit at the end of history drops no steps, but it changes what that last step holds.
      const isAboutNow = ({ step, subject }: WhyQuestion) =>
        step === now.state.step && ("place" in subject || "here" in subject);
      const mayBeEdited = now.changes !== before.changes && this.value.trail.some(isAboutNow);
      // After new steps have run, the user wants to know about the value that is now on show.
      const hasRunOn =
        now.state.status !== "running" &&
        this.value.trail.some(
          ({ subject, end }) => "place" in subject && end < now.state.history.end,
        );
      if (now.rewrites !== before.rewrites || mayBeEdited || hasRunOn) this.update({ trail: [] });
    });
  }

  open(tab: Tab): void {
    this.update({ tab, focusRequests: this.value.focusRequests + 1 });
  }

  close(): void {
    this.update({ tab: undefined, trail: [] });
  }

  /** Drops the answer unless it is about this place, so that the panel asks about the selection. */
  followSelection(place: Place): void {
    const subject = this.value.trail[0]?.subject;
    const asked = subject && "place" in subject ? subject.place : undefined;
    if (typeof asked !== "object" || !samePlace(place, asked)) this.update({ trail: [] });
  }

  /** This leaves the focus where it is, since the user may be moving the selection with keys. */
  askAboutSelection(place: Place): void {
    this.update({ trail: [this.question({ place })] });
  }

  ask(subject: Subject, options?: WhyOptions): void {
    this.show([this.question(subject, options)]);
  }

  /** Asks a question from which the user can go back to the present answer. */
  askNext(subject: Subject, options?: WhyOptions): void {
    this.show([...this.value.trail, this.question(subject, options)]);
  }

  goBack(): void {
    this.show(this.value.trail.slice(0, -1));
  }

  /** Runs or rewinds to the step, asks there, and goes on to where the value was made. */
  async askAt(step: number, subject: Subject, all?: boolean): Promise<void> {
    const rewrites = this.model.value.machineData?.rewrites;
    const arrival = await this.model.travel(step);
    // A pause or a restart on the way means that the user no longer wants the answer.
    if (!arrival || arrival.rewrites !== rewrites) return;
    const { state } = arrival;
    if (state.step === step) this.ask(subject, { all, goesToFirstRow: !("here" in subject) });
    else if (state.halted || state.stop?.hazard) this.ask({ here: true });
  }

  lookFurtherBack({ subject, step, chain }: WhyQuestion): void {
    // An offset names a character only while the console shows what it showed then.
    if ("consoleOffset" in subject) return void this.askAt(step, subject, true);
    this.show([
      ...this.value.trail.slice(0, -1),
      this.question(subject, { step, all: true, part: chain }),
    ]);
  }

  keepAnswer({ id, step, goesToFirstRow }: WhyQuestion, chain: Chain): void {
    this.update({ trail: this.value.trail.map((it) => (it.id === id ? { ...it, chain } : it)) });
    const destination = chain.rows[0]?.destination;
    // A slow answer must not pull back a machine that someone has moved since the question.
    const state = this.model.value.machineData?.state;
    const hasStayed = state?.step === step && state.status !== "running";
    if (goesToFirstRow && hasStayed && destination !== undefined) void this.model.seek(destination);
  }

  changeTrace(settings: TraceSettings): void {
    this.update({ trace: { ...this.value.trace, ...settings } });
  }

  private question(subject: Subject, options?: WhyOptions): WhyQuestion {
    const state = this.model.value.machineData?.state;
    const [step, end] = [state?.step ?? 0, state?.history.end ?? 0];
    return { id: this.nextId++, subject, step, end, ...options };
  }

  private show(trail: WhyQuestion[]): void {
    this.update({ trail });
    this.open("why");
  }
}
