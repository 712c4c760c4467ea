import type { CurrentLine } from "../editor/debug-marks";
import { Editor } from "../editor/editor";
import type { LanguageClient } from "../editor/language-client";
import type { LineMarks } from "../machine-view/context";
import type { SourceLine } from "../protocol/questions";
import { baseName } from "../shell/files";
import { findOther, nameOfOther, textOfSource } from "./loaded-files";
import { withPlainLineEnds } from "./draft";
import type { Workspace } from "./workspace";

interface Props {
  workspace: Workspace;
  name: string;
  language: LanguageClient;
  /** The machine is at this line of whichever file its focus names. */
  currentLine?: CurrentLine;
  revealed?: { line: number };
  marks?: LineMarks;
  onCursor(line: SourceLine | undefined): void;
}

const noLines: number[] = [];

/** Shows a loaded file or the operating system, which take breakpoints but cannot be edited. */
export function OtherFile(props: Props) {
  const { workspace, name, language, currentLine, revealed, marks, onCursor } = props;
  const { machine } = workspace.value;
  const { machineData } = workspace.model.value;
  const program = machineData?.description.program;
  const sent = workspace.loadSources.find((file) => baseName(file.name) === name);
  const other = sent && workspace.hasNewFiles ? undefined : findOther(program, name);
  const focused = program?.others?.[(machineData?.state.focus.file ?? 0) - 1];
  const isFocused = other && focused && nameOfOther(focused) === name;
  const file = (program?.others?.findIndex((each) => each === other) ?? -1) + 1;
  return (
    <>
      <Editor
        label={name}
        text={other ? withPlainLineEnds(other.text) : sent ? textOfSource(sent) : ""}
        language={language}
        uri={`file:///others/${encodeURIComponent(name)}`}
        isa={machine.isa}
        isaSource={machine.ownIsa?.source}
        breakpoints={workspace.rules.value.others[name] ?? noLines}
        onBreakpoints={(lines) =>
          workspace.changeRules((rules) => rules.setBreakpointsIn(name, lines))
        }
        currentLine={isFocused ? currentLine : undefined}
        revealed={revealed}
        marks={file ? marks : undefined}
        file={file}
        onCursor={(line) => onCursor(file ? { line, file } : undefined)}
        hidesProblems={other?.isSystem}
      />
      <p class="strip">
        <span>
          {other?.isSystem
            ? "This is the operating system, which is read-only. Step out to return to your program."
            : "This file is loaded before the program, and is read-only here."}
        </span>
      </p>
    </>
  );
}
