import { createContext } from "preact";
import { useContext, useLayoutEffect } from "preact/hooks";

import type { Place, Window } from "../protocol/steplab-dap";
import type { MachineModel, Picture } from "./model";
import type { ProgramMap } from "./program-map";

/** The place that the inspector shows, and what the user has asked to do with it. */
export interface Selection {
  place: Place;
  /** `typed` replaces the present value in the edit box. */
  action?: { kind: "edit"; typed?: string } | { kind: "whoWrote" };
}

/** What the view is given by whoever shows it. */
export interface MachineViewProps {
  model: MachineModel;
  revealLine?: (line: number) => void;
  /** It is given while the text in the editor is not the machine's program. */
  stale?: { reload?: () => void };
  /** The stops are those between the steps of a slowed run. */
  isPacing?: boolean;
  /** These two are for a page that has no debugger panes of its own. */
  showsVariables?: boolean;
  watchpoints?: { places: Place[]; toggle(place: Place): void };
}

/** What every part of the Machine view shares. */
export interface Machine extends MachineViewProps, Picture {
  map: ProgramMap;
  selection?: Selection;
  select(selection: Selection | undefined): void;
}

export const MachineContext = createContext<Machine | undefined>(undefined);

export function useMachine(): Machine {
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

/** What a key means on a register, a variable or a cell. */
export function actionForKey(event: KeyboardEvent, prefix: string): Selection["action"] {
  if (event.ctrlKey || event.metaKey || event.altKey) return undefined;
  if (event.key === "Enter" || event.key === "F2") return { kind: "edit" };
  if (event.key.toLowerCase() === "w") return { kind: "whoWrote" };
  if (event.key === "-") return { kind: "edit", typed: "-" };
  const isDigit = (prefix ? /^[0-9a-f]$/i : /^[0-9]$/).test(event.key);
  return isDigit ? { kind: "edit", typed: prefix + event.key } : undefined;
}
