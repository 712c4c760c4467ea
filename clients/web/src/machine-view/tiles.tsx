import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";

import type { MachineState, Place, RegisterDescription } from "../protocol/steplab-dap";
import { classes } from "../ui/format";
import { actionForKey, useMachine, useWindows } from "./context";
import { Flags, setFlags } from "./flags";
import { addressDigits, digitsOf, numberOf, radixPrefix, writtenNumber } from "./numbers";
import { Panel } from "./panel";
import { cellAt, coveringWindows, justChanged, samePlace } from "./places";

/** More variables would crowd out the memory grid, which shows them all anyway. */
const maxVariables = 24;
const maxCellsShown = 12;
/** With the grid, the display and the inspector, these stay within a state request's limits. */
const maxWindows = 12;
const maxCellsWatched = 1000;

interface Tile {
  place: Place;
  name: string;
  value: string;
  /** This is drawn in place of the value, which a screen reader still says. */
  drawing?: ComponentChildren;
  /** This is shown in small type, for instance the value in decimal. */
  note: string;
  hint?: string;
  isChanged: boolean;
  isWide?: boolean;
}

/** Such a name needs a wider tile, and leaves no room for a note. */
const isLong = ({ name }: RegisterDescription) => name.length > 6;

export function Registers() {
  const { description, state } = useMachine();
  const { isa } = description;
  const tiles = isa.registers.flatMap((register, index): Tile[] => {
    const { name, meaning, range, flags } = register;
    const place = { register: name };
    const value = state.registers[index] ?? 0;
    const number = numberOf(range, value);
    const hasNote =
      !flags && !isLong(register) && (isa.radix !== 10 || number !== writtenNumber(range, value));
    const tile = {
      place,
      name: name.toUpperCase(),
      value: digitsOf(isa, range, value),
      note: hasNote ? String(number) : "",
      hint: meaning,
      isChanged: justChanged(state, place),
    };
    return flags ? [tile, flagsTile(state, register, value)] : [tile];
  });
  const digits = Math.max(...isa.registers.map(({ range }) => range.digits));
  const hasLongName = isa.registers.some(isLong);
  const width = digits > 4 ? "8.4em" : hasLongName ? "6.3em" : "5.6em";
  return (
    <Panel title="Registers" name="registers">
      <Tiles label="Registers" tiles={tiles} width={width} />
    </Panel>
  );
}

function flagsTile(state: MachineState, { name, flags = [] }: RegisterDescription, value: number) {
  const place = { register: name };
  const namesIn = (bits: number) => setFlags(flags, bits).join(" ") || "none";
  const change = state.changed.find((each) => samePlace(place, each.place));
  return {
    place,
    name: "Flags",
    value: namesIn(value),
    drawing: <Flags flags={flags} value={value} />,
    note: "",
    hint: `The condition codes, which are bits of ${name.toUpperCase()}`,
    isChanged: change !== undefined && namesIn(change.before) !== namesIn(value),
  };
}

export function Variables() {
  const { description, state, map } = useMachine();
  const { isa } = description;
  const variables = map.userLabels
    .filter(({ kind, address }) => kind === "data" && address < isa.cellCount)
    .slice(0, maxVariables)
    .map((label) => ({ ...label, count: Math.min(Math.max(label.cells, 1), maxCellsShown) }));
  const ranges = variables.map(({ address, count }) => ({ start: address, count }));
  useWindows("variables", coveringWindows(ranges, maxWindows, maxCellsWatched));
  if (variables.length === 0) return null;

  const tiles = variables.map(({ name, address, cells, count }): Tile => {
    const addresses = Array.from({ length: count }, (_, offset) => address + offset);
    const values = addresses
      .map((each) => cellAt(state, each))
      .map((value) => (value === undefined ? "…" : numberOf(isa.cell, value)));
    const text = isa.hasKeyboard ? stringIn(values, cells > count) : undefined;
    return {
      place: { address },
      name,
      value: text ?? values.join(", ") + (cells > count ? ", …" : ""),
      note: "",
      hint: `${name}, at address ${addressDigits(isa, address)}`,
      isChanged: addresses.some((each) => justChanged(state, { address: each })),
      isWide: count > 2,
    };
  });
  return (
    <Panel title="Variables" name="variables">
      <Tiles label="Variables" tiles={tiles} width="5.6em" />
    </Panel>
  );
}

/** Quotes the values if they are characters that end in a zero, or that go on beyond those shown. */
function stringIn(values: (number | string)[], isCut: boolean): string | undefined {
  const codes = isCut ? values : values.slice(0, -1);
  const isCharacter = (code: number | string) =>
    typeof code === "number" && ((code >= 0x20 && code < 0x7f) || code === 0x0a || code === 0x1b);
  if (codes.length < 2 || !codes.every(isCharacter) || (!isCut && values.at(-1) !== 0)) return;
  const text = String.fromCharCode(...(codes as number[])) + (isCut ? "…" : "");
  return JSON.stringify(text).replaceAll("\\u001b", "\\e");
}

const moves: Record<string, number> = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

/** The list is one stop for the Tab key, and the arrows move within it. */
function Tiles({ label, tiles, width }: { label: string; tiles: Tile[]; width: string }) {
  const { description, selection, select } = useMachine();
  const [focused, setFocused] = useState(0);

  const onKeyDown = (event: KeyboardEvent, index: number, place: Place) => {
    const action = actionForKey(event, radixPrefix(description.isa));
    const move = moves[event.key];
    if (!action && !move) return;
    event.preventDefault();
    if (action) select({ place, action });
    const siblings = (event.currentTarget as HTMLElement).parentElement?.children;
    if (move) (siblings?.[index + move] as HTMLElement | undefined)?.focus();
  };

  return (
    <div
      class="tiles"
      role="listbox"
      aria-label={label}
      aria-orientation="horizontal"
      style={{ "--tile-width": width }}
    >
      {tiles.map(({ place, name, value, drawing, note, hint, isChanged, isWide }, index) => (
        <div
          key={index}
          role="option"
          class={classes("tile", isChanged && "changed", isWide && "wide")}
          title={hint}
          aria-label={[name, value, note, isChanged && "just changed"].filter(Boolean).join(", ")}
          aria-selected={samePlace(place, selection?.place)}
          tabIndex={index === Math.min(focused, tiles.length - 1) ? 0 : -1}
          onFocus={() => {
            setFocused(index);
            if (!samePlace(place, selection?.place)) select({ place });
          }}
          onClick={() => select({ place })}
          onDblClick={() => select({ place, action: { kind: "edit" } })}
          onKeyDown={(event) => onKeyDown(event, index, place)}
        >
          <bdi class="tile-name">{name}</bdi>
          <span class="tile-note">{note}</span>
          <span class="tile-value">{drawing ?? value}</span>
        </div>
      ))}
    </div>
  );
}
