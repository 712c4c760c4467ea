import { existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";

import { findIsaComment } from "../src/isas/comment";
import { describedLanguage } from "../src/language/described-language";
import { sharedExtensions } from "../src/language/shared-extensions";
import type { Language } from "../src/language/languages";
import { makeGrammar, scopeOf, type Isa } from "./grammar";

/** Assembly is columns rather than nested blocks, and the language server knows every word. */
const editorDefaults = {
  "editor.guides.indentation": false,
  "editor.stickyScroll.enabled": false,
  "editor.inlayHints.fontSize": 11,
  "editor.inlayHints.padding": true,
  // The list opens under nearly every word, and with an entry selected it would take Enter and Tab.
  "editor.suggest.selectionMode": "never",
  // A described ISA has no other colours, and not every theme asks for these.
  "editor.semanticHighlighting.enabled": true,
  "editor.wordBasedSuggestions": "off",
};

const isOwnExtension = (extension: string) => !sharedExtensions.includes(extension);

export function languageOf(isa: Isa): Language {
  return {
    id: `steplab-${isa.id}`,
    isa: isa.id,
    family: isa.family,
    title: isa.title,
    extensions: isa.id === isa.family ? isa.extensions.filter(isOwnExtension) : [],
  };
}

function makeEditingRules(isa: Pick<Isa, "style" | "comments">): object {
  const pairs = isa.style === "tokens" ? ["[]", '""', "''"] : [];
  return {
    comments: { lineComment: isa.comments[0] },
    autoClosingPairs: pairs.map(([open, close]) => ({ open, close, notIn: ["comment", "string"] })),
    wordPattern: { pattern: "[\\p{L}\\p{N}_.$]+", flags: "u" },
  };
}

function isaComment({ comments, id }: Isa): string {
  return `${comments[0]} isa: ${id}`;
}

/** Makes snippets for the comment that names the ISA, and for each of its example programs. */
function makeSnippets(isa: Isa, examples: string): object {
  const snippets: Record<string, object> = {
    [`Use ${isa.title}`]: { prefix: "isa", body: [isaComment(isa), "$0"] },
  };
  for (const id of new Set([isa.family, isa.id])) {
    const folder = path.join(examples, id);
    for (const file of existsSync(folder) ? readdirSync(folder).sort() : []) {
      const { name, ext } = path.parse(file);
      if (ext !== isa.extensions[0]) continue;
      const text = readFileSync(path.join(folder, file), "utf8");
      // A dialect also gets those of its family's examples that name it.
      if (id !== isa.id && findIsaComment(text)?.word !== isa.id) continue;
      snippets[`Example: ${name}`] = {
        prefix: `example-${name}`,
        body: text.replace(/[$\\]/g, "\\$&").split("\n"),
        isFileTemplate: true,
      };
    }
  }
  return snippets;
}

/** Returns what the ISAs add to the manifest's `contributes`, and the files that this names. */
export function contributeLanguages(isas: Isa[], examples: string) {
  const files = new Map<string, object>();
  const entries = isas.map((isa) => {
    const { id, extensions } = languageOf(isa);
    const file = (kind: string, content: object) => {
      const name = `./languages/${isa.id}.${kind}.json`;
      files.set(name, content);
      return name;
    };
    return {
      language: {
        id,
        aliases: [isa.title],
        extensions,
        // The debugger gives this type to a program that the editor has no file for.
        mimetypes: [`text/x-${id}`],
        configuration: file("editing", makeEditingRules(isa)),
      },
      grammar: { language: id, scopeName: scopeOf(isa), path: file("grammar", makeGrammar(isa)) },
      snippets: { language: id, path: file("snippets", makeSnippets(isa, examples)) },
    };
  });
  // A described ISA has no grammar: the language server colours it, and its comment sign is set later.
  const described = {
    id: describedLanguage.id,
    aliases: [describedLanguage.title],
    configuration: "./languages/described.editing.json",
  };
  files.set(described.configuration, makeEditingRules({ style: "tokens", comments: [";"] }));
  const languages = [...entries.map((entry) => entry.language), described];
  const ids = languages.map(({ id }) => id);
  const contributes = {
    languages,
    grammars: entries.map((entry) => entry.grammar),
    snippets: entries.map((entry) => entry.snippets),
    breakpoints: ids.map((language) => ({ language })),
    configurationDefaults: Object.fromEntries(ids.map((id) => [`[${id}]`, editorDefaults])),
  };
  return { ids, contributes, files };
}
