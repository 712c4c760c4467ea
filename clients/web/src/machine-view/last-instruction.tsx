import { useEffect, useState } from "preact/hooks";

import type { Description, Explanation, Transfer } from "../protocol/steplab-dap";
import { Button } from "../ui/button";
import { useMachine } from "./context";
import { DatapathDrawing } from "./datapath";
import { addressDigits, digitsOf } from "./numbers";
import { LineLink, Panel } from "./panel";
import { nameOf, rangeOf, registerIndex } from "./places";

/** This is long enough to read one transfer and find it on the drawing. */
const transferMs = 1100;

export function LastInstruction() {
  const { description, state } = useMachine();
  const { last } = state;
  const transfers = last?.transfers ?? [];
  const player = useTransferPlayer(transfers.length, `${state.step} ${last?.address}`);
  const { datapath } = description.isa;

  const tools = transfers.length > 1 && (
    <>
      <Button
        kind="quiet"
        icon="previous"
        label="Previous transfer"
        disabled={player.shown === 0}
        onClick={() => player.show(player.shown - 1)}
      />
      <Button
        kind="quiet"
        icon={player.isPlaying ? "pause" : "play"}
        label={player.isPlaying ? "Stop replaying" : "Replay the transfers"}
        onClick={player.togglePlaying}
      />
      <Button
        kind="quiet"
        icon="next"
        label="Next transfer"
        onClick={() => player.show((player.shown + 1) % transfers.length)}
      />
    </>
  );

  return (
    <Panel title="Last instruction" name="instruction" tools={tools}>
      {last ? (
        <InstructionText last={last} />
      ) : (
        <p class="explanation faint">
          {state.status === "running"
            ? "Pause to see what each instruction does."
            : "Take a step to see what an instruction does."}
        </p>
      )}
      {datapath && (
        <DatapathDrawing
          datapath={datapath}
          // After the last transfer the state is right, since it also has any edits.
          registers={
            last && player.shown < transfers.length - 1
              ? registersAfter(description, last, player.shown)
              : state.registers
          }
          transfer={transfers[player.shown]}
        />
      )}
      {transfers.length > 0 && (
        <ol class="transfers" aria-label="Register transfers">
          {transfers.map((transfer, index) => (
            <li key={index}>
              <button
                type="button"
                aria-current={index === player.shown ? "step" : undefined}
                onClick={() => player.show(index)}
              >
                <span class="phase">
                  {transfer.phase !== transfers[index - 1]?.phase && transfer.phase}
                </span>{" "}
                <span>{transfer.text}</span> <Effect transfer={transfer} />
              </button>
            </li>
          ))}
        </ol>
      )}
      <p class="for-screen-readers" aria-live="polite">
        {player.isChosen && transfers[player.shown]?.text.replace("←", "becomes")}
      </p>
    </Panel>
  );
}

function InstructionText({ last }: { last: Explanation }) {
  const { isa } = useMachine().description;
  return (
    <div class="explanation">
      <p>
        <samp>{last.text}</samp>{" "}
        <span class="faint">
          at{" "}
          {last.line ? (
            <LineLink line={last.line} file={last.file} />
          ) : (
            addressDigits(isa, last.address)
          )}
        </span>
      </p>
      <p>
        {last.meaning.replace(/\.?$/, ".")} <strong>{last.outcome}</strong>
      </p>
    </div>
  );
}

function Effect({ transfer: { change } }: { transfer: Transfer }) {
  const { description } = useMachine();
  if (!change) return null;
  const value = digitsOf(description.isa, rangeOf(description, change.place), change.after);
  return (
    <span class="effect">
      {nameOf(description, change.place)} = {value}
    </span>
  );
}

/** Returns the registers as they are after the transfers up to and including `index`. */
function registersAfter(description: Description, last: Explanation, index: number) {
  const registers = [...last.registersBefore];
  for (const { change } of last.transfers.slice(0, index + 1)) {
    const register = change ? registerIndex(description, change.place) : -1;
    if (change && register >= 0) registers[register] = change.after;
  }
  return registers;
}

/** Chooses the transfer to show. That is the last one, until the user steps through them. */
function useTransferPlayer(count: number, instruction: string) {
  const [choice, choose] = useState({ instruction: "", index: 0, isPlaying: false });
  const isChosen = choice.instruction === instruction;
  const shown = isChosen ? choice.index : count - 1;
  const isPlaying = isChosen && choice.isPlaying && shown < count - 1;

  useEffect(() => {
    if (!isPlaying) return;
    const timer = setTimeout(() => choose({ ...choice, index: shown + 1 }), transferMs);
    return () => clearTimeout(timer);
  }, [choice, isPlaying]);

  return {
    shown,
    isChosen,
    isPlaying,
    show: (index: number) => choose({ instruction, index, isPlaying: false }),
    togglePlaying: () =>
      choose({ instruction, index: shown === count - 1 ? 0 : shown, isPlaying: !isPlaying }),
  };
}
