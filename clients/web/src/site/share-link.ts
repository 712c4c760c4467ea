// A shared link holds all that it shows after its `#`, which a browser sends to no server. The
// format is in docs/site.md.
import { fromBase64, toBase64 } from "../../../wasm/src/base64";
import { maxExportBytes } from "../../../wasm/src/calls";
import type { Setup } from "../api/types";
import type { LoadSource } from "../protocol/steplab-dap";

export interface SharedProgram {
  name: string;
  path: string;
  isa: string;
  /** This describes an ISA that is not built in. It is left out where `history` has the same. */
  isaSource?: string;
  /** It is left out where the text is that of the program in `history`. */
  source?: string;
  loadSources?: LoadSource[];
  setup: Setup;
  /** The program was waiting for input, which an exported machine does not say. */
  isWaiting?: boolean;
  /** These are the bytes of an exported machine, which has the input and the step. */
  history?: Uint8Array<ArrayBuffer>;
}

async function pack(bytes: BlobPart): Promise<string> {
  const packed = new Blob([bytes]).stream().pipeThrough(new CompressionStream("deflate"));
  return toBase64(new Uint8Array(await new Response(packed).arrayBuffer()))
    .replaceAll("+", "-")
    .replaceAll("/", "_")
    .replaceAll("=", "");
}

async function unpack(text: string): Promise<Uint8Array<ArrayBuffer>> {
  // A short link can unpack to any size.
  let size = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, output) {
      if ((size += chunk.length) > maxExportBytes) throw new RangeError();
      output.enqueue(chunk);
    },
  });
  const unpacked = new Blob([fromBase64(text.replaceAll("-", "+").replaceAll("_", "/"))])
    .stream()
    .pipeThrough(new DecompressionStream("deflate"))
    .pipeThrough(limit);
  return new Uint8Array(await new Response(unpacked).arrayBuffer());
}

/** Gives the part of the link that follows the `#`. */
export async function encodeShared({ history, ...program }: SharedProgram): Promise<string> {
  // Some programs end a link before a last `-` or `_`, so a part that needs no packing comes last.
  const parts = [await pack(JSON.stringify(program)), history && (await pack(history)), "1"];
  return `share=${parts.filter(Boolean).join(".")}`;
}

function isText(value: unknown): value is string {
  return typeof value === "string";
}

/** Anyone can write a link, so only what a setup may hold is taken. The debugger checks the values. */
function setupOf({ input, io, set, call, origin, entry, ignorePrivilege }: Setup): Setup {
  const isPlain = (value: unknown) => isText(value) || typeof value === "number";
  const values = [[input].flat(), io, call, origin, entry, Object.values(set ?? {})].flat();
  if (!values.every((value) => value === undefined || isPlain(value))) throw new TypeError();
  const setup = {
    input,
    io,
    set,
    call,
    origin,
    entry,
    ignorePrivilege: ignorePrivilege === true || undefined,
  };
  return JSON.parse(JSON.stringify(setup)) as Setup;
}

function checkedFile({ name, source, base64 }: Record<string, unknown>): LoadSource {
  if (isText(name) && isText(source)) return { name, source };
  if (isText(name) && isText(base64)) return { name, base64: toBase64(fromBase64(base64)) };
  throw new TypeError();
}

/** Takes the value of `share` in a link. */
export async function decodeShared(text: string): Promise<SharedProgram> {
  const parts = text.split(".");
  const format = parts.pop() ?? "";
  if (/^\d{1,3}$/.test(format) && Number(format) > 1) {
    throw new Error("A newer Steplab has made this link. Reload the page while you are online.");
  }
  try {
    const [description, history] = await Promise.all(parts.slice(0, 2).map(unpack));
    const { name, path, isa, isaSource, source, loadSources, setup, isWaiting } = JSON.parse(
      new TextDecoder().decode(description),
    );
    const hasProgram = isText(source) || (source === undefined && history);
    if (format !== "1" || ![name, path, isa, isaSource ?? ""].every(isText) || !hasProgram)
      throw new TypeError();
    return {
      name,
      path,
      isa,
      isaSource: isaSource ?? undefined,
      source,
      loadSources: loadSources?.map(checkedFile),
      setup: setupOf(setup),
      isWaiting: isWaiting === true,
      history,
    };
  } catch (failure) {
    throw new Error(
      "The link is damaged. Part of it may have been cut off on its way, so ask for it again.",
      { cause: failure },
    );
  }
}
