import * as vscode from "vscode";

import type { Exercise } from "../../../clients/web/src/api/types";
import { asPlainText, escapeIcons } from "../commands";
import { baseName, exists } from "../files";
import type { LabFiles } from "../lab/files";
import type { Lab } from "../lab/lab";
import { createFile } from "../lab/new-file";
import type { OwnMachines } from "../lab/own-machines";
import type { TextSync } from "../lab/text-sync";
import { setupOfMachine } from "../lab/ties";
import type { Detection } from "../language/detection";
import { fileNameOf } from "./published";
import type { ExerciseTerms } from "./terms";
import { describeBest, describeLimits } from "./wording";

/** Makes and finds the student's file for each of the lab's exercises. */
export class ExerciseFiles {
  constructor(
    private readonly lab: Lab,
    private readonly files: LabFiles,
    private readonly machines: OwnMachines,
    private readonly texts: TextSync,
    private readonly exerciseTerms: ExerciseTerms,
    private readonly detection: Detection,
  ) {}

  async open(): Promise<void> {
    const items = await this.listItems();
    const placeHolder = "Open which exercise?";
    const exercise = (await vscode.window.showQuickPick(items, { placeHolder }))?.exercise;
    const document = exercise && (await this.fileFor(exercise));
    if (!exercise || !document) return;
    await this.detection.require(document);
    await vscode.window.showTextDocument(document, { preview: false });
    const { title, description } = exercise;
    if (description)
      void vscode.window.showInformationMessage(asPlainText(`${title}: ${description}`));
  }

  /** Asks which exercise a file is for, if any. */
  async choose(file: vscode.Uri): Promise<void> {
    const none = { label: "None", description: "It is for no exercise", exercise: undefined };
    const picked = await vscode.window.showQuickPick([...(await this.listItems(true)), none], {
      placeHolder: `Which exercise is ${baseName(file.path)} for?`,
    });
    if (picked) await this.machines.setExercise(file, picked.exercise?.id);
  }

  /** Shows the task as it now stands, in a dialog, which has room for all of it. */
  async show(file: vscode.Uri): Promise<void> {
    const exercise = this.files.exerciseOf(file);
    if (!exercise) return;
    const detail = [exercise.description, this.factsOf(exercise)].filter(Boolean).join("\n\n");
    const options = { modal: true, detail };
    if (await vscode.window.showInformationMessage(exercise.title, options, "Check"))
      await vscode.commands.executeCommand("steplab.check", file);
  }

  private factsOf({ id, isa }: Exercise): string {
    const terms = this.exerciseTerms.of(id);
    return [isa, ...describeBest(terms), ...describeLimits(terms)].join(", ");
  }

  private async listItems(mayBeEmpty = false) {
    const all = (await this.lab.exercises.refresh()) ?? [];
    if (all.length === 0 && !mayBeEmpty)
      throw new Error("This lab has not published an exercise yet.");
    return all.map((exercise) => ({
      exercise,
      label: escapeIcons(exercise.title),
      description: this.factsOf(exercise),
      detail: escapeIcons(exercise.description),
    }));
  }

  private async fileFor(exercise: Exercise): Promise<vscode.TextDocument | undefined> {
    const { workspace } = vscode;
    const folder = workspace.workspaceFolders?.[0]?.uri;
    const tied = await this.files.find("exercise", exercise.id);
    const here = tied.find((file) => !folder || workspace.getWorkspaceFolder(file));
    if (here) return (await this.texts.update(here)) ? workspace.openTextDocument(here) : undefined;

    // A file with the exercise's name may be work from another computer, or a mere namesake.
    const name = fileNameOf(exercise);
    const namesake = folder && vscode.Uri.joinPath(folder, name);
    if (!namesake || this.files.exerciseOf(namesake) || !(await exists(namesake)))
      return this.create(exercise);
    const [use, create] = [`Use ${name}`, "Start a new file"];
    const answer = await vscode.window.showQuickPick([create, use], {
      placeHolder: `Your folder already has ${name}. Is that your program for ${exercise.title}?`,
    });
    if (answer !== use) return answer ? this.create(exercise) : undefined;
    await this.machines.setExercise(namesake, exercise.id);
    return workspace.openTextDocument(namesake);
  }

  /** Work that the student has begun elsewhere, as in a browser, takes the place of the starter. */
  private async create(exercise: Exercise): Promise<vscode.TextDocument> {
    const [latest] = (await this.machines.list())
      .filter((each) => each.exercise === exercise.id)
      .sort((one, other) => other.updated.localeCompare(one.updated));
    const begun = latest && (await this.texts.read(latest.id));
    const source = (begun ?? exercise.starter)?.source ?? "";
    const document = await createFile(fileNameOf(exercise), source);
    const setup = begun && { ...setupOfMachine(begun), start: undefined };
    this.files.tieAfresh(document.uri, { exercise: exercise.id, setup });
    if (begun) this.texts.record(document.uri, begun, source);
    return document;
  }
}
