import { createContext } from "preact";
import { useContext, useLayoutEffect } from "preact/hooks";

import type { Cause, SourceLine, Subject } from "../protocol/questions";
import type { Place, Window } from "../protocol/steplab-dap";
import type { MachineModel, MachineData } from "./model";
import type { ProgramMap } from "./program-map";
import type { QuestionsModel } from "./questions/questions-model";

/** The place that the inspector shows, and what the user has asked to do with it. */
export interface Selection {
  place: Place;
  /** `typed` replaces the present value in the edit box. */
  action?: { kind: "edit"; typed?: string } | { kind: "why" };
}

/** The view asks the editor beside it to show this on the lines of the program. */
export interface LineMarks {
  /** These lines are part of the open answer to a Why?. */
  involved: SourceLine[];
  /** While visits are shown, each line of code has its count here. */
  counts?: (SourceLine & { count: number })[];
}

/** The browser page and the VS Code panel give the view these properties. */
export interface MachineViewProps {
  model: MachineModel;
  /** `file` is as in a `Position`. */
  revealLine?: (line: number, file?: number) => void;
  /** The view calls this whenever the marks change, and with none when it is unmounted. */
  markLines?: (marks: LineMarks) => void;
  /** The editor's cursor is on this line, whose visits the view can show. */
  cursorLine?: SourceLine;
  /** Whenever this is a new object, the view takes the machine to that failure and says why. */
  cause?: Cause;
  /** Whenever this is a new object, the view asks why at the present step, and stays there. */
  question?: Subject;
  /** A page with run controls of its own runs the machine with this. */
  resume?: () => Promise<void>;
  /** This is present while the text in the editor is not the machine's program. */
  stale?: { reload?: () => void };
  /** This is true during a slowed run, whose stops between steps must show as running. */
  isSlowRun?: boolean;
  /** These two are for a page that has no debugger panes of its own. */
  showsVariables?: boolean;
  watchpoints?: { places: Place[]; toggle(place: Place): void };
}

/** Every component of the Machine view reads this through `useMachine`. */
export interface MachineViewContext extends MachineViewProps, MachineData {
  map: ProgramMap;
  questions: QuestionsModel;
  selection?: Selection;
  select(selection: Selection | undefined): void;
  /** The user last moved the timeline to this step, and has typed no key since. */
  soughtStep?: number;
  setSoughtStep(step: number | undefined): void;
}

export const MachineContext = createContext<MachineViewContext | undefined>(undefined);

export function useMachine(): MachineViewContext {
  const machine = useContext(MachineContext);
  if (!machine) throw new Error("this component belongs inside a Machine view");
  return machine;
}

/** Keeps these cells in the state for as long as the component is shown. */
export function useWindows(part: string, windows: Window[]): void {
  const { model } = useMachine();
  useLayoutEffect(() => model.watch(part, windows));
  useLayoutEffect(() => () => model.watch(part, []), [model, part]);
}

/** Returns the action for a key that is pressed on a register, a variable or a cell. */
export function actionForKey(event: KeyboardEvent, prefix: string): Selection["action"] {
  if (event.ctrlKey || event.metaKey || event.altKey) return undefined;
  if (event.key === "Enter" || event.key === "F2") return { kind: "edit" };
  if (event.key.toLowerCase() === "w") return { kind: "why" };
  if (event.key === "-") return { kind: "edit", typed: "-" };
  const isDigit = (prefix ? /^[0-9a-f]$/i : /^[0-9]$/).test(event.key);
  return isDigit ? { kind: "edit", typed: prefix + event.key } : undefined;
}
