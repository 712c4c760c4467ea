import * as vscode from "vscode";

import { baseName, extensionOf } from "../files";

/** An ISA as a language of the editor. */
export interface Language {
  /** The editor's language id. */
  id: string;
  isa: string;
  family: string;
  title: string;
  /** This is empty for a dialect, since a file's extension tells only the family. */
  extensions: string[];
}

/** This is filled in from `steplab isas --json` when the extension is packaged. */
declare const STEPLAB_LANGUAGES: Language[];
export const languages = STEPLAB_LANGUAGES;

/** This maps a URI to the ISA that the file's content suggested, which only sets the colours. */
const guesses = new Map<string, string>();

export function languageOf(document: vscode.TextDocument): Language | undefined {
  return languages.find((language) => language.id === document.languageId);
}

export function wasGuessed(document: vscode.TextDocument): boolean {
  return guesses.has(document.uri.toString());
}

/** Returns the ISA that the user picked as the language mode. Without one, the file decides. */
export function chosenIsa(document: vscode.TextDocument): string | undefined {
  const language = languageOf(document);
  if (!language || guesses.get(document.uri.toString()) === language.isa) return undefined;
  const extension = extensionOf(document.uri.path).toLowerCase();
  return language.extensions.includes(extension) ? undefined : language.isa;
}

export async function setIsa(document: vscode.TextDocument, isa: string, how: "guess" | "choice") {
  const language = languages.find((candidate) => candidate.isa === isa);
  if (!language) return;
  if (how === "guess") guesses.set(document.uri.toString(), isa);
  else guesses.delete(document.uri.toString());
  await vscode.languages.setTextDocumentLanguage(document, language.id);
}

/** Asks which machine a file is for. Resolves to false when the user declines. */
export async function askForIsa(document: vscode.TextDocument): Promise<boolean> {
  const picked = await vscode.window.showQuickPick(
    languages.map(({ title, isa }) => ({ label: title, description: isa })),
    {
      placeHolder: `Which machine is ${baseName(document.uri.path)} written for?`,
      matchOnDescription: true,
    },
  );
  if (picked) await setIsa(document, picked.description, "choice");
  return picked !== undefined;
}
