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

import { classes } from "../ui/format";
import { useStore } from "../ui/store";
import { Console } from "./console";
import { MachineContext, type MachineViewProps } from "./context";
import { DisplayPanel } from "./display";
import { Inspector } from "./inspector";
import { LastInstruction } from "./last-instruction";
import { Memory } from "./memory";
import { MachineModel, type DapClient, type MachineData } from "./model";
import { ProgramMap } from "./program-map";
import { QuestionPanel } from "./questions/question-panel";
import { Status } from "./status";
import { Terminal } from "./terminal/terminal";
import { Registers, Variables } from "./tiles";
import { Progress, Timeline } from "./timeline";
import { useSelection } from "./use-selection";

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
  const { description } = props;
  const { isa } = description;
  const map = useMemo(() => new ProgramMap(description.program), [description]);
  const selecting = useSelection(props, map);
  const [soughtStep, setSoughtStep] = useState<number>();
  useLayoutEffect(() => setSoughtStep(undefined), [description]);
  const { tab } = useStore(selecting.questions);
  // A terminal needs the tall column that a drawing has, and an open panel leaves too little height.
  const isFlat = !isa.datapath && !isa.hasKeyboard && !tab;
  return (
    <MachineContext.Provider value={{ ...props, ...selecting, map, soughtStep, setSoughtStep }}>
      <div class="machine-head">
        <Status />
        {description.readOnly ? <Progress /> : <Timeline />}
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
