import { useLayoutEffect, useRef, useState } from "preact/hooks";

import type { ChainRow } from "../../protocol/questions";
import { classes, formatCount, formatNumber } from "../../ui/format";
import { useMachine } from "../context";
import { positionName } from "../places";

/** A row that ends the chain has one of these words in place of an instruction. */
const sourceNames: Partial<Record<ChainRow["kind"], string>> = {
  input: "input",
  data: "data",
  edit: "edit",
  preset: "set first",
  initial: "start",
  unset: "never set",
  old: "earlier",
};

export function ChainRows({ rows, isCut }: { rows: ChainRow[]; isCut: boolean }) {
  const list = useRef<HTMLOListElement>(null);
  const [showsCopies, setShowsCopies] = useState(false);
  const [followed, follow] = useState<{ row: number }>();
  // The first row is the last write, which is worth seeing even if it only copies.
  const isCopy = ({ kind }: ChainRow, index: number) => kind === "copy" && index > 0;
  const copies = rows.filter(isCopy).length;

  useLayoutEffect(() => {
    list.current?.querySelector<HTMLElement>(".followed .go")?.focus();
  }, [followed]);

  return (
    <>
      <ol ref={list} class="chain" aria-label="Chain">
        {rows.map((row, index) => {
          const isFollowed = index === followed?.row;
          if (isCopy(row, index) && !showsCopies && !isFollowed) return null;
          return (
            <Row key={index} {...{ row, isCut, isFollowed }} follow={(row) => follow({ row })} />
          );
        })}
      </ol>
      {copies > 0 && (
        <button
          type="button"
          class="text-button chain-copies"
          aria-expanded={showsCopies}
          onClick={() => setShowsCopies(!showsCopies)}
        >
          {showsCopies ? "Hide" : "Show"} {formatCount(copies, "line")} that only{" "}
          {copies === 1 ? "copies" : "copy"} a value
        </button>
      )}
    </>
  );
}

interface RowProps {
  row: ChainRow;
  /** The chain was not followed to its end, so the count may be far too low. */
  isCut: boolean;
  /** The user has come to this row by a link in another. */
  isFollowed: boolean;
  follow(row: number): void;
}

function Row({ row, isCut, isFollowed, follow }: RowProps) {
  const { description, model, questions, revealLine, state } = useMachine();
  const { kind, instruction, phrase, count, destination, line, file } = row;
  const source = sourceNames[kind];
  const isPresent = destination === state.step;

  const go = ({ target }: MouseEvent) => {
    if ((target as Element).closest(".text-button")) return;
    if (destination !== undefined) void model.seek(destination);
    else if (line) revealLine?.(line, file);
  };

  return (
    <li
      class={classes(source && "source", isPresent && "present", isFollowed && "followed", kind)}
      aria-current={isPresent ? "step" : undefined}
      onClick={go}
    >
      <button
        type="button"
        class="go"
        aria-disabled={destination === undefined && !line}
        title={destination === undefined ? undefined : `Go to step ${formatNumber(destination)}`}
      >
        <span class="chain-line">{positionName(description, row)}</span>{" "}
        {source ? <span class="chain-source">{source}</span> : <samp>{instruction}</samp>}
      </button>
      <p>
        {phrase.map(({ text, row: maker }, index) =>
          maker === undefined ? (
            text
          ) : (
            <button
              key={index}
              type="button"
              class="text-button"
              title="Show the row that made this value"
              onClick={() => follow(maker)}
            >
              {text}
            </button>
          ),
        )}{" "}
        {!source && count > 1 && (
          <span class="chain-count">
            {isCut && "at least "}
            {formatCount(count, "time")}
          </span>
        )}
      </p>
      {!source && (
        <button
          type="button"
          class="text-button chain-branch"
          aria-description={`${instruction} on ${positionName(description, row)}`}
          onClick={() => questions.askNext({ here: true }, { step: destination })}
        >
          Why did this run?
        </button>
      )}
    </li>
  );
}
