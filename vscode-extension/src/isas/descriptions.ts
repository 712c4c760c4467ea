// A course describes its own machine in a TOML file. The extension reads that file and sends its
// text, since neither the WebAssembly build nor a lab can open it.
import * as vscode from "vscode";

import { toBase64 } from "../../../clients/wasm/src/base64";
import type { SentFile } from "../../../clients/wasm/src/calls";
import type { OwnIsa } from "../../../clients/web/src/api/types";
import { LinkedError } from "../commands";
import type { Backends } from "../connection/backends";
import { baseName, findDocument, folderOf, readFile, resolvePath, roughText } from "../files";
import type { Lab } from "../lab/lab";
import type { Assignment } from "../language/languages";
import type { LanguageService } from "../language/service";
import { namesDescription } from "./comment";
import { basePathOf, checkPlace, checkText } from "./guard";
import { parseMistake } from "./mistake";

/** These are a description and its bases, by their paths from its folder. */
type Files = Record<string, SentFile>;

interface CheckResult extends Assignment {
  mistake?: { uri: vscode.Uri; diagnostic: vscode.Diagnostic };
}

interface CachedDescription extends CheckResult {
  files: Files;
  /** A base may be one of the lab's ISAs, so the result holds only for this list of them. */
  labIsas: OwnIsa[] | undefined;
  programFolder?: vscode.Uri;
}

/** A description is checked once its typist has paused for this long. */
const pauseMs = 400;
/** A dialect may have this many files below it, as in core/isa/limits.hpp. */
const maxBaseDepth = 4;

function describeMistake(report: string, root: vscode.Uri): CheckResult {
  const { file, line, column, length, message } = parseMistake(report, baseName(root.path));
  const uri = resolvePath(file, folderOf(root));
  const range = new vscode.Range(line - 1, column - 1, line - 1, column - 1 + length);
  const diagnostic = Object.assign(new vscode.Diagnostic(range, message), { source: "steplab" });
  const words = `The machine's description has a mistake. ${file}:${line}:${column}: ${message}`;
  return { problem: new LinkedError(words, uri, range.start), mistake: { uri, diagnostic } };
}

/** Reads description files, underlines their mistakes, and tells when an ISA may have changed. */
export class Descriptions {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;

  private readonly cache = new Map<string, CachedDescription>();
  private readonly bySource = new Map<string, OwnIsa>();
  private readonly diagnostics = vscode.languages.createDiagnosticCollection("steplab-isa");

  constructor(
    private readonly backends: Backends,
    private readonly service: LanguageService,
    private readonly lab: Lab,
  ) {}

  watch(): vscode.Disposable {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const onEdit = ({ path }: vscode.Uri) => {
      if (!namesDescription(path)) return;
      clearTimeout(timer);
      timer = setTimeout(() => void this.readAll(), pauseMs);
    };
    const watcher = vscode.workspace.createFileSystemWatcher("**/*.toml");
    return vscode.Disposable.from(
      { dispose: () => clearTimeout(timer) },
      this.diagnostics,
      watcher,
      watcher.onDidCreate(onEdit),
      watcher.onDidChange(onEdit),
      watcher.onDidDelete(onEdit),
      vscode.workspace.onDidChangeTextDocument(({ document }) => onEdit(document.uri)),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => onEdit(uri)),
      this.lab.isas.onDidChange(() => this.readAll()),
      this.backends.onDidChange(() => {
        this.cache.clear();
        this.showMistakes();
      }),
    );
  }

  /** Says why a program in this folder may not use the file as a description, if so. */
  refusalOf(uri: vscode.Uri, programFolder?: vscode.Uri): string | undefined {
    const folders = (vscode.workspace.workspaceFolders ?? []).map((folder) => folder.uri);
    if (programFolder) folders.push(programFolder);
    return checkPlace(uri, folders, this.backends.url !== undefined);
  }

  /** It always looks at the files again, since no watcher sees those outside the workspace. */
  async read(uri: vscode.Uri, programFolder?: vscode.Uri): Promise<Assignment> {
    const { files, localText } = await this.collect(uri, programFolder);
    const labIsas = this.lab.isas.value;
    const known = this.cache.get(uri.toString());
    if (
      known &&
      known.labIsas === labIsas &&
      JSON.stringify(known.files) === JSON.stringify(files)
    ) {
      return known;
    }
    const last = { own: known?.own, localText };
    try {
      const checked = { ...last, ...(await this.check(uri, files)), files, labIsas, programFolder };
      this.cache.set(uri.toString(), checked);
      this.showMistakes();
      return checked;
    } catch (error) {
      return { ...last, problem: error as Error };
    }
  }

  /** Reads a description that came as text, as a published exercise's does. */
  async readSource(source: string): Promise<Assignment> {
    const known = this.bySource.get(source);
    if (known) return { own: known };
    try {
      const answer = await this.service.readIsa({ path: "isaSource", text: source });
      if (!("isa" in answer)) throw new Error("error" in answer ? answer.error : answer.neededFile);
      this.bySource.set(source, answer.isa);
      return { own: answer.isa };
    } catch (error) {
      return { problem: error as Error };
    }
  }

  /** Follows the bases here, so that a server has no say in which files it gets. */
  private async collect(root: vscode.Uri, programFolder: vscode.Uri | undefined) {
    const files: Files = {};
    let localText = "";
    let name: string | undefined = baseName(root.path);
    for (let depth = 0; name !== undefined && depth <= maxBaseDepth; depth++) {
      const { sent, text = "" } = await this.fileToSend(
        depth === 0 ? root : resolvePath(name, folderOf(root)),
        name,
        programFolder,
      );
      files[name] = sent;
      localText += text;
      name = "error" in sent ? undefined : basePathOf(name, text);
    }
    return { files, localText: localText || undefined };
  }

  /** Takes the editor's text if it is unsaved, as for a program. */
  private async fileToSend(
    uri: vscode.Uri,
    name: string,
    programFolder: vscode.Uri | undefined,
  ): Promise<{ sent: SentFile; text?: string }> {
    const wrongPlace = this.refusalOf(uri, programFolder);
    if (wrongPlace) return { sent: { error: `${name} ${wrongPlace}` } };
    try {
      const open = findDocument(uri);
      const bytes = open?.isDirty
        ? new TextEncoder().encode(open.getText())
        : await readFile(uri, name);
      const text = roughText(bytes);
      const wrongText = checkText(text);
      return {
        sent: wrongText ? { error: `${name} ${wrongText}` } : { base64: toBase64(bytes) },
        text,
      };
    } catch (error) {
      return { sent: { error: (error as Error).message } };
    }
  }

  private async check(uri: vscode.Uri, files: Files): Promise<CheckResult> {
    const path = baseName(uri.path);
    const root = files[path];
    if (!root || "error" in root) return { problem: new Error(root?.error) };
    const answer = await this.service.readIsa({ path, ...root, files });
    if ("isa" in answer) return { own: answer.isa };
    if ("error" in answer) return describeMistake(answer.error, uri);
    const advice = 'Name a base on one line, such as base = "ours.toml".';
    return { problem: new Error(`The server wants a file that ${path} does not name. ${advice}`) };
  }

  private async readAll(): Promise<void> {
    await Promise.all(
      [...this.cache].map(([key, { programFolder }]) =>
        this.read(vscode.Uri.parse(key), programFolder),
      ),
    );
    this.changed.fire();
  }

  private showMistakes(): void {
    this.diagnostics.clear();
    for (const { mistake } of this.cache.values()) {
      if (mistake) this.diagnostics.set(mistake.uri, [mistake.diagnostic]);
    }
  }
}
