import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";

import type { Place, WriteReport } from "../protocol/steplab-dap";
import { Button } from "../ui/button";
import { messageOf } from "../ui/format";
import { useMachine, useWindows } from "./context";
import { customRequest } from "./model";
import { bitsOf, characterOf, digitsOf, numberOf, radixPrefix, writtenNumber } from "./numbers";
import { LineLink } from "./panel";
import { nameOf, rangeOf, registerIndex, samePlace, valueAt } from "./places";

/** Shows the selected register or cell with its value, its edit box, and who wrote it. */
export function Inspector() {
  const { selection, select, watchpoints } = useMachine();
  const place = selection?.place;
  useWindows("inspector", place && "address" in place ? [{ start: place.address, count: 1 }] : []);
  if (!place) {
    return (
      <p class="inspector hint faint">
        Select a register or a cell to change it, or to ask who wrote it.
      </p>
    );
  }

  const { action } = selection;
  const finish = () => select({ place });
  return (
    <section class="inspector" aria-label="Selection">
      <div class="inspector-row">
        <PlaceSummary place={place} />
        <div class="inspector-actions">
          <Button
            icon="edit"
            hint="Enter"
            onClick={() => select({ place, action: { kind: "edit" } })}
          >
            Edit
          </Button>
          {watchpoints && (
            <Button
              icon="eye"
              hint="Stop a run where this changes"
              onClick={() => watchpoints.toggle(place)}
            >
              {watchpoints.places.some((each) => samePlace(each, place)) ? "Unwatch" : "Watch"}
            </Button>
          )}
          <Button
            icon="history"
            hint="W"
            onClick={() => select({ place, action: { kind: "whoWrote" } })}
          >
            Who wrote this?
          </Button>
        </div>
      </div>
      {action?.kind === "edit" && (
        <EditBox key={JSON.stringify(place)} place={place} typed={action.typed} finish={finish} />
      )}
      <div role="status" aria-label="Last write">
        {action?.kind === "whoWrote" && <WhoWrote place={place} question={action} />}
      </div>
    </section>
  );
}

/** Returns the value first as an expression would spell it, and then in its other formats. */
function useFormattedValues(place: Place): string[] {
  const machine = useMachine();
  const { isa } = machine.description;
  const range = rangeOf(machine.description, place);
  const value = valueAt(machine, place);
  if (value === undefined) return [];
  const prefix = radixPrefix(isa);
  const character = characterOf(range, value);
  const texts = [
    prefix ? digitsOf(isa, range, value, prefix) : String(writtenNumber(range, value)),
    String(numberOf(range, value)),
    bitsOf(range, value),
    character && `'${character}'`,
  ];
  return [...new Set(texts)].filter((text) => text !== undefined);
}

function PlaceSummary({ place }: { place: Place }) {
  const { description, map } = useMachine();
  const texts = useFormattedValues(place);
  const label = "address" in place && map.labelAt(place.address);
  const origin = "address" in place && map.originOf(place.address);
  return (
    <p class="place-summary">
      <strong title={description.isa.registers[registerIndex(description, place)]?.meaning}>
        {nameOf(description, place)}
      </strong>{" "}
      {label && <bdi class="label">{label}</bdi>}{" "}
      {texts.map((text) => (
        <span key={text} class="value-text">
          {text}{" "}
        </span>
      ))}
      {origin && <LineLink line={origin.line} file={origin.file} />}
    </p>
  );
}

function EditBox({ place, typed, finish }: { place: Place; typed?: string; finish: () => void }) {
  const { description, model, state } = useMachine();
  const [present = ""] = useFormattedValues(place);
  const [text, setText] = useState(typed ?? present);
  const [problem, setProblem] = useState<string>();
  const field = useRef<HTMLInputElement>(null);
  const opener = useRef(document.activeElement as HTMLElement | null);

  useLayoutEffect(() => {
    field.current?.focus();
    if (typed === undefined) field.current?.select();
  }, []);

  const close = () => {
    opener.current?.focus({ preventScroll: true });
    finish();
  };
  const save = (event: Event) => {
    event.preventDefault();
    customRequest(model.client, "steplab/edit", { place, value: text }).then(close, (failure) =>
      setProblem(messageOf(failure)),
    );
  };

  return (
    <form class="edit-box" onSubmit={save} onKeyDown={({ key }) => key === "Escape" && close()}>
      <input
        ref={field}
        class="field"
        aria-label={`New value of ${nameOf(description, place)}`}
        aria-invalid={problem !== undefined}
        autocomplete="off"
        spellcheck={false}
        value={text}
        onInput={({ currentTarget }) => setText(currentTarget.value)}
      />
      <Button submit kind="primary">
        Set
      </Button>
      <Button kind="quiet" onClick={close}>
        Cancel
      </Button>
      {problem ? (
        <span class="problem" role="alert">
          {problem}
        </span>
      ) : (
        <span class="faint">
          {state.step < state.history.end
            ? "A change in the past drops the steps after it."
            : "Such as 42, -1, 0x2A or 'a'."}
        </span>
      )}
    </form>
  );
}

/** Asks again whenever `question` is a new object. */
function WhoWrote({ place, question }: { place: Place; question: object }) {
  const { model, select, revealLine } = useMachine();
  const [report, setReport] = useState<WriteReport>();

  useEffect(() => {
    let isCurrent = true;
    setReport(undefined);
    void customRequest(model.client, "steplab/whoWrote", { place })
      .catch((failure) => ({ message: messageOf(failure) }))
      .then((answer) => isCurrent && setReport(answer));
    return () => void (isCurrent = false);
  }, [question]);

  const write = report?.write;
  const jump = async (step: number, line?: number, file?: number) => {
    try {
      await customRequest(model.client, "steplab/seek", { step });
      if (line) revealLine?.(line, file);
      select({ place });
    } catch (failure) {
      setReport({ message: messageOf(failure) });
    }
  };
  return (
    <div class="inspector-row who-wrote">
      <p>{report?.message ?? "Searching the past…"}</p>
      {write && (
        <Button kind="primary" onClick={() => void jump(write.destination, write.line, write.file)}>
          Go to that step
        </Button>
      )}
    </div>
  );
}
