import type { Extension } from "@codemirror/state";

import { isaChoiceOf } from "../api/backend";
import type { MachineWithSource } from "../api/types";
import { currentLineOf } from "../editor/debug-marks";
import { Editor } from "../editor/editor";
import type { LanguageClient } from "../editor/language-client";
import { startProgram } from "../home/program-actions";
import type { LineMarks } from "../machine-view/context";
import { nameOf, samePlace } from "../machine-view/places";
import type { SourceLine } from "../protocol/questions";
import type { Description, Place } from "../protocol/steplab-dap";
import { baseName, stemOf } from "../shell/files";
import { withErrorNotice } from "../shell/overlays";
import { useBackend } from "../shell/user";
import { Button } from "../ui/button";
import { classes } from "../ui/format";
import { FileTabs } from "./file-tabs";
import { OtherFile } from "./other-file";
import { describeSetup } from "./presets";
import type { TextKind } from "./stop-rules";
import type { Workspace } from "./workspace";

/** The user has asked to see this line. Without `fileName`, it is in the program's own file. */
export interface Revealed {
  line: number;
  fileName?: string;
}

interface Props {
  workspace: Workspace;
  language: LanguageClient;
  revealed?: Revealed;
  marks?: LineMarks;
  /** The editors of the program's own file get this. */
  extension?: Extension;
  /** The cursor is on this line of the machine's program, or in a text that has not run. */
  onCursor(line: SourceLine | undefined): void;
}

export function SourcePane({ workspace, language, revealed, marks, extension, onCursor }: Props) {
  const { draft, rules, isOwner, canEdit, draftDiffersFromProgram, shownFile } = workspace;
  const { machine, programText = "", repeatedInput } = workspace.value;
  const { machineData } = workspace.model.value;
  const textKind = workspace.shownTextKind;
  const loadProblem = textKind === "draft" ? workspace.value.loadProblem : undefined;
  const setup = describeSetup(workspace.value.setup);

  const state = machineData?.state;
  const currentLine = currentLineOf(state);
  const ownLine = state?.focus.file ? undefined : currentLine;

  // This asks the workspace each time, because an edit moves the cursor before the next render.
  const hasRun = (each: TextKind) => each === "program" || !workspace.draftDiffersFromProgram;
  const editorFor = (each: TextKind) => ({
    language,
    revealed,
    extension,
    isHidden: textKind !== each || shownFile !== undefined,
    marks: hasRun(each) ? marks : undefined,
    onCursor: (line: number) => onCursor(hasRun(each) ? { line } : undefined),
    breakpoints: rules.value[each],
    onBreakpoints: (lines: number[]) => workspace.setBreakpoints(each, lines),
  });

  return (
    <>
      <FileTabs workspace={workspace} />
      <Editor
        {...editorFor("draft")}
        label="Program"
        text={draft.value.text}
        onEdit={canEdit ? (text) => workspace.edit(text) : undefined}
        uri={`file:///${encodeURIComponent(baseName(machine.path))}`}
        isa={machine.isa}
        isaSource={machine.ownIsa?.source}
        currentLine={draftDiffersFromProgram ? undefined : ownLine}
      />
      {textKind === "program" && machineData && (
        <Editor
          {...editorFor("program")}
          label="Program in the machine"
          text={programText}
          uri={`file:///loaded/${encodeURIComponent(stemOf(machine.path))}`}
          isa={machineData.description.isa.id}
          isaSource={machineData.description.isa.source}
          currentLine={ownLine}
        />
      )}
      {shownFile && (
        <OtherFile
          key={shownFile}
          name={shownFile}
          {...{ workspace, language, currentLine, marks, onCursor }}
          revealed={revealed?.fileName === shownFile ? revealed : undefined}
        />
      )}
      {loadProblem && (
        <p class="strip bad" role="alert">
          <span>
            <strong>It cannot run yet.</strong> {loadProblem}
          </span>
        </p>
      )}
      {draftDiffersFromProgram && !loadProblem && !shownFile && (
        <TextSwitch workspace={workspace} textKind={textKind} />
      )}
      {repeatedInput && (
        <p class="strip" role="status">
          <span>{repeatedInput} To type other input, press Restart.</span>
        </p>
      )}
      {isOwner && !canEdit && <EditCopy machine={machine} />}
      {machineData && rules.value.watched.length > 0 && (
        <p class="strip">
          <span>
            A run stops at each change of{" "}
            <samp>
              {rules.value.watched
                .map((place) => labelledName(machineData.description, place))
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
          <Button kind="quiet" onClick={withErrorNotice(() => workspace.setSetup({}))}>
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

function EditCopy({ machine }: { machine: MachineWithSource }) {
  const { name, path, source, loadSources } = machine;
  const backend = useBackend();
  const copy = withErrorNotice(() =>
    startProgram(backend, {
      name: `${name}-copy`,
      ...isaChoiceOf(machine),
      path: baseName(path),
      source,
      loadSources,
    }),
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

function TextSwitch({ workspace, textKind }: { workspace: Workspace; textKind: TextKind }) {
  const { isOwner, canEdit, isStale } = workspace;
  const edited = isOwner ? "Edited. Run or Step loads the new text." : "This is their latest text.";
  const loaded =
    isStale && isOwner ? "This is the old program." : "This is the program in the machine.";
  const [words, other] =
    textKind === "draft"
      ? [
          isStale ? edited : "This is an image.",
          isStale ? "Show what is loaded" : "Show its listing",
        ]
      : [loaded, isOwner ? "Back to editing" : "Show their latest text"];
  return (
    <p class={classes("strip", canEdit && isStale && "warn")}>
      <span>{words}</span>
      <Button
        kind="quiet"
        onClick={() => workspace.show(textKind === "draft" ? "program" : "draft")}
      >
        {other}
      </Button>
    </p>
  );
}
