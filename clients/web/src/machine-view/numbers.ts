import type { IsaDescription, Range } from "../protocol/steplab-dap";

/** People write the values of such a range, as -999 to 999, only with a sign and digits. */
export function hasSignAndMagnitude({ signed, count }: Range): boolean {
  return signed && !Number.isInteger(Math.log2(count));
}

/** Returns the number that a value's digits spell. */
export function writtenNumber(range: Range, value: number): number {
  return hasSignAndMagnitude(range) ? numberOf(range, value) : value;
}

/** Returns zero-padded digits in the ISA's radix: `00FF`, `042`, `-042`. */
export function digitsOf(isa: IsaDescription, range: Range, value: number, prefix = ""): string {
  const number = writtenNumber(range, value);
  const digits = Math.abs(number).toString(isa.radix).toUpperCase().padStart(range.digits, "0");
  return (number < 0 ? "-" : "") + prefix + digits;
}

/** Returns the length of the longest text that `digitsOf` gives. */
export function widthOf(range: Range): number {
  return range.digits + (hasSignAndMagnitude(range) ? 1 : 0);
}

export function addressDigits(isa: IsaDescription, address: number): string {
  return address.toString(isa.radix).toUpperCase().padStart(isa.addressDigits, "0");
}

/** Returns the prefix that makes an expression read digits in the ISA's radix. */
export function radixPrefix(isa: IsaDescription): string {
  return isa.radix === 16 ? "0x" : "";
}

/** Returns a value as a number, which is negative in the upper half of a signed range. */
export function numberOf(range: Range, value: number): number {
  return range.signed && value >= range.count / 2 ? value - range.count : value;
}

/** Returns the bits in groups of four, or undefined when the range is not a power of two. */
export function bitsOf(range: Range, value: number): string | undefined {
  const width = Math.log2(range.count);
  if (!Number.isInteger(width)) return undefined;
  return value
    .toString(2)
    .padStart(width, "0")
    .replace(/\B(?=(\d{4})+$)/g, " ");
}

/** Returns the value as a character, if it is a printable one in every encoding. */
export function characterOf(range: Range, value: number): string | undefined {
  const code = writtenNumber(range, value);
  return code >= 0x20 && code < 0x7f ? String.fromCharCode(code) : undefined;
}

/** Reads an address as the grid shows it, with or without its prefix. */
export function parseAddress(isa: IsaDescription, text: string): number | undefined {
  const [, prefix, digits = ""] = /^(0?x)?([0-9a-f]+)$/i.exec(text) ?? [];
  const radix = prefix ? 16 : isa.radix;
  if (!digits || [...digits].some((digit) => Number.isNaN(parseInt(digit, radix)))) return;
  const address = parseInt(digits, radix);
  return address < isa.cellCount ? address : undefined;
}
