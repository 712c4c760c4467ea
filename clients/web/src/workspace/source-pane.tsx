import type { MachineWithSource } from "../api/types";
import type { Standpoint } from "../editor/debug-marks";
import { Editor } from "../editor/editor";
import type { LanguageClient } from "../editor/language-client";
import { startProgram } from "../home/program-actions";
import { nameOf, samePlace } from "../machine-view/places";
import type { Description, Place } from "../protocol/steplab-dap";
import { baseName, stemOf } from "../shell/files";
import { attempt } from "../shell/overlays";
import { useVisitor } from "../shell/visitor";
import { Button } from "../ui/button";
import { classes } from "../ui/classes";
import { describeSetup } from "./presets";
import type { Face } from "./stop-rules";
import type { Workspace } from "./workspace";

interface Props {
  workspace: Workspace;
  language: LanguageClient;
  revealed?: { line: number };
}

export function SourcePane({ workspace, language, revealed }: Props) {
  const { draft, rules, isOwner, canEdit, hasTwoFaces } = workspace;
  const { machine, programText = "", repeatedInput } = workspace.value;
  const { picture } = workspace.model.value;
  const face = hasTwoFaces ? workspace.value.face : "draft";
  const loadProblem = face === "draft" ? workspace.value.loadProblem : undefined;
  const setup = describeSetup(workspace.value.setup);

  const state = picture?.state;
  const standpoint: Standpoint | undefined =
    state?.focus.line && state.status !== "running"
      ? { line: state.focus.line, isTrouble: state.stop?.hazard !== undefined }
      : undefined;

  const editorFor = (each: Face) => ({
    language,
    revealed,
    isHidden: face !== each,
    breakpoints: rules.value[each],
    onBreakpoints: (lines: number[]) => workspace.setBreakpoints(each, lines),
  });

  return (
    <>
      <Editor
        {...editorFor("draft")}
        label="Program"
        text={draft.value.text}
        onEdit={canEdit ? (text) => workspace.edit(text) : undefined}
        uri={`file:///${encodeURIComponent(baseName(machine.path))}`}
        isa={machine.isa}
        standpoint={hasTwoFaces ? undefined : standpoint}
      />
      {face === "program" && picture && (
        <Editor
          {...editorFor("program")}
          label="Program in the machine"
          text={programText}
          uri={`file:///loaded/${encodeURIComponent(stemOf(machine.path))}`}
          isa={picture.description.isa.id}
          standpoint={standpoint}
        />
      )}
      {loadProblem && (
        <p class="strip bad" role="alert">
          <span>
            <strong>It cannot run yet.</strong> {loadProblem}
          </span>
        </p>
      )}
      {hasTwoFaces && !loadProblem && <FaceSwitch workspace={workspace} face={face} />}
      {repeatedInput && (
        <p class="strip" role="status">
          <span>{repeatedInput} To type other input, press Restart.</span>
        </p>
      )}
      {isOwner && !canEdit && <EditCopy machine={machine} />}
      {picture && rules.value.watched.length > 0 && (
        <p class="strip">
          <span>
            A run stops at each change of{" "}
            <samp>
              {rules.value.watched
                .map((place) => labelledName(picture.description, place))
                .join(", ")}
            </samp>
          </span>
          <Button kind="quiet" onClick={() => workspace.changeRules(() => rules.clearWatches())}>
            Unwatch all
          </Button>
        </p>
      )}
      {canEdit && setup && (
        <p class="strip">
          <span>
            Each run begins with <samp>{setup}</samp>
          </span>
          <Button kind="quiet" onClick={attempt(() => workspace.setSetup({}))}>
            Clear
          </Button>
        </p>
      )}
    </>
  );
}

function labelledName(description: Description, place: Place): string {
  const label = description.program.labels.find(({ address }) => samePlace({ address }, place));
  return label?.name ?? nameOf(description, place);
}

function EditCopy({ machine: { name, isa, path, source } }: { machine: MachineWithSource }) {
  const { api } = useVisitor();
  const copy = attempt(() =>
    startProgram(api, { name: `${name}-copy`, isa, path: baseName(path), source }),
  );
  return (
    <p class="strip">
      <span>This program comes from a file, so it is read-only here.</span>
      <Button icon="edit" onClick={copy}>
        Edit a copy
      </Button>
    </p>
  );
}

function FaceSwitch({ workspace, face }: { workspace: Workspace; face: Face }) {
  const { isOwner, canEdit, isStale } = workspace;
  const edited = isOwner ? "Edited. Run or Step loads the new text." : "This is their latest text.";
  const loaded =
    isStale && isOwner ? "This is the old program." : "This is the program in the machine.";
  const [words, other] =
    face === "draft"
      ? [
          isStale ? edited : "This is an image.",
          isStale ? "Show what is loaded" : "Show its listing",
        ]
      : [loaded, isOwner ? "Back to editing" : "Show their latest text"];
  return (
    <p class={classes("strip", canEdit && isStale && "warn")}>
      <span>{words}</span>
      <Button kind="quiet" onClick={() => workspace.show(face === "draft" ? "program" : "draft")}>
        {other}
      </Button>
    </p>
  );
}
