import type {
  Description,
  MachineState,
  Place,
  Position,
  Range,
  Window,
} from "../protocol/steplab-dap";
import { baseName } from "../shell/files";
import type { MachineData } from "./model";
import { addressDigits } from "./numbers";

export function samePlace(one: Place, other: Place | undefined): boolean {
  if (!other) return false;
  if ("register" in one) return "register" in other && one.register === other.register;
  return "address" in other && one.address === other.address;
}

/** Returns -1 for a cell. */
export function registerIndex({ isa }: Description, place: Place): number {
  return "register" in place ? isa.registers.findIndex(({ name }) => name === place.register) : -1;
}

export function rangeOf(description: Description, place: Place): Range {
  return (
    description.isa.registers[registerIndex(description, place)]?.range ?? description.isa.cell
  );
}

/** Returns undefined for a cell outside the windows that were fetched. */
export function cellAt(state: MachineState, address: number): number | undefined {
  for (const { start, cells } of state.windows) {
    if (address >= start && address < start + cells.length) return cells[address - start];
  }
  return undefined;
}

export function valueAt({ description, state }: MachineData, place: Place): number | undefined {
  return "address" in place
    ? cellAt(state, place.address)
    : state.registers[registerIndex(description, place)];
}

export function justChanged(state: MachineState, place: Place): boolean {
  return state.changed.some((change) => samePlace(place, change.place));
}

/** Returns a name such as `AC` or `M[104]`. */
export function nameOf({ isa }: Description, place: Place): string {
  return "register" in place
    ? place.register.toUpperCase()
    : `M[${addressDigits(isa, place.address)}]`;
}

/** Returns "line 12" or "line 12 of lib.asm", or the address of an instruction with no line. */
export function positionName({ isa, program }: Description, position: Partial<Position>): string {
  const { line, file = 0, address } = position;
  const other = program.others?.[file - 1];
  if (line) return other ? `line ${line} of ${baseName(other.path)}` : `line ${line}`;
  return address === undefined ? "" : `address ${addressDigits(isa, address)}`;
}

/** Ranges that are this close together are cheaper to fetch as one window. */
const maxJoinedGap = 32;

/** Returns windows that hold as many of the ranges as the limits allow, lowest addresses first. */
export function coveringWindows(ranges: Window[], maxWindows: number, maxCells: number): Window[] {
  const windows: Window[] = [];
  let cells = 0;
  for (const { start, count } of [...ranges].sort((one, other) => one.start - other.start)) {
    const last = windows.at(-1);
    const lastEnd = last ? last.start + last.count : -Infinity;
    const joinsLast = last && start <= lastEnd + maxJoinedGap;
    const growth = joinsLast ? Math.max(start + count - lastEnd, 0) : count;
    cells += growth;
    if (cells > maxCells || (!joinsLast && windows.length === maxWindows)) break;
    if (joinsLast) last.count += growth;
    else windows.push({ start, count });
  }
  return windows;
}
