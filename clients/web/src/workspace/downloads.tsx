import type { Api } from "../api/api";
import type { Isa } from "../api/types";
import { download, safeFileName } from "../shell/files";
import { attempt, Dialog, overlays } from "../shell/overlays";
import { Button } from "../ui/button";
import { sourceFileOf } from "./source-file";
import type { Workspace } from "./workspace";

export function saveSource({ value, draft }: Workspace, isas: Isa[]): void {
  const { name, text } = sourceFileOf(value.machine, draft.value.text, isas);
  download(name, new Blob([text]));
}

/** A history belongs to the program that made it, so an export cannot hold later edits. */
export async function exportMachine(workspace: Workspace, api: Api): Promise<void> {
  const { id, name } = workspace.value.machine;
  const exportRun = async () =>
    download(`${safeFileName(name)}.steplab`, await api.bytes("GET", `/machines/${id}/export`));
  if (!workspace.isStale) return exportRun();

  const exportEdited = async () => {
    if (!(await workspace.reload())) throw new Error(workspace.value.loadProblem);
    await exportRun();
  };
  const exportOld = attempt(() => exportRun().then(() => overlays.close()));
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
