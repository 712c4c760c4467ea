import { baseName, chooseFiles } from "../shell/files";
import { confirmFirst, withErrorNotice } from "../shell/overlays";
import { Button } from "../ui/button";
import { loadSourceOf, nameOfOther, withFiles } from "./loaded-files";
import type { Workspace } from "./workspace";

export async function chooseAndLoad(workspace: Workspace): Promise<void> {
  const added = await Promise.all((await chooseFiles()).map(loadSourceOf));
  await workspace.setLoadSources(withFiles(workspace.value.machine.loadSources ?? [], added));
}

function removeFile(workspace: Workspace, name: string): void {
  const warning = "The program starts again without it. A copy on your computer is not touched.";
  confirmFirst(`Remove “${name}”?`, warning, "Remove", () => {
    const files = workspace.value.machine.loadSources ?? [];
    return workspace.setLoadSources(files.filter((file) => baseName(file.name) !== name));
  });
}

/** Lists the program's files, if it has several. The operating system is one only while it is shown. */
export function FileTabs({ workspace }: { workspace: Workspace }) {
  const { canEdit, loadSources, shownFile } = workspace;
  const others = workspace.model.value.machineData?.description.program.others ?? [];
  const names = new Set([
    ...loadSources.map(({ name }) => baseName(name)),
    ...others.filter(({ isSystem }) => !isSystem).map(nameOfOther),
    ...(shownFile ? [shownFile] : []),
  ]);
  if (names.size === 0) return null;

  const tab = (name: string, file?: string) => ({
    name,
    isShown: file === shownFile,
    show: () => workspace.showFile(file),
  });
  return (
    <nav class="file-tabs" aria-label="Files">
      <FileTab {...tab(baseName(workspace.value.machine.path))} />
      {[...names].map((name) => (
        <FileTab
          key={name}
          {...tab(name, name)}
          remove={workspace.canRemove(name) ? () => removeFile(workspace, name) : undefined}
        />
      ))}
      {canEdit && (
        <Button
          kind="quiet"
          icon="plus"
          label="Load another file"
          onClick={withErrorNotice(() => chooseAndLoad(workspace))}
        />
      )}
    </nav>
  );
}

interface TabProps {
  name: string;
  isShown: boolean;
  show(): void;
  remove?(): void;
}

export function FileTab({ name, isShown, show, remove }: TabProps) {
  return (
    <span>
      <button type="button" aria-current={isShown ? "true" : undefined} onClick={show}>
        <bdi>{name}</bdi>
      </button>
      {remove && <Button kind="quiet" icon="close" label={`Remove ${name}`} onClick={remove} />}
    </span>
  );
}
