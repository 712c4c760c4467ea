import type { DebugProtocol } from "@vscode/debugprotocol";

import { readStored, writeStored } from "../api/storage";
import type { Hazard } from "../api/types";
import { samePlace } from "../machine-view/places";
import type { OtherFile, Place, ProgramDescription } from "../protocol/steplab-dap";
import { Store } from "../ui/store";
import { nameOfOther } from "./loaded-files";
import type { Session } from "./session";

/** The page shows the text being edited, or the text that the machine runs if that differs. */
export type TextKind = "draft" | "program";

/** Each of the two texts has its own lines with a breakpoint. */
interface Rules extends Record<TextKind, number[]> {
  /** These are the breakpoints of the program's other files, by name. */
  others: Record<string, number[] | undefined>;
  watched: Place[];
  /** A hazard that the user has never been offered is absent, and has its default. */
  hazards: Record<string, boolean | undefined>;
}

/** Older pages stored a list of the chosen hazards, when only these two were on by default. */
function readHazardChoices(): Rules["hazards"] {
  const listed = readStored<string[]>("hazards");
  const older = listed && {
    ...{ fault: false, loop: false },
    ...Object.fromEntries(listed.map((id) => [id, true])),
  };
  return readStored("hazardChoices") ?? older ?? {};
}

/** Keeps breakpoints, watchpoints and hazards, which the server forgets with each connection. */
export class StopRules extends Store<Rules> {
  constructor(
    private readonly session: Session,
    private readonly machine: string,
    private readonly allHazards: Hazard[],
  ) {
    super({
      draft: readStored(`breakpoints.${machine}`) ?? [],
      program: [],
      others: readStored(`otherBreakpoints.${machine}`) ?? {},
      watched: [],
      hazards: readHazardChoices(),
    });
  }

  get hazards(): string[] {
    const isOn = (hazard: Hazard) => this.value.hazards[hazard.id] ?? hazard.default;
    return this.allHazards.filter(isOn).map(({ id }) => id);
  }

  setHazards(offered: Hazard[], chosen: string[]): void {
    const choices = Object.fromEntries(offered.map(({ id }) => [id, chosen.includes(id)]));
    const hazards = { ...this.value.hazards, ...choices };
    writeStored("hazardChoices", hazards);
    this.update({ hazards });
  }

  toggleWatch(place: Place): void {
    const { watched } = this.value;
    const others = watched.filter((each) => !samePlace(each, place));
    this.update({ watched: others.length < watched.length ? others : [...watched, place] });
  }

  /** A watch on a labelled cell stays with its label, and ends if its cell has gone. */
  moveWatches(old: ProgramDescription, fresh: ProgramDescription): void {
    const watched = this.value.watched.flatMap((place): Place[] => {
      if (!("address" in place)) return [place];
      const was = old.labels.find(
        ({ address, cells }) =>
          place.address >= address && place.address < address + Math.max(cells, 1),
      );
      if (!was) return [place];
      const now = fresh.labels.find(({ name }) => name === was.name);
      const offset = place.address - was.address;
      return now && offset < Math.max(now.cells, 1) ? [{ address: now.address + offset }] : [];
    });
    this.update({ watched });
  }

  clearWatches(): void {
    this.update({ watched: [] });
  }

  setBreakpoints(textKind: TextKind, lines: number[]): void {
    if (String(lines) === String(this.value[textKind])) return;
    if (textKind === "draft")
      writeStored(`breakpoints.${this.machine}`, lines.length > 0 ? lines : undefined);
    this.update({ [textKind]: lines });
  }

  setBreakpointsIn(file: string, lines: number[]): void {
    if (String(lines) === String(this.value.others[file] ?? [])) return;
    const others = { ...this.value.others, [file]: lines };
    writeStored(`otherBreakpoints.${this.machine}`, others);
    this.update({ others });
  }

  /** `isDraftLoaded` says that the program was made from the draft as it is now. */
  async send(program: ProgramDescription, isDraftLoaded: boolean): Promise<void> {
    await Promise.all([
      this.sendLines(program, isDraftLoaded),
      ...(program.others ?? []).map((other) => this.sendLinesOf(other)),
      this.session.request("setExceptionBreakpoints", { filters: this.hazards }),
      this.sendWatches(),
    ]);
  }

  private async sendLines(
    { path, isListing, imageText }: ProgramDescription,
    isDraftLoaded: boolean,
  ) {
    if (!isListing) {
      const resolved = await this.sendBreakpoints({ path }, isDraftLoaded ? "draft" : "program");
      return resolved && this.setBreakpoints("program", resolved);
    }
    // An image's own text and its listing have different lines, and each keeps its breakpoints.
    type Loaded = DebugProtocol.LoadedSourcesResponse["body"];
    const [listing = {}] = (await this.session.request<Loaded>("loadedSources")).sources;
    if (isDraftLoaded) await this.sendBreakpoints(imageText ? { path } : listing, "draft");
    if (imageText || !isDraftLoaded) await this.sendBreakpoints(listing, "program");
  }

  /** Moves a text's breakpoints to the lines that the server chose, unless they have changed. */
  private async sendBreakpoints(
    source: DebugProtocol.Source,
    textKind: TextKind,
  ): Promise<number[] | undefined> {
    const lines = this.value[textKind];
    const resolved = await this.resolve(source, lines);
    if (lines !== this.value[textKind]) return undefined;
    this.setBreakpoints(textKind, resolved);
    return resolved;
  }

  private async sendLinesOf(other: OtherFile): Promise<void> {
    const name = nameOfOther(other);
    const lines = this.value.others[name];
    const resolved = await this.resolve(other.source, lines ?? []);
    if (lines === this.value.others[name]) this.setBreakpointsIn(name, resolved);
  }

  /** Sets a source's breakpoints, and gives the lines that the server chose for them. */
  private async resolve(source: DebugProtocol.Source, lines: number[]): Promise<number[]> {
    const { breakpoints } = await this.session.request<
      DebugProtocol.SetBreakpointsResponse["body"]
    >("setBreakpoints", { source, breakpoints: lines.map((line) => ({ line })) });
    const bound = breakpoints.flatMap(({ verified, line }) => (verified && line ? [line] : []));
    return [...new Set(bound)].sort((one, other) => one - other);
  }

  private async sendWatches(): Promise<void> {
    const found = await Promise.all(
      this.value.watched.map((place) =>
        this.session.request<DebugProtocol.DataBreakpointInfoResponse["body"]>(
          "dataBreakpointInfo",
          {
            name: "register" in place ? `$${place.register}` : `[${place.address}]`,
          },
        ),
      ),
    );
    const breakpoints = found.flatMap(({ dataId }) => (dataId ? [{ dataId }] : []));
    await this.session.request("setDataBreakpoints", { breakpoints });
  }
}
