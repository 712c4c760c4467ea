import type { ProgramDescription } from "../protocol/steplab-dap";

export interface CellOrigin {
  line: number;
  isCode: boolean;
}

/** Looks up the labels and the source line of an address. */
export class ProgramMap {
  private readonly labels = new Map<number, string>();

  constructor(private readonly program: ProgramDescription) {
    for (const { address, name } of program.labels) {
      const earlier = this.labels.get(address);
      this.labels.set(address, earlier === undefined ? name : `${earlier}, ${name}`);
    }
  }

  labelAt(address: number): string | undefined {
    return this.labels.get(address);
  }

  /** Looks for the exact name first, and then ignores case. */
  addressOf(label: string): number | undefined {
    const { labels } = this.program;
    const found =
      labels.find(({ name }) => name === label) ??
      labels.find(({ name }) => name.toLowerCase() === label.toLowerCase());
    return found?.address;
  }

  /** Returns the line that a cell was assembled from. */
  originOf(address: number): CellOrigin | undefined {
    const { lines } = this.program;
    let [low, high] = [0, lines.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((lines[middle]?.address ?? 0) <= address) low = middle + 1;
      else high = middle;
    }
    const made = lines[low - 1];
    return made && address < made.address + made.cells ? made : undefined;
  }
}
