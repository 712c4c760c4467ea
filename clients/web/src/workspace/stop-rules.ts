import type { DebugProtocol } from "@vscode/debugprotocol";

import { recall, remember } from "../api/storage";
import type { Hazard } from "../api/types";
import { samePlace } from "../machine-view/places";
import type { Place, ProgramDescription } from "../protocol/steplab-dap";
import { Store } from "../ui/store";
import type { Session } from "./session";

/** The text being edited, or the text that the machine runs where that is another. */
export type Face = "draft" | "program";

/** The lines with a breakpoint in each face, and the rest. */
interface Rules extends Record<Face, number[]> {
  watched: Place[];
  hazards?: string[];
}

/** Where this client wants its runs to stop. The server forgets them with each connection. */
export class StopRules extends Store<Rules> {
  private readonly key: string;

  constructor(
    private readonly session: Session,
    machine: string,
    private readonly allHazards: Hazard[],
  ) {
    const key = `breakpoints.${machine}`;
    super({ draft: recall(key) ?? [], program: [], watched: [], hazards: recall("hazards") });
    this.key = key;
  }

  get hazards(): string[] {
    const defaults = this.allHazards.filter((hazard) => hazard.default);
    return this.value.hazards ?? defaults.map(({ id }) => id);
  }

  setHazards(hazards: string[]): void {
    remember("hazards", hazards);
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

  setBreakpoints(face: Face, lines: number[]): void {
    if (String(lines) === String(this.value[face])) return;
    if (face === "draft") remember(this.key, lines.length > 0 ? lines : undefined);
    this.update({ [face]: lines });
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
      const landed = await this.sendFace({ path }, isDraftLoaded ? "draft" : "program");
      return landed && this.setBreakpoints("program", landed);
    }
    // An image's own text and its listing have different lines, and each keeps its breakpoints.
    type Loaded = DebugProtocol.LoadedSourcesResponse["body"];
    const [listing = {}] = (await this.session.request<Loaded>("loadedSources")).sources;
    if (isDraftLoaded) await this.sendFace(imageText ? { path } : listing, "draft");
    if (imageText || !isDraftLoaded) await this.sendFace(listing, "program");
  }

  /** Moves a face's breakpoints to where they land, unless they have been changed meanwhile. */
  private async sendFace(source: DebugProtocol.Source, face: Face): Promise<number[] | undefined> {
    const lines = this.value[face];
    const { breakpoints } = await this.session.request<
      DebugProtocol.SetBreakpointsResponse["body"]
    >("setBreakpoints", { source, breakpoints: lines.map((line) => ({ line })) });
    if (lines !== this.value[face]) return undefined;
    const bound = breakpoints.flatMap(({ verified, line }) => (verified && line ? [line] : []));
    const landed = [...new Set(bound)].sort((one, other) => one - other);
    this.setBreakpoints(face, landed);
    return landed;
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
