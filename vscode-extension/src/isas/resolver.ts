// A server cannot see the folder's settings, its exercises or its description files. `IsaResolver`
// works out what those say about a program, for the language server and the debugger alike.
import * as vscode from "vscode";

import type { OwnIsa } from "../../../clients/web/src/api/types";
import { baseName, exists, extensionOf, folderOf, resolvePath } from "../files";
import type { LabFiles } from "../lab/files";
import type { Lab } from "../lab/lab";
import { type Assignment, builtInLanguage, isBuiltInExtension } from "../language/languages";
import type { LanguageService } from "../language/service";
import { sharedExtensions } from "../language/shared-extensions";
import { findIsaComment, type IsaComment, namesDescription } from "./comment";
import type { Descriptions } from "./descriptions";
import { isInside } from "./guard";

/** An exercise gives its described ISA to programs. A local one has a file, and a lab's has text. */
export interface ExerciseIsa {
  description: vscode.Uri | string;
  /** A local exercise is in this folder. */
  folder?: vscode.Uri;
  starterName?: string;
}

export interface Candidate {
  uri: vscode.Uri;
  /** These are the file's first lines. */
  header: string;
  /** The file is being run or has a Steplab language, so it is a program whatever its name. */
  isProgram: boolean;
}

function workspaceFolderOf(uri: vscode.Uri): vscode.Uri | undefined {
  return (vscode.workspace.getWorkspaceFolder(uri) ?? vscode.workspace.workspaceFolders?.[0])?.uri;
}

function programFolderOf(uri: vscode.Uri): vscode.Uri | undefined {
  return uri.scheme === "untitled" ? workspaceFolderOf(uri) : folderOf(uri);
}

function settingFor(uri: vscode.Uri): string | undefined {
  return vscode.workspace.getConfiguration("steplab", uri).get<string>("isa")?.trim() || undefined;
}

/**
 * Tells whether the ISA takes the file by its extension. A server could name any extension and so
 * be sent any file, so its word counts only for a file that is known to be a program.
 */
function claims({ builtIn, own, localText }: Assignment, { uri, isProgram }: Candidate): boolean {
  const extension = extensionOf(uri.path).toLowerCase();
  const isa = builtIn ? builtInLanguage(builtInLanguage(builtIn)?.family) : own;
  // A description that has never been read may claim any program, which must not run without it.
  if (!isa) return isProgram;
  if (!extension || !isa.extensions.includes(extension)) return false;
  return isProgram || !own || new RegExp(`["']\\${extension}["']`, "i").test(localText ?? "");
}

function isNamed({ id, fileName }: OwnIsa, name: string): boolean {
  const wanted = baseName(name).toLowerCase();
  return [id, `${id}.toml`, fileName].some((known) => known.toLowerCase() === wanted);
}

function unknownIsa(name: string, where: string): Assignment {
  const advice =
    "Give the id of a built-in one, or the path of a description, which ends in .toml.";
  return { problem: new Error(`There is no ISA "${name}", which ${where} names. ${advice}`) };
}

export class IsaResolver {
  private readonly changed = new vscode.EventEmitter<void>();
  /** This fires when an answer may have changed, though no program has. */
  readonly onDidChange = this.changed.event;

  private exerciseIsas: ExerciseIsa[] = [];

  constructor(
    private readonly service: LanguageService,
    private readonly descriptions: Descriptions,
    private readonly lab: Lab,
    private readonly labFiles: LabFiles,
  ) {}

  watch(): vscode.Disposable {
    return vscode.Disposable.from(
      this.descriptions.watch(),
      this.descriptions.onDidChange(() => this.changed.fire()),
      this.labFiles.onDidChange(() => this.changed.fire()),
      // The new server may be another lab's, or the first that could read a description.
      this.service.onDidChangeState(() => {
        if (this.service.state.kind === "ready") this.changed.fire();
      }),
      vscode.workspace.onDidChangeConfiguration((change) => {
        if (change.affectsConfiguration("steplab.isa")) this.changed.fire();
      }),
    );
  }

  setExerciseIsas(isas: ExerciseIsa[]): void {
    this.exerciseIsas = isas;
    this.changed.fire();
  }

  /** Without an answer, the server can tell the ISA from the file's extension or content. */
  async resolve(file: Candidate): Promise<Assignment | undefined> {
    const comment = findIsaComment(file.header);
    const named = comment && (await this.fromComment(file.uri, comment));
    if (named) return named;
    const implied = (await this.fromTies(file.uri)) ?? (await this.fromFolder(file));
    return implied && comment?.endsLine ? unknownIsa(comment.word, "the isa: comment") : implied;
  }

  /** Finds an ISA by its id, or by a path from the first of `folders` that has the file. */
  async find(
    name: string,
    program: vscode.Uri,
    folders: (vscode.Uri | undefined)[],
  ): Promise<Assignment | undefined> {
    if (builtInLanguage(name.toLowerCase())) return { builtIn: name.toLowerCase() };
    const files = namesDescription(name) ? folders.map((folder) => resolvePath(name, folder)) : [];
    const home = programFolderOf(program);
    for (const file of files) {
      const isUsable = !this.descriptions.refusalOf(file, home) && (await exists(file));
      if (isUsable) return this.descriptions.read(file, home);
    }

    const fits = ({ own }: Assignment) => own !== undefined && isNamed(own, name);
    const setting = settingFor(program);
    if (setting && namesDescription(setting) && !namesDescription(name)) {
      const set = await this.find(setting, program, [workspaceFolderOf(program)]);
      if (set && fits(set)) return set;
    }
    const tied = await this.fromTies(program);
    const found = tied && fits(tied) ? tied : await this.findInExercisesOrLab(program, fits);
    return found ?? (files[0] && this.descriptions.read(files[0], home));
  }

  isInLab({ id }: OwnIsa): boolean {
    return this.labIsas.some((isa) => isa.id === id);
  }

  read({ description }: ExerciseIsa): Promise<Assignment> {
    return typeof description === "string"
      ? this.descriptions.readSource(description)
      : this.descriptions.read(description);
  }

  private get labIsas(): OwnIsa[] {
    return this.lab.isas.value ?? [];
  }

  /** A file that is tied to an exercise of the lab, or was made from a machine, has that one's ISA. */
  private async fromTies(file: vscode.Uri): Promise<Assignment | undefined> {
    const { isa, isaSource } = this.labFiles.setupOf(file) ?? {};
    if (isaSource) return this.descriptions.readSource(isaSource);
    return builtInLanguage(isa) && { builtIn: isa };
  }

  private fromComment(uri: vscode.Uri, { word, path }: IsaComment) {
    // An id that is followed by prose about a file is no path.
    const isProse = builtInLanguage(word.toLowerCase()) && path?.startsWith(`${word} `);
    return this.find(path && !isProse ? path : word, uri, [programFolderOf(uri)]);
  }

  private async fromFolder(file: Candidate): Promise<Assignment | undefined> {
    const { uri, isProgram } = file;
    const extension = extensionOf(uri.path).toLowerCase();
    const setting = settingFor(uri);
    const set = setting
      ? ((await this.find(setting, uri, [workspaceFolderOf(uri)])) ??
        unknownIsa(setting, "the setting steplab.isa"))
      : undefined;
    if (set && claims(set, file)) return set;

    // A lab can give its starter the name of any file, such as a private one.
    const exercise = this.exercisesStartedBy(uri).find(({ folder }) => folder || isProgram);
    if (exercise) return this.read(exercise);
    if (isBuiltInExtension(extension)) return undefined;
    const found = sharedExtensions.includes(extension)
      ? undefined
      : await this.findInExercisesOrLab(uri, (isa) => claims(isa, file));
    return found ?? (isProgram || extension === ".asm" ? set : undefined);
  }

  /** Returns the exercises whose folder holds the program, with the nearest first. */
  private exercisesAround(program: vscode.Uri): ExerciseIsa[] {
    const depthOf = ({ folder }: ExerciseIsa) => folder?.path.length ?? 0;
    return this.exerciseIsas
      .filter(({ folder }) => folder && isInside(program, folder))
      .sort((a, b) => depthOf(b) - depthOf(a));
  }

  /** Starters tend to share one name, so a local one counts only in its exercise's folder. */
  private exercisesStartedBy(program: vscode.Uri): ExerciseIsa[] {
    const published = this.exerciseIsas.filter(({ folder }) => !folder);
    return [...this.exercisesAround(program), ...published].filter(
      ({ starterName }) => starterName === baseName(program.path),
    );
  }

  private async findInExercisesOrLab(program: vscode.Uri, fits: (isa: Assignment) => boolean) {
    const findIn = async (exercises: ExerciseIsa[]) => {
      for (const exercise of exercises) {
        const isa = await this.read(exercise);
        if (isa.own && fits(isa)) return isa;
      }
      return undefined;
    };
    return (
      (await findIn([...this.exercisesStartedBy(program), ...this.exercisesAround(program)])) ??
      this.labIsas.map((own) => ({ own })).find(fits) ??
      findIn(this.exerciseIsas)
    );
  }
}
