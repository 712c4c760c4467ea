import type { Isa, Machine } from "../api/types";
import { extensionOf, safeFileName } from "../shell/files";

/** The assembler looks for a comment that names the ISA in this many lines. */
const headLines = 30;
const isaComment = /(?<=[;#/][;#/,\s]*isa\s*:\s*)[\w-]+/i;

/** A program as a file that bears its name, and that opens again as the same machine's. */
export function sourceFileOf(
  machine: Pick<Machine, "name" | "isa" | "path">,
  text: string,
  isas: Isa[],
) {
  const isa = isas.find(({ id }) => id === machine.isa);
  const own = extensionOf(machine.path);
  const extension = !isa || isa.extensions.includes(own.toLowerCase()) ? own : isa.extensions[0];
  const stem = safeFileName(machine.name);
  const isNamed = extension && stem.toLowerCase().endsWith(extension.toLowerCase());
  return { name: isNamed ? stem : stem + extension, text: isa ? namingIsa(text, isa) : text };
}

function namingIsa(text: string, isa: Isa): string {
  const lines = text.split("\n");
  const at = lines.slice(0, headLines).findIndex((line) => isaComment.test(line));
  if (at < 0) return isa.needsComment ? `${isa.comment} isa: ${isa.id}\n${text}` : text;
  return lines
    .map((line, index) => (index === at ? line.replace(isaComment, isa.id) : line))
    .join("\n");
}
