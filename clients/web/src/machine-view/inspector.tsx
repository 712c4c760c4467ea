import { useLayoutEffect, useRef, useState } from "preact/hooks";

import type { Place } from "../protocol/steplab-dap";
import { Button } from "../ui/button";
import { messageOf } from "../ui/format";
import { useStore } from "../ui/store";
import { useMachine, useWindows } from "./context";
import { customRequest } from "./model";
import { bitsOf, characterOf, digitsOf, numberOf, radixPrefix, writtenNumber } from "./numbers";
import { LineLink } from "./panel";
import { nameOf, rangeOf, registerIndex, samePlace, valueAt } from "./places";

/** Shows the selected register or cell with its value, its edit box and the way to ask about it. */
export function Inspector() {
  const { description, selection, select, watchpoints, questions } = useMachine();
  const place = selection?.place;
  const { tab } = useStore(questions);
  useWindows("inspector", place && "address" in place ? [{ start: place.address, count: 1 }] : []);
  if (description.readOnly) {
    return (
      <section class="inspector" aria-label="Selection">
        <div class="inspector-row">
          {place ? (
            <PlaceSummary place={place} />
          ) : (
            <p class="faint">You are following. Take a copy to step, change or question it.</p>
          )}
        </div>
      </section>
    );
  }
  if (!place) {
    return (
      <div class="inspector hint" hidden={tab !== undefined}>
        <div class="inspector-row">
          <p class="faint">
            Select a register or a cell to change it, or to ask why it has its value.
          </p>
          <Button kind="quiet" icon="why" onClick={() => questions.open("why")}>
            Ask the run
          </Button>
        </div>
      </div>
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
          <Button icon="why" hint="W" onClick={() => select({ place, action: { kind: "why" } })}>
            Why?
          </Button>
        </div>
      </div>
      {action?.kind === "edit" && (
        <EditBox key={JSON.stringify(place)} place={place} typed={action.typed} finish={finish} />
      )}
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
