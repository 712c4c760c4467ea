import type { DebugProtocol } from "@vscode/debugprotocol";

import { readStored, writeStored } from "../api/storage";
import type { Hazard } from "../api/types";
import { samePlace } from "../machine-view/places";
import type { Place, ProgramDescription } from "../protocol/steplab-dap";
import { Store } from "../ui/store";
import type { Session } from "./session";

/** The page shows the text being edited, or the text that the machine runs if that differs. */
export type TextKind = "draft" | "program";

/** Each of the two texts has its own lines with a breakpoint. */
interface Rules extends Record<TextKind, number[]> {
  watched: Place[];
  hazards?: string[];
}

/** Keeps breakpoints, watchpoints and hazards, which the server forgets with each connection. */
export class StopRules extends Store<Rules> {
  private readonly key: string;

  constructor(
    private readonly session: Session,
    machine: string,
    private readonly allHazards: Hazard[],
  ) {
    const key = `breakpoints.${machine}`;
    super({
      draft: readStored(key) ?? [],
      program: [],
      watched: [],
      hazards: readStored("hazards"),
    });
    this.key = key;
  }

  get hazards(): string[] {
    const defaults = this.allHazards.filter((hazard) => hazard.default);
    return this.value.hazards ?? defaults.map(({ id }) => id);
  }

  setHazards(hazards: string[]): void {
    writeStored("hazards", hazards);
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
    if (textKind === "draft") writeStored(this.key, lines.length > 0 ? lines : undefined);
    this.update({ [textKind]: lines });
  }

  /** `isDraftLoaded` says that the program was made from the draft as it is now. */
  async send(program: ProgramDescription, isDraftLoaded: boolean): Promise<void> {
    await Promise.all([
      this.sendLines(program, isDraftLoaded),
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
    const { breakpoints } = await this.session.request<
      DebugProtocol.SetBreakpointsResponse["body"]
    >("setBreakpoints", { source, breakpoints: lines.map((line) => ({ line })) });
    if (lines !== this.value[textKind]) return undefined;
    const bound = breakpoints.flatMap(({ verified, line }) => (verified && line ? [line] : []));
    const resolved = [...new Set(bound)].sort((one, other) => one - other);
    this.setBreakpoints(textKind, resolved);
    return resolved;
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
