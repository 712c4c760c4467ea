import type { ChangeSet, Line, Text } from "@codemirror/state";

interface Edit {
  changes: ChangeSet;
  before: Text;
  after: Text;
}

/** The neighbours at these distances tell a line from other lines with the same text. */
const nearby = [-2, -1, 1, 2];

/** Returns the numbers of the whole lines that an edit removes, and of those that it inserts. */
function rewrittenLines({ changes, before, after }: Edit) {
  const removed = new Set<number>();
  const inserted: number[] = [];
  changes.iterChangedRanges((fromA, toA, fromB, toB) => {
    // A change within one line only edits that line, even if it replaces all of it.
    if (before.lineAt(fromA).number === before.lineAt(toA).number && fromA !== toA) return;
    for (const line of linesWithin(before, fromA, toA)) removed.add(line);
    for (const line of linesWithin(after, fromB, toB)) inserted.push(line);
  });
  return { removed, inserted };
}

function* linesWithin(text: Text, from: number, to: number): Generator<number> {
  if (from === to) return;
  for (let number = text.lineAt(from).number; number <= text.lineAt(to).number; number++) {
    const line = text.line(number);
    if (line.to <= to && line.from + indentOf(line) >= from) yield number;
  }
}

function indentOf({ text }: Line): number {
  return text.length - text.trimStart().length;
}

/**
 * Gives the function that tells where a line is after an edit, or that it is gone. Moving a line or
 * pasting over it takes it out and puts it in again, so such a line is found by its text.
 */
export function followLines(edit: Edit): (line: number) => number | undefined {
  const { changes, before, after } = edit;
  const { removed, inserted } = rewrittenLines(edit);
  const trimmedLine = (text: Text, line: number) =>
    line >= 1 && line <= text.lines ? text.line(line).text.trim() : "";

  const findAgain = (line: number): number | undefined => {
    if (!removed.has(line)) return after.lineAt(changes.mapPos(before.line(line).to, -1)).number;
    const content = trimmedLine(before, line);
    const duplicates = [...removed].filter((each) => trimmedLine(before, each) === content);
    const found = inserted.filter((each) => content !== "" && trimmedLine(after, each) === content);
    if (found.length === duplicates.length) return found[duplicates.indexOf(line)];
    // A copy has come or gone, so the lines around tell which one this is.
    const sameNeighbours = (old: number, candidate: number) =>
      nearby.filter((by) => trimmedLine(before, old + by) === trimmedLine(after, candidate + by))
        .length;
    const candidate = bestOf(found, (each) => sameNeighbours(line, each));
    const bestMatch =
      candidate && bestOf([line, ...duplicates], (each) => sameNeighbours(each, candidate));
    return bestMatch === line ? candidate : undefined;
  };

  return (line) => {
    const same = findAgain(line);
    if (same !== undefined || line === 1 || line === before.lines) return same;
    // A line that a paste changed is matched with the most similar line between its two neighbours.
    const [above, below] = [findAgain(line - 1), findAgain(line + 1)];
    if (above === undefined || below === undefined) return undefined;
    const between = inserted.filter((each) => each > above && each < below);
    return bestOf(between, (each) =>
      sharedStart(trimmedLine(before, line), trimmedLine(after, each)),
    );
  };
}

/** Returns the first line with the highest score. */
function bestOf(lines: number[], score: (line: number) => number): number | undefined {
  return lines.reduce<number | undefined>(
    (best, line) => (best === undefined || score(line) > score(best) ? line : best),
    undefined,
  );
}

function sharedStart(one: string, other: string): number {
  let length = 0;
  while (length < one.length && one[length] === other[length]) length++;
  return length;
}
