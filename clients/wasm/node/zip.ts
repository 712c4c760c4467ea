import { readFileSync, statSync } from "node:fs";

import AdmZip from "adm-zip";

/** Answers what ../cli/zip.cpp asks. Names go as base64 too, since they may be in any encoding. */
export function zipRequests() {
  const archives = new Map<number, AdmZip.IZipEntry[]>();
  let lastHandle = 0;

  function open(bytes: Buffer) {
    const entries = new AdmZip(bytes, { noSort: true }).getEntries();
    archives.set(++lastHandle, entries);
    return {
      handle: lastHandle,
      size: bytes.length,
      entries: entries.map(({ rawEntryName, header }) => ({
        name: rawEntryName.toString("base64"),
        size: Math.min(header.size, Number.MAX_SAFE_INTEGER),
        // The upper half holds a Unix mode.
        isLink: ((header.attr >>> 16) & 0o170000) === 0o120000,
        isEncrypted: header.encrypted,
      })),
    };
  }

  return {
    openZipFile(path: string) {
      if (!statSync(path).isFile()) throw new Error("it is not an ordinary file");
      return open(readFileSync(path));
    },
    openZipBytes: (base64: string) => open(Buffer.from(base64, "base64")),
    readZipEntry(handle: number, index: number) {
      const entry = archives.get(handle)?.[index];
      const bytes = entry?.getData();
      if (!bytes || bytes.length !== entry?.header.size) throw new Error("its size is wrong");
      return bytes.toString("base64");
    },
    closeZip: (handle: number) => archives.delete(handle),
  };
}
