import * as vscode from "vscode";

import type { MachineWithSource } from "../../../clients/web/src/api/types";
import { attachOwnFile } from "../debug/commands";
import { extensionOf } from "../files";
import type { Detection } from "../language/detection";
import { isBuiltInExtension } from "../language/languages";
import { sharedExtensions } from "../language/shared-extensions";
import { fileNameFrom } from "./file-name";
import type { LabFiles } from "./files";
import type { Lab } from "./lab";
import { createFile } from "./new-file";
import type { LabSessions } from "./sessions";
import type { TextSync } from "./text-sync";
import { setupOfMachine } from "./ties";

/** An assembler tells an image from source by these. */
const imageExtensions = [".hex", ".bin", ".obj"];

/** Opens a member's own machine, such as a copy or a handout, with a file that they can edit. */
export class MachineOpener {
  constructor(
    private readonly lab: Lab,
    private readonly files: LabFiles,
    private readonly texts: TextSync,
    private readonly sessions: LabSessions,
    private readonly detection: Detection,
  ) {}

  /** The machine stays at its step, with its past. A file is made only if it has none. */
  async open(machine: MachineWithSource): Promise<void> {
    const [tied] = await this.files.find("machine", machine.id);
    if (tied && !(await this.texts.update(tied))) return;
    const document = await (tied ? vscode.workspace.openTextDocument(tied) : this.save(machine));
    await this.detection.require(document);
    await vscode.window.showTextDocument(document, {
      preview: false,
      viewColumn: vscode.ViewColumn.One,
    });
    if (machine.state === "draft") return;
    await this.sessions.open(machine.id, () => attachOwnFile(machine.id, document.uri));
  }

  private async save(machine: MachineWithSource): Promise<vscode.TextDocument> {
    const { name, source, exercise } = machine;
    const document = await createFile(fileNameFrom(name, this.extensionFor(machine)), source);
    this.files.tieAfresh(document.uri, {
      exercise: exercise ?? undefined,
      setup: setupOfMachine(machine),
    });
    this.texts.record(document.uri, machine, source);
    return document;
  }

  /** A student may have named the file, so it keeps its extension only if programs have that one. */
  private extensionFor({ path }: MachineWithSource): string {
    const extension = extensionOf(path).toLowerCase();
    const ofLab = this.lab.isas.value?.flatMap(({ extensions }) => extensions) ?? [];
    const isKnown = [...sharedExtensions, ...imageExtensions, ...ofLab].includes(extension);
    return isKnown || isBuiltInExtension(extension) ? extension : ".asm";
  }
}
