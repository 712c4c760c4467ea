import { useId, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";

import type { IsaDescription } from "../protocol/steplab-dap";
import { classes } from "../ui/format";
import { actionForKey, useMachine, useWindows } from "./context";
import { columnsFor, moveCursor, rowHeight, visiblePart } from "./grid-geometry";
import { addressDigits, characterOf, digitsOf, numberOf, radixPrefix, widthOf } from "./numbers";
import { cellAt, justChanged } from "./places";

export type CellFormat = "digits" | "decimal" | "text";

const formats: Record<CellFormat, (isa: IsaDescription, value: number) => string> = {
  digits: (isa, value) => digitsOf(isa, isa.cell, value),
  decimal: (isa, value) => String(numberOf(isa.cell, value)),
  text: (isa, value) => characterOf(isa.cell, value)?.replace(" ", "␣") ?? "·",
};

const sequence = (first: number, end: number) =>
  Array.from({ length: Math.max(end - first, 0) }, (_, index) => first + index);

/** Shows all of memory as one scrolling grid. Only the visible rows are in the DOM. */
export function MemoryGrid({ format, followsPc }: { format: CellFormat; followsPc: boolean }) {
  const { description, state, selection, select } = useMachine();
  const { isa } = description;
  const { element, viewport, measure, reveal } = useViewport(isa);
  const { columns } = viewport;
  const { rows, first, end, window } = visiblePart(isa, viewport);
  useWindows("grid", [window]);

  const id = useId();
  const unset = useMemo(() => new Set(state.windows.flatMap((each) => each.unset)), [state]);
  const selected = selection && "address" in selection.place ? selection.place.address : undefined;
  const followed = followsPc && state.status !== "running" ? state.focus.address : undefined;
  const isShown = viewport.height > 0;
  useLayoutEffect(() => reveal(selected ?? state.focus.address), [columns, isShown]);
  useLayoutEffect(() => reveal(followed), [followed]);
  useLayoutEffect(() => reveal(selected), [selection]);

  const onKeyDown = (event: KeyboardEvent) => {
    const address = selected ?? state.focus.address;
    const target = moveCursor(event, address, isa.cellCount, viewport);
    const action = actionForKey(event, format === "digits" ? radixPrefix(isa) : "");
    if (target === undefined && !action) return;
    event.preventDefault();
    select({ place: { address: target ?? address }, action });
  };

  return (
    <div
      ref={element}
      class={`memory-grid as-${format}`}
      role="grid"
      aria-label="Memory cells"
      aria-description={
        description.readOnly
          ? "Arrow keys move."
          : "Arrow keys move, Enter edits, and W asks why the cell has its value."
      }
      aria-rowcount={rows}
      aria-activedescendant={selected === undefined ? undefined : `${id}-${selected}`}
      tabIndex={0}
      style={{ "--columns": columns, "--row-height": `${rowHeight}px` }}
      onScroll={measure}
      onKeyDown={onKeyDown}
    >
      <div role="rowgroup" style={{ height: `${rows * rowHeight}px` }}>
        {sequence(first, end).map((row) => (
          <Row
            key={row}
            row={row}
            columns={columns}
            grid={id}
            format={format}
            unset={unset}
            selected={selected}
          />
        ))}
      </div>
    </div>
  );
}

interface RowProps {
  row: number;
  columns: number;
  /** Each cell's DOM id starts with this. */
  grid: string;
  format: CellFormat;
  unset: Set<number>;
  selected?: number;
}

/** A row is memoised, so that scrolling costs only the rows that come into view. */
function Row({ row, columns, grid, format, unset, selected }: RowProps) {
  const { isa } = useMachine().description;
  const start = row * columns;
  return useMemo(
    () => (
      <div role="row" aria-rowindex={row + 1} style={{ top: `${row * rowHeight}px` }}>
        <div role="rowheader">{addressDigits(isa, start)}</div>
        {sequence(start, Math.min(start + columns, isa.cellCount)).map((address) => (
          <Cell
            key={address}
            id={`${grid}-${address}`}
            address={address}
            format={format}
            isUnset={unset.has(address)}
            isSelected={address === selected}
          />
        ))}
      </div>
    ),
    [isa, columns, format, unset, selected],
  );
}

interface CellProps {
  id: string;
  address: number;
  format: CellFormat;
  isUnset: boolean;
  isSelected: boolean;
}

function Cell({ id, address, format, isUnset, isSelected }: CellProps) {
  const { description, state, map, select } = useMachine();
  const place = { address };
  const value = cellAt(state, address);
  const text = value === undefined ? "" : formats[format](description.isa, value);
  const label = map.labelAt(address);
  const isCurrent = address === state.registers[0];
  const isChanged = justChanged(state, place);
  const spoken = [
    `${addressDigits(description.isa, address)}: ${text}`,
    label,
    isCurrent && "program counter",
    isChanged && "just changed",
  ];
  const title = spoken.filter(Boolean).join(", ");
  return (
    <div
      id={id}
      role="gridcell"
      class={classes(
        map.originOf(address)?.isCode && "code",
        isUnset && "unset",
        isCurrent && "current",
        isChanged && "changed",
      )}
      title={title}
      aria-label={title}
      aria-selected={isSelected}
      onClick={() => select({ place })}
      onDblClick={() => select({ place, action: { kind: "edit" } })}
    >
      {label && <bdi class="cell-label">{label}</bdi>}
      {text}
    </div>
  );
}

function useViewport(isa: IsaDescription) {
  const element = useRef<HTMLDivElement>(null);
  const [box, setBox] = useState({ top: 0, width: 0, height: 0 });
  const columns = columnsFor(isa.radix, box.width, widthOf(isa.cell));

  const measure = () => {
    const grid = element.current;
    if (grid) setBox({ top: grid.scrollTop, width: grid.clientWidth, height: grid.clientHeight });
  };

  useLayoutEffect(() => {
    measure();
    const observer = new ResizeObserver(measure);
    if (element.current) observer.observe(element.current);
    return () => observer.disconnect();
  }, []);

  /** A row just out of sight slides in; a far one comes to the top, with what follows it. */
  const reveal = (address: number | undefined) => {
    const grid = element.current;
    if (!grid || address === undefined) return;
    const top = Math.floor(address / columns) * rowHeight;
    const below = top + rowHeight - (grid.scrollTop + grid.clientHeight);
    if (top < grid.scrollTop || below > rowHeight) grid.scrollTop = top;
    else if (below > 0) grid.scrollTop += below;
    measure();
  };

  return { element, viewport: { columns, top: box.top, height: box.height }, measure, reveal };
}
