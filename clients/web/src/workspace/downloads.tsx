import type { Isa, MachineWithSource } from "../api/types";
import { descriptionName } from "../isas/descriptions";
import { baseName, download, extensionOf, safeFileName } from "../shell/files";
import { withErrorNotice, Dialog, overlays } from "../shell/overlays";
import { Button } from "../ui/button";
import { contentOf } from "./loaded-files";
import type { Workspace } from "./workspace";

export function saveSource({ value, draft }: Workspace, isas: Isa[]): void {
  const { name, text } = sourceFileOf(value.machine, draft.value.text, isas);
  download(name, new Blob([text]));
  for (const file of value.machine.loadSources ?? [])
    download(safeFileName(baseName(file.name)), contentOf(file));
}

/** A history belongs to the program that made it, so an export cannot hold later edits. */
export async function exportMachine(workspace: Workspace): Promise<void> {
  const { name } = workspace.value.machine;
  const exportRun = async () =>
    download(`${safeFileName(name)}.steplab`, new Blob([await workspace.export()]));
  if (!workspace.isStale) return exportRun();

  const exportEdited = async () => {
    if (!(await workspace.reload())) throw new Error(workspace.value.loadProblem);
    await exportRun();
  };
  const exportOld = withErrorNotice(() => exportRun().then(() => overlays.close()));
  overlays.open(
    <Dialog
      title="The text has been edited since this run"
      action={workspace.canEdit ? { label: "Reload and export", run: exportEdited } : undefined}
    >
      <p>
        An export holds the program that ran, with its history, so the edits would be left out.
        {workspace.canEdit && " Reloading puts them in, and starts the history again."}
      </p>
      <div>
        <Button onClick={exportOld}>Export the old run</Button>
      </div>
    </Dialog>,
  );
}

/**
 * This is the assembler's `HeaderOptions::linesRead`, and a test holds the two together. The page
 * cannot ask the assembler, because saving must work while the server is out of reach.
 */
const headLines = 30;
const isaComment = /(?<=[;#/][;#/,\s]*isa\s*:\s*)(?:\S*\.toml|[\w-]+)/i;

/** Returns a file that is named after the program, and that opens again with the same ISA. */
export function sourceFileOf(
  machine: Pick<MachineWithSource, "name" | "isa" | "ownIsa" | "path">,
  text: string,
  isas: Isa[],
) {
  const isa = machine.ownIsa ?? isas.find(({ id }) => id === machine.isa);
  const own = extensionOf(machine.path);
  const extension = !isa || isa.extensions.includes(own.toLowerCase()) ? own : isa.extensions[0];
  const stem = safeFileName(machine.name);
  const isNamed = extension && stem.toLowerCase().endsWith(extension.toLowerCase());
  return { name: isNamed ? stem : stem + extension, text: isa ? withIsaComment(text, isa) : text };
}

function withIsaComment(text: string, isa: Isa): string {
  // A description's file is what the command line needs, and a lab and the site know its name too.
  const name = isa.source === undefined ? isa.id : descriptionName(isa);
  const rename = (old: string) => (baseName(old) === name ? old : name);
  const lines = text.split("\n");
  const at = lines.slice(0, headLines).findIndex((line) => isaComment.test(line));
  if (at < 0) return isa.needsComment ? `${isa.comment} isa: ${name}\n${text}` : text;
  return lines
    .map((line, index) => (index === at ? line.replace(isaComment, rename) : line))
    .join("\n");
}
