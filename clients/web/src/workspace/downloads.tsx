import type { Isa, Machine } from "../api/types";
import { download, extensionOf, safeFileName } from "../shell/files";
import { withErrorNotice, Dialog, overlays } from "../shell/overlays";
import { Button } from "../ui/button";
import type { Workspace } from "./workspace";

export function saveSource({ value, draft }: Workspace, isas: Isa[]): void {
  const { name, text } = sourceFileOf(value.machine, draft.value.text, isas);
  download(name, new Blob([text]));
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

/** The assembler looks for a comment that names the ISA in this many lines. */
const headLines = 30;
const isaComment = /(?<=[;#/][;#/,\s]*isa\s*:\s*)[\w-]+/i;

/** Returns a file that is named after the program, and that opens again with the same ISA. */
export function sourceFileOf(
  machine: Pick<Machine, "name" | "isa" | "path">,
  text: string,
  isas: Isa[],
) {
  const isa = isas.find(({ id }) => id === machine.isa);
  const own = extensionOf(machine.path);
  const extension = !isa || isa.extensions.includes(own.toLowerCase()) ? own : isa.extensions[0];
  const stem = safeFileName(machine.name);
  const isNamed = extension && stem.toLowerCase().endsWith(extension.toLowerCase());
  return { name: isNamed ? stem : stem + extension, text: isa ? withIsaComment(text, isa) : text };
}

function withIsaComment(text: string, isa: Isa): string {
  const lines = text.split("\n");
  const at = lines.slice(0, headLines).findIndex((line) => isaComment.test(line));
  if (at < 0) return isa.needsComment ? `${isa.comment} isa: ${isa.id}\n${text}` : text;
  return lines
    .map((line, index) => (index === at ? line.replace(isaComment, isa.id) : line))
    .join("\n");
}
