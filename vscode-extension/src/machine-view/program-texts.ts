import type { ProgramDescription } from "../../../clients/web/src/protocol/steplab-dap";

/** VS Code and Steplab may decode a file differently, and VS Code makes its line ends alike. */
export function comparable(text: string): string {
  return text
    .replace(/\r\n?/g, "\n")
    .replace(/[^\n -~]/g, "")
    .trimEnd();
}

/**
 * Tells which of a machine's files an editor shows. It goes by the text and not by the name, since
 * the machine's line numbers hold only until the text is edited.
 */
export class ProgramTexts {
  private readonly texts: string[];

  constructor(program?: ProgramDescription) {
    const files = program ? [program, ...(program.others ?? [])] : [];
    this.texts = files.map(({ text }) => comparable(text));
  }

  /** The program's own file is 0, and the others count from 1 as in a `Position`. */
  fileOf(document: { getText(): string }): number | undefined {
    const file = this.texts.length > 0 ? this.texts.indexOf(comparable(document.getText())) : -1;
    return file < 0 ? undefined : file;
  }
}
