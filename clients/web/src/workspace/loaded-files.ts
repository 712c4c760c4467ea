// A loaded file is one that is put into memory before the program: more source, an image or symbols.
import { fromBase64 } from "../../../wasm/src/base64";
import type { LoadSource, OtherFile, ProgramDescription } from "../protocol/steplab-dap";
import { base64Of, baseName } from "../shell/files";
import { withPlainLineEnds } from "./draft";

export async function loadSourceOf(file: File): Promise<LoadSource> {
  return { name: file.name, base64: await base64Of(file) };
}

/** A file takes the place of an older one of its name, and the rest are loaded last. */
export function withFiles(old: LoadSource[], added: LoadSource[]): LoadSource[] {
  return [...new Map([...old, ...added].map((file) => [baseName(file.name), file])).values()];
}

export function contentOf(file: LoadSource): Blob {
  return new Blob(["source" in file ? file.source : fromBase64(file.base64)]);
}

/** The page names a file without its folder, which a stored machine need not keep. */
export function findOther(program: ProgramDescription | undefined, name: string) {
  return program?.others?.find((other) => nameOfOther(other) === name);
}

export function nameOfOther({ path }: OtherFile): string {
  return baseName(path);
}

/** Gives the text of a file that the machine does not have, which is empty for a binary image. */
export function textOfSource(file: LoadSource): string {
  const text = "source" in file ? file.source : new TextDecoder().decode(fromBase64(file.base64));
  return text.includes("\0") ? "" : withPlainLineEnds(text);
}
