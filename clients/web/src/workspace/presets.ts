import type { Setup } from "../api/types";

/** Reads `x = 5, [0x10] = 0xFF`. The server judges the places and the values. */
export function parsePresets(text: string): Record<string, string> {
  const pairs = text
    .split(",")
    .filter((pair) => pair.trim())
    .map((pair) => {
      const [, place, value] = /^\s*(\S.*?)\s*=\s*([^=\s]+)\s*$/.exec(pair) ?? [];
      if (!place || !value) throw new Error(`“${pair.trim()}” should look like x = 5.`);
      return [place, value];
    });
  return Object.fromEntries(pairs) as Record<string, string>;
}

export function describePresets(presets: Setup["set"]): string {
  return Object.entries(presets ?? {})
    .map(([place, value]) => `${place} = ${value}`)
    .join(", ");
}

/** Returns an empty string for a run that begins as the program says. */
export function describeSetup({ input, set, call, origin, ignorePrivilege }: Setup): string {
  const parts = [
    call && `a call of ${call}`,
    input?.length && `input ${String(input).trim()}`,
    describePresets(set),
    origin !== undefined && `origin ${origin}`,
    ignorePrivilege && "privilege ignored",
  ];
  return parts.filter(Boolean).join(" and ");
}
