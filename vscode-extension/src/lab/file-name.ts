/** This leaves room for a number and an extension within any file system's limit. */
const maxStemLength = 60;

/** Gives a name that is no path, no hidden file, and nothing that a launch would expand. */
export function fileNameFrom(name: string, extension: string): string {
  const stem = [...name].slice(0, maxStemLength).join("");
  return `${stem}${extension}`.replace(/^\.|[^\p{L}\p{N}_. -]/gu, "-");
}
