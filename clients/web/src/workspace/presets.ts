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

/** The cells of an array are named `list`, `[list+1]`, `[list+2]` and so on. */
function inArrayOrder(one: string, other: string): number {
  const split = (place: string) => {
    const [, label = "", offset = 0] = /^\[?(.*?)([+-]\d+)?\]?$/s.exec(place) ?? [];
    return { label, offset: Number(offset) };
  };
  const [first, second] = [split(one), split(other)];
  return first.label.localeCompare(second.label, "en") || first.offset - second.offset;
}

export function describeInput(input: Setup["input"]): string {
  return Array.isArray(input) ? input.join(" ") : (input ?? "");
}

export function describePresets(presets: Setup["set"]): string {
  return Object.entries(presets ?? {})
    .sort(([one], [other]) => inArrayOrder(one, other))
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
    input?.length && `input ${describeInput(input).trim()}`,
    summarisePresets(set),
    origin !== undefined && `origin ${origin}`,
    ignorePrivilege && "privilege ignored",
  ];
  return parts.filter(Boolean).join(" and ");
}
