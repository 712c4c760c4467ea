import type { InFile, ProgramDescription } from "../protocol/steplab-dap";

export interface CellOrigin extends InFile {
  line: number;
  isCode: boolean;
}

/** A block that begins this soon after another comes into view with it. */
const maxGapInBlock = 32;

/** Looks up the labels and the source line of an address. */
export class ProgramMap {
  private readonly labels = new Map<number, string>();
  private readonly linesOfFiles: string[][] = [];
  /** These labels are not the operating system's. */
  readonly userLabels: ProgramDescription["labels"];
  /** The user's cells begin at these addresses, each far from the cells before it. */
  readonly blocks: number[] = [];

  constructor(private readonly program: ProgramDescription) {
    const isUsers = ({ file = 0 }: InFile) => !program.others?.[file - 1]?.isSystem;
    this.userLabels = program.labels.filter(isUsers);
    let end = -Infinity;
    for (const { address, cells } of program.lines.filter(isUsers)) {
      if (address > end + maxGapInBlock) this.blocks.push(address);
      end = address + cells;
    }
    for (const { address, name } of program.labels) {
      const earlier = this.labels.get(address);
      this.labels.set(address, earlier === undefined ? name : `${earlier}, ${name}`);
    }
  }

  labelAt(address: number): string | undefined {
    return this.labels.get(address);
  }

  /** Looks for the exact name first, and then ignores case. The user's labels come first. */
  addressOf(label: string): number | undefined {
    const labels = [...this.userLabels, ...this.program.labels];
    const found =
      labels.find(({ name }) => name === label) ??
      labels.find(({ name }) => name.toLowerCase() === label.toLowerCase());
    return found?.address;
  }

  /** Returns a line as it was written, with each run of spaces made one. */
  textOfLine({ line = 0, file = 0 }: InFile & { line?: number }): string {
    const { text } = this.program.others?.[file - 1] ?? this.program;
    const lines = (this.linesOfFiles[file] ??= text.split("\n"));
    return lines[line - 1]?.trim().replace(/\s+/g, " ") ?? "";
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
