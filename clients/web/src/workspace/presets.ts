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

/** Each cell of an exercise's array is a preset, and a long list would crowd out the program. */
function summarisePresets(presets: Setup["set"]): string {
  const count = Object.keys(presets ?? {}).length;
  return count > 8 ? `${count} values, which Options lists` : describePresets(presets);
}

/** Returns an empty string for a run that begins as the program says. */
export function describeSetup({ input, set, call, origin, ignorePrivilege }: Setup): string {
  const parts = [
    call && `a call of ${call}`,
    input?.length && `input ${String(input).trim()}`,
    summarisePresets(set),
    origin !== undefined && `origin ${origin}`,
    ignorePrivilege && "privilege ignored",
  ];
  return parts.filter(Boolean).join(" and ");
}
