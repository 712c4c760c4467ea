import type * as Fs from "node:fs";
import type { PlatformPath } from "node:path";
import { getSystemErrorMap } from "node:util";

/** Words a failure as the C library does, such as "No such file or directory". */
export function causeOf({ errno, code, message }: NodeJS.ErrnoException): string {
  if (code === "EISDIR") return "Is a directory";
  const words = getSystemErrorMap().get(errno ?? 0)?.[1];
  return words?.replace(/^./, (first) => first.toUpperCase()) ?? message;
}

function kindOf(file: Fs.Stats | Fs.Dirent): string {
  if (file.isSymbolicLink()) return "link";
  return file.isFile() ? "file" : file.isDirectory() ? "folder" : "other";
}

/** Answers what ../cli/files.cpp asks. A test can give it the paths of another system. */
export function fileRequests(fs: typeof Fs, path: PlatformPath) {
  /** Node's own `join` would tidy the path, and a report must name a file as the user did. */
  function joinPath(folder: string, name: string): string {
    if (folder === "" || path.isAbsolute(name)) return name;
    const hasSeparator = folder.endsWith("/") || folder.endsWith(path.sep);
    return folder + (hasSeparator ? "" : path.sep) + name;
  }

  return {
    joinPath,
    normalPath: path.normalize,
    realPath: fs.realpathSync,
    splitPath(whole: string) {
      const { dir, base, name } = path.parse(whole);
      return { folder: dir, name: base, stem: name };
    },
    /** Only Windows has a current folder for each drive, and ignores links when it meets `..`. */
    absolutePath: (name: string) =>
      path.sep === "\\" ? path.resolve(name) : joinPath(path.resolve(), name),

    kindOfFile: (name: string) => kindOf(fs.statSync(name)),
    areOneFile(one: string, other: string) {
      // The number of a file on Windows has more bits than a plain number holds.
      const [a, b] = [fs.statSync(one, { bigint: true }), fs.statSync(other, { bigint: true })];
      // Some shared drives give every file the number 0.
      if (a.ino === 0n) return path.relative(one, other) === "";
      return a.dev === b.dev && a.ino === b.ino;
    },
    listFolder: (folder: string) =>
      fs
        .readdirSync(folder, { withFileTypes: true })
        .map((entry) => ({ name: entry.name, kind: kindOf(entry) })),
    makeFolders: (folder: string) => void fs.mkdirSync(folder, { recursive: true }),

    /** Reads no more than `size` bytes, since the file may be a film, or a device with no end. */
    readStart(name: string, size: number) {
      const buffer = Buffer.allocUnsafe(size);
      const file = fs.openSync(name, "r");
      try {
        let length = 0;
        for (let count = 1; count > 0 && length < size; length += count) {
          count = fs.readSync(file, buffer, length, size - length, null);
        }
        return buffer.toString("base64", 0, length);
      } finally {
        fs.closeSync(file);
      }
    },
    write: (name: string, base64: string) => fs.writeFileSync(name, base64, "base64"),
  };
}
