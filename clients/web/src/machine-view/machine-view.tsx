// The Machine view shows registers, memory, the console and the last instruction. The browser page
// renders `MachineView`, and VS Code calls `mountMachineView`. `MachineModel` fetches the data over
// DAP. A place is a register or a cell, and a window is a range of cells that is fetched.
import { render } from "preact";
import { useLayoutEffect, useMemo, useState } from "preact/hooks";

import "../ui/theme.css";
import "../ui/controls.css";
import "./styles/layout.css";
import "./styles/places.css";
import "./styles/instruction.css";
import "./styles/terminal.css";
import "./styles/questions.css";

import type { Subject } from "../protocol/questions";
import type { Description, Place } from "../protocol/steplab-dap";
import { classes } from "../ui/format";
import { useStore } from "../ui/store";
import { Console } from "./console";
import { MachineContext, type MachineViewProps, type Selection } from "./context";
import { DisplayPanel } from "./display";
import { Inspector } from "./inspector";
import { LastInstruction } from "./last-instruction";
import { Memory } from "./memory";
import { MachineModel, type DapClient, type MachineData } from "./model";
import { registerIndex } from "./places";
import { ProgramMap } from "./program-map";
import { QuestionPanel } from "./questions/question-panel";
import { QuestionsModel } from "./questions/questions-model";
import { Status } from "./status";
import { Terminal } from "./terminal/terminal";
import { Registers, Variables } from "./tiles";
import { Timeline } from "./timeline";

export function MachineView(props: MachineViewProps) {
  const { machineData, problem } = useStore(props.model);
  return (
    <div class="machine-view">
      {machineData ? (
        <Panels {...props} {...machineData} />
      ) : (
        <p class="placeholder" role="status">
          {problem ?? "Loading the machine…"}
        </p>
      )}
    </div>
  );
}

function Panels(props: MachineViewProps & MachineData) {
  const { description, model, cause, question } = props;
  const { isa } = description;
  const map = useMemo(() => new ProgramMap(description.program), [description]);
  const questions = useMemo(() => new QuestionsModel(model), [model]);
  useLayoutEffect(() => questions.followHistory(), [questions]);
  const [chosen, choose] = useState<Selection>();
  const select = (next: Selection | undefined) => {
    choose(next);
    if (next?.action?.kind === "why") questions.ask({ place: next.place });
    else if (next) questions.followSelection(next.place);
  };
  useLayoutEffect(() => {
    if (!cause) return;
    const place = placeOf(cause.subject, description, map);
    choose(place && { place });
    questions.close();
    void questions.askAt(cause.step, place ? { place } : cause.subject);
  }, [cause]);
  useLayoutEffect(() => {
    if (!question) return;
    const place = placeOf(question, description, map);
    if (place) choose({ place });
    questions.ask(place ? { place } : question);
  }, [question]);
  const [soughtStep, setSoughtStep] = useState<number>();
  useLayoutEffect(() => setSoughtStep(undefined), [description]);
  const selection = chosen && exists(description, chosen) ? chosen : undefined;
  // A terminal needs the tall column that a drawing has.
  const isFlat = !isa.datapath && !isa.hasKeyboard;
  return (
    <MachineContext.Provider
      value={{ ...props, map, questions, selection, select, soughtStep, setSoughtStep }}
    >
      <div class="machine-head">
        <Status />
        <Timeline />
      </div>
      <div class={classes("machine-panels", isFlat && "without-datapath")}>
        <div class="machine-column">
          <Registers />
          {props.showsVariables && <Variables />}
          <Memory />
        </div>
        <div class="machine-column">
          <div class="devices">
            {isa.hasKeyboard ? <Terminal /> : (isa.hasInput || isa.hasOutput) && <Console />}
            {isa.display && <DisplayPanel display={isa.display} />}
          </div>
          <LastInstruction />
        </div>
      </div>
      <Inspector />
      <QuestionPanel />
    </MachineContext.Provider>
  );
}

/** A selection can outlive its ISA, when the program is replaced. */
function exists(description: Description, { place }: Selection): boolean {
  return "address" in place
    ? place.address < description.isa.cellCount
    : registerIndex(description, place) >= 0;
}

/** Returns the place that a subject names, so that the view can select it. */
function placeOf(subject: Subject, { isa }: Description, map: ProgramMap): Place | undefined {
  if (!("place" in subject)) return undefined;
  const { place } = subject;
  if (typeof place !== "string") return place;
  const register = isa.registers.find(({ name }) => name === place.toLowerCase());
  const address = map.addressOf(place);
  // The server decides what a name means if it is both a register's and a label.
  if (address === undefined) return register && { register: register.name };
  return register ? undefined : { address };
}

/** Without `revealLine`, line numbers are plain text. */
export type MachineViewOptions = Pick<
  MachineViewProps,
  "revealLine" | "stale" | "markLines" | "cursorLine" | "cause" | "question"
>;

export interface MountedView {
  update(options: MachineViewOptions): void;
  unmount(): void;
}

/** Shows the machine of a launched or attached session in `container`, which it fills. */
export function mountMachineView(
  container: HTMLElement,
  client: DapClient,
  options: MachineViewOptions = {},
): MountedView {
  const model = new MachineModel(client);
  const update = (latest: MachineViewOptions) =>
    render(<MachineView model={model} {...latest} />, container);
  update(options);
  return {
    update,
    unmount() {
      render(null, container);
      model.dispose();
    },
  };
}
