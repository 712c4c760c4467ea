import type { ComponentChildren } from "preact";
import { useContext } from "preact/hooks";

import type { Exercise } from "../api/types";
import { ExamplesDialog } from "../home/examples";
import { chooseAndOpen } from "../home/open-files";
import { deleteProgram, NewProgramDialog } from "../home/program-actions";
import { downloadDescription } from "../isas/descriptions";
import { IsaSelect } from "../isas/isa-select";
import { CopyField } from "../shell/copy-field";
import { Menu } from "../shell/menu";
import { withErrorNotice, Dialog, overlays, textOf } from "../shell/overlays";
import { pathTo, router } from "../shell/router";
import { Avatar } from "../shell/top-bar";
import { useBackend, UserContext, useUser } from "../shell/user";
import { exportMachine, saveSource } from "./downloads";
import type { DraftState } from "./draft";
import { chooseAndLoad } from "./file-tabs";
import type { Workspace } from "./workspace";

const saveLabels: Record<DraftState["status"], string> = {
  saved: "Saved",
  saving: "Saving…",
  offline: "Kept on this device",
  refused: "Not saved",
  conflict: "Not saved",
};

interface Props {
  workspace: Workspace;
  exercises: Exercise[];
}

/** Fills the middle of the top bar with the program's name, its menu, and who is here. */
export function Heading(props: Props) {
  const { isOwner, canEdit, draft, model, session, value } = props.workspace;
  const { isForgetful } = useBackend();
  const present = session.value.isAttached ? (model.value.machineData?.state.present ?? []) : [];
  return (
    <>
      <h1 class="program-name">
        {!isOwner && <bdi class="faint">{value.machine.owner} / </bdi>}
        <bdi>{value.machine.name}</bdi>
      </h1>
      <FileMenu {...props} />
      {canEdit && !value.unreachable && (
        <span class="save-status faint" aria-label="Save status">
          {isForgetful ? "Not saved" : saveLabels[draft.value.status]}
        </span>
      )}
      <span class="spacer" />
      <div class="presence" role="status" aria-label="Who is here">
        {present.length > 1 && (
          <>
            {present.map((name, index) => (
              <Avatar key={index} name={withoutDebuggerName(name)} />
            ))}
            <span class="names">{present.join(", ")}</span>
          </>
        )}
      </div>
    </>
  );
}

/** A client is named like "TA (gdb)". */
function withoutDebuggerName(client: string): string {
  return client.replace(/ \([^(]*\)$/, "");
}

function FileMenu({ workspace, exercises }: Props) {
  const backend = useBackend();
  const hasDaemon = useContext(UserContext) !== undefined;
  const { isOwner, canEdit, session } = workspace;
  const { machine } = workspace.value;
  const { ownIsa } = machine;

  const changeIsa = (fields: FormData) => workspace.setIsa(fields.get("isa") as string);
  const dialog = (content: ComponentChildren) => () => overlays.open(content);

  return (
    <Menu
      label="File"
      items={[
        { label: "New program…", run: dialog(<NewProgramDialog />) },
        { label: "Open a file…", run: withErrorNotice(() => chooseAndOpen(backend)) },
        canEdit && {
          label: "Load another file…",
          run: withErrorNotice(() => chooseAndLoad(workspace)),
        },
        { label: "Examples…", run: dialog(<ExamplesDialog />) },
        { label: "Save to my computer", run: () => saveSource(workspace, backend.isas) },
        ownIsa && {
          label: "Save the machine’s description",
          run: () => downloadDescription(ownIsa),
        },
        session.value.isAttached && {
          label: "Export with its history",
          run: withErrorNotice(() => exportMachine(workspace)),
        },
        hasDaemon && {
          label: "Attach gdb or VS Code…",
          run: dialog(<AttachDialog url={machine.url} />),
        },
        isOwner && { label: "Rename…", run: dialog(<RenameDialog workspace={workspace} />) },
        canEdit && {
          label: "Change the machine…",
          run: dialog(
            <Dialog title="Change the machine" action={{ label: "Change", run: changeIsa }}>
              <IsaSelect initial={machine.isa} current={ownIsa} />
            </Dialog>,
          ),
        },
        ...exercises.map(({ id, title, isa }) => {
          const isTied = id === machine.exercise;
          return (
            canEdit &&
            (isTied || isa === machine.isa) && {
              label: `${isTied ? "Stop using" : "Use"} for the exercise “${title}”`,
              run: withErrorNotice(() => workspace.tie(isTied ? "" : id)),
            }
          );
        }),
        {
          label: isOwner ? "Delete…" : `Delete ${machine.owner}’s program…`,
          isDangerous: true,
          run: () => deleteProgram(backend, machine, () => router.go(pathTo(backend.lab))),
        },
      ]}
    >
      File
    </Menu>
  );
}

function RenameDialog({ workspace }: { workspace: Workspace }) {
  const run = (fields: FormData) => workspace.rename(textOf(fields, "name"));
  const { name } = workspace.value.machine;
  return (
    <Dialog title="Rename the program" action={{ label: "Rename", run }}>
      <input class="field" name="name" aria-label="Name" required defaultValue={name} />
    </Dialog>
  );
}

function AttachDialog({ url }: { url: string }) {
  const { api } = useUser();
  return (
    <Dialog title="Attach another debugger">
      <p>All debuggers on a machine see each other’s steps and changes. For gdb:</p>
      <CopyField label="gdb command" text={`steplab gdb ${url}`} />
      <p>
        In VS Code, run <em>Steplab: Attach to Machine</em>.
        {api.token &&
          " Both need your personal link, from “Use on another device” under your name."}
      </p>
    </Dialog>
  );
}
