import * as vscode from "vscode";

import type { Lab } from "../lab/lab";
import type { Assigner } from "./assigner";
import { askForIsa, forgetLanguage, languageOf, setIsa, wasGuessed } from "./languages";
import type { LanguageService } from "./service";

/** This is far more than a program for these machines has. A larger text file is a log or data. */
const maxGuessedLines = 10_000;

/** Gives a language to the `.txt` and `.asm` files that most students keep their programs in. */
export class Detection {
  /** Each file is looked at once, so that a user can take a wrong guess back. */
  private readonly seen = new Set<string>();

  constructor(
    private readonly service: LanguageService,
    private readonly assigner: Assigner,
    private readonly lab: Lab,
  ) {}

  /** Call it for each file that comes into view. */
  async onVisible(document: vscode.TextDocument): Promise<void> {
    await this.assigner.update(document);
    if (languageOf(document)) return this.service.start();
    const key = document.uri.toString();
    if (
      !this.assigner.mayLookAt(document) ||
      document.lineCount > maxGuessedLines ||
      !/\.(asm|txt)$/i.test(document.uri.path) ||
      this.seen.has(key)
    ) {
      return;
    }
    this.seen.add(key);
    await this.guess(document, "unasked").catch(() => this.seen.delete(key));
  }

  /** A file that was empty when it was opened may be a program once it is saved. */
  async onSaved(document: vscode.TextDocument): Promise<void> {
    if (!wasGuessed(document)) this.seen.delete(document.uri.toString());
    await this.onVisible(document);
  }

  onClosed(document: vscode.TextDocument): void {
    // A change of language also sends a close event, but the document stays open.
    if (!document.isClosed) return;
    this.seen.delete(document.uri.toString());
    forgetLanguage(document);
  }

  /** Makes sure that a file about to run has a language. It is false if the user declines. */
  async require(document: vscode.TextDocument): Promise<boolean> {
    await this.assigner.update(document, "asked");
    if (languageOf(document)) return true;
    return (await this.guess(document, "asked")) || this.choose(document);
  }

  /** Lets the user pick a file's ISA. It is false if the user declines. */
  async choose(document: vscode.TextDocument): Promise<boolean> {
    if (!(await askForIsa(document, this.lab.isas.value ?? []))) return false;
    await this.assigner.update(document);
    return true;
  }

  /** Nearly any list of numbers fits some ISA, so a `.txt` file needs evidence until it is run. */
  private async guess(document: vscode.TextDocument, how: "asked" | "unasked"): Promise<boolean> {
    const { isa, isEvident } = await this.service.detectIsa(document.uri.path, document.getText());
    if (!isa || (how === "unasked" && !isEvident && /\.txt$/i.test(document.uri.path)))
      return false;
    if (!languageOf(document)) await setIsa(document, isa, "guess");
    return true;
  }
}
