// `steplab gdb` starts gdb, which starts this program again as its stub. On Windows gdb splits the
// stub's command line itself, and elsewhere it gives it to the user's shell. No quoting carries
// every text through all of those, so the stub's arguments go by the environment.

const stubFlag = "--stub";

/** gdb takes a backslash for an escape, and Windows is content with slashes. */
function withSlashes(file: string): string {
  return file.replaceAll("\\", "/");
}

export function pluginCommand(file: string, isWindows: boolean): string {
  return `source ${isWindows ? withSlashes(file) : file}`;
}

/** `words` start this program. The command works only with the environment that comes with it. */
export function stubCommand(words: string[], args: string[], isWindows: boolean) {
  const environment: Record<string, string> = { STEPLAB_STUB: JSON.stringify(args) };
  const quoted = words.map((word, index) => {
    // A path of Windows has no quotation mark. Cygwin's gdb has a shell, which minds the other two.
    if (isWindows) return `"${withSlashes(word).replace(/[$`]/g, "\\$&")}"`;
    environment[`STEPLAB_STUB_${index}`] = word;
    return `"$STEPLAB_STUB_${index}"`;
  });
  return { command: [...(isWindows ? [] : ["exec"]), ...quoted, stubFlag].join(" "), environment };
}

/** Gives the real arguments, if this process was started by a `stubCommand`. */
export function stubArguments(args: string[], env: NodeJS.ProcessEnv): string[] | undefined {
  const isStub = args.length === 1 && args[0] === stubFlag;
  return isStub && env.STEPLAB_STUB ? (JSON.parse(env.STEPLAB_STUB) as string[]) : undefined;
}
