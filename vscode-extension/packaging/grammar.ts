/** An entry of `steplab isas --json`, as far as the extension reads it. */
export interface Isa {
  id: string;
  /** The id of the ISA that this is a dialect of, or its own. */
  family: string;
  title: string;
  extensions: string[];
  /** With `words`, a label can hold any sign and no operand is a register or a string. */
  style: "tokens" | "words";
  /** These start a comment, and the preferred one comes first. */
  comments: string[];
  /** These start one only where a word would begin. */
  wordComments: string[];
  labelEnds: string[];
  directives: string[];
  keywords: string[];
  registers: { name: string; aliases: string[] }[];
  instructions: { mnemonic: string }[];
}

function anyOf(texts: string[]): string {
  if (texts.length === 0) return "(?!)";
  const longestFirst = [...new Set(texts)].sort((a, b) => b.length - a.length);
  return `(?:${longestFirst.map((text) => text.replace(/[^\w]/g, "\\$&")).join("|")})`;
}

export function scopeOf(isa: Isa): string {
  return `source.steplab.${isa.id}`;
}

/** The TextMate grammar of one ISA. A mnemonic counts only where a statement begins. */
export function makeGrammar(isa: Isa): object {
  const isWords = isa.style === "words";
  const comment = `${anyOf(isa.comments)}|(?<![^\\s,])${anyOf(isa.wordComments)}`;
  const letter = isWords ? `(?:(?!${comment})[^\\s,])` : "[\\w.]";
  const whole = (texts: string[]) => `(?i:${anyOf(texts)})(?!${letter})`;

  const mnemonic = whole(isa.instructions.map((instruction) => instruction.mnemonic));
  const directive = whole(isa.directives);
  const operation = `(?:${mnemonic}|${directive})`;
  const endedLabel = `(?!\\d)(${letter}+?)\\s*${anyOf(isa.labelEnds)}`;
  const bareLabel = `(?!\\d|${operation})(${letter}+)(?=\\s+${operation})`;
  const registers = isa.registers.flatMap(({ name, aliases }) => [name, ...aliases]);

  return {
    scopeName: scopeOf(isa),
    patterns: [
      { name: "comment.line", match: `(?:${comment}).*` },
      {
        match: `^\\s*(?=\\S)(?:${endedLabel}|${bareLabel})?\\s*(?:(${mnemonic})|(${directive}))?(?<=\\S|\\S\\s)`,
        captures: {
          1: { name: "entity.name.function.label" },
          2: { name: "entity.name.function.label" },
          3: { name: "keyword.control.mnemonic" },
          4: { name: "storage.type.directive" },
        },
      },
      ...(isWords
        ? []
        : [
            { name: "string.quoted.double", match: `"(?:\\\\.|[^"\\\\])*"?` },
            { name: "string.quoted.single", match: `'(?:\\\\.|[^'\\\\])*'` },
            { name: "variable.language.register", match: whole(registers) },
          ]),
      { name: "constant.language", match: whole(isa.keywords) },
      { name: "constant.numeric", match: "(?:#?[-+]?\\d|\\$\\h)\\w*" },
      { name: "variable.other.label", match: `${letter}+` },
    ],
  };
}
