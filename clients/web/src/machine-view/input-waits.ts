import type { MachineState } from "../protocol/steplab-dap";

/**
 * Collects the steps at which the program has waited for input. The states alone would miss a wait
 * that ends within a round trip, so events add theirs.
 */
export class InputWaits {
  private known: number[] = [];
  private heard: number[] = [];

  /** These are in order, and lie within the history of the latest state. */
  get steps(): readonly number[] {
    return this.known;
  }

  hear(step: number): void {
    this.heard.push(step);
  }

  /** Call this before asking for a state, since the history of an older one may end too soon. */
  takeHeard(): number[] {
    return this.heard.splice(0);
  }

  update({ status, step, history }: MachineState, heard: number[]): void {
    // A wait that was heard while the state was on its way may already be part of that state.
    const all = new Set([...this.known, ...heard, ...this.heard]);
    if (status === "waitingForInput") all.add(step);
    this.known = [...all]
      .filter((wait) => wait >= history.start && wait <= history.end)
      .sort((one, other) => one - other);
  }

  forgetAfter(step: number): void {
    this.known = this.known.filter((wait) => wait <= step);
  }

  clear(): void {
    this.known = [];
    this.heard = [];
  }
}
