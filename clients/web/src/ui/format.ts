export function messageOf(failure: unknown): string {
  return failure instanceof Error ? failure.message : String(failure);
}

/** Returns, for example, "1,024". */
export function formatNumber(number: number): string {
  return number.toLocaleString("en");
}

/** Returns, for example, "1 step" or "1,024 steps". */
export function formatCount(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** It rounds down, so that unfinished work never shows 100%. */
export function formatPercent(fraction: number): string {
  return `${Math.floor(fraction * 100)}%`;
}

/** Builds a `class` attribute from the names that apply. */
export function classes(...names: (string | false | undefined)[]): string {
  return names.filter(Boolean).join(" ");
}

/** The server's messages have no capital letter and no full stop. */
export function sentence(text = ""): string {
  return text.replace(/^./, (first) => first.toUpperCase()).replace(/[^.?]$/, "$&.");
}
