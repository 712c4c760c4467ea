import { useLayoutEffect, useMemo, useState } from "preact/hooks";

import type { Subject } from "../protocol/questions";
import type { Description, Place } from "../protocol/steplab-dap";
import type { MachineViewProps, Selection } from "./context";
import type { MachineData } from "./model";
import { registerIndex } from "./places";
import type { ProgramMap } from "./program-map";
import { QuestionsModel } from "./questions/questions-model";

/** Holds the selection and the questions, each of which follows the other. */
export function useSelection(props: MachineViewProps & MachineData, map: ProgramMap) {
  const { description, model, cause, question } = props;
  const questions = useMemo(() => new QuestionsModel(model), [model]);
  useLayoutEffect(() => questions.followHistory(), [questions]);
  const [chosen, choose] = useState<Selection>();

  const select = (next: Selection | undefined) => {
    if (description.readOnly) return choose(next && { place: next.place });
    choose(next);
    if (next?.action?.kind === "why") questions.ask({ place: next.place });
    else if (next) questions.followSelection(next.place);
  };

  /** Selects the place that a subject names, if it names one. Returns the subject to ask about. */
  const selectSubject = (subject: Subject): Subject => {
    const place = "place" in subject ? placeNamed(subject.place, description, map) : undefined;
    choose(place && { place });
    return place ? { place } : subject;
  };
  useLayoutEffect(() => {
    if (question && !description.readOnly) questions.ask(selectSubject(question));
  }, [question]);
  useLayoutEffect(() => {
    if (!cause || description.readOnly) return;
    questions.close();
    void questions.askAt(cause.step, selectSubject(cause.subject));
  }, [cause]);

  const selection = chosen && exists(description, chosen) ? chosen : undefined;
  return { questions, selection, select };
}

/** A selection can outlive its ISA, when the program is replaced. */
function exists(description: Description, { place }: Selection): boolean {
  return "address" in place
    ? place.address < description.isa.cellCount
    : registerIndex(description, place) >= 0;
}

function placeNamed(name: Place | string, { isa }: Description, map: ProgramMap) {
  if (typeof name !== "string") return name;
  const register = isa.registers.find((each) => each.name === name.toLowerCase());
  const address = map.addressOf(name);
  if (address === undefined) return register && { register: register.name };
  // The server decides what a name means if it is both a register's and a label.
  return register ? undefined : { address };
}
