/** The extension's binary for this platform has this name, if there is one. */
export const bundledBinary = `steplab-${process.platform}-${process.arch}`;
