import { useState } from "preact/hooks";

import type { Trace } from "../../protocol/questions";
import { useStore } from "../../ui/store";
import { useMachine } from "../context";
import { addressDigits } from "../numbers";
import { positionName } from "../places";
import { AnswerStatus } from "./answer-status";
import type { TraceSettings } from "./questions-model";
import { StepTable, usePageStep } from "./step-table";
import { TraceCopy } from "./trace-copy";
import { useAnswer, useHistoryVersion } from "./use-answer";

/** Any other label can be chosen by putting the editor's cursor on its line. */
const maxLabels = 100;

export function TraceTab() {
  const { description, questions, state } = useMachine();
  const { trace: settings } = useStore(questions);
  const [step, turnTo] = usePageStep();
  const version = useHistoryVersion();
  const asked = useAnswer("steplab/trace", version ? { ...settings, step } : undefined, version);
  const trace = asked.answer;

  const change = (changed: TraceSettings) => {
    turnTo(state.step);
    questions.changeTrace(changed);
  };
  const rowsOf = ({ rows }: Trace) =>
    rows.map((row, at) => ({
      step: row.step,
      // At this step the machine holds the values that the row shows.
      destination: row.step,
      cells: [
        row.line && !row.file ? `${row.line}` : positionName(description, row),
        row.text,
        ...row.values,
      ],
      changed: [false, false].concat(
        row.values.map((value, index) => at > 0 && value !== rows[at - 1]?.values[index]),
      ),
    }));

  return (
    <>
      <div class="trace-settings">
        <Columns columns={settings.columns ?? trace?.columns ?? []} change={change} />
        <RowChoice rows={settings.rows ?? "instruction"} change={change} />
        <select
          class="field"
          aria-label="Radix"
          value={settings.radix ?? description.isa.radix}
          onChange={({ currentTarget }) => change({ radix: +currentTarget.value as 10 | 16 | 2 })}
        >
          <option value={16}>Hex</option>
          <option value={10}>Decimal</option>
          <option value={2}>Binary</option>
        </select>
      </div>
      <AnswerStatus asked={asked} />
      {trace?.rows.length === 0 && (
        <p class="answer-status faint">There are no rows yet. Run or step the program.</p>
      )}
      {trace && trace.rows.length > 0 && (
        <>
          <StepTable
            label="Trace"
            columns={[
              "line",
              settings.rows === "transfer" ? "transfer" : "instruction",
              ...trace.columns,
            ]}
            textColumns={2}
            page={{ ...trace, rows: rowsOf(trace) }}
            turnTo={turnTo}
          />
          <TraceCopy key={JSON.stringify([settings, version])} isBusy={asked.isPending} />
        </>
      )}
    </>
  );
}

interface ChoiceProps {
  change(settings: TraceSettings): void;
}

function Columns({ columns, change }: ChoiceProps & { columns: string[] }) {
  const { description, map, selection } = useMachine();
  const [typed, setTyped] = useState<string>();
  const apply = () => {
    const names = typed?.match(/\[[^\]]*\]?|[^\s,]+/g);
    if (typed !== undefined) change({ columns: names ?? undefined });
    setTyped(undefined);
  };

  const place = selection?.place;
  const { isa } = description;
  const selected =
    place && "address" in place
      ? (map.userLabels.find(({ address }) => address === place.address)?.name ??
        `[${isa.radix === 16 ? `0x${addressDigits(isa, place.address)}` : place.address}]`)
      : place?.register;
  const canAdd = selected && !columns.some((name) => name.toLowerCase() === selected.toLowerCase());

  return (
    <>
      <label class="trace-columns">
        Columns
        <input
          class="field"
          title="Registers, labels and [addresses]. Leave it empty for all that the program changes."
          autocomplete="off"
          autocapitalize="off"
          spellcheck={false}
          value={typed ?? columns.join(", ")}
          onInput={({ currentTarget }) => setTyped(currentTarget.value)}
          onKeyDown={({ key }) => key === "Enter" && apply()}
          onBlur={apply}
        />
      </label>
      {canAdd && (
        <button
          type="button"
          class="text-button"
          onClick={() => change({ columns: [...columns, selected] })}
        >
          Add <bdi>{selected}</bdi>
        </button>
      )}
    </>
  );
}

function RowChoice({ rows, change }: ChoiceProps & { rows: string }) {
  const { map, cursorLine } = useMachine();
  const names: Record<string, string> = {
    instruction: "Each instruction",
    transfer: "Each transfer",
  };
  const labels = map.userLabels.filter(({ kind }) => kind === "code").slice(0, maxLabels);
  const choices = new Set([...Object.keys(names), ...labels.map(({ name }) => name), rows]);
  if (cursorLine && !cursorLine.file) choices.add(`${cursorLine.line}`);
  return (
    <select
      class="field"
      aria-label="Rows"
      value={rows}
      onChange={({ currentTarget }) => change({ rows: currentTarget.value })}
    >
      {[...choices].map((choice) => (
        <option key={choice} value={choice}>
          {Object.hasOwn(names, choice)
            ? names[choice]
            : `Each visit of ${/^\d+$/.test(choice) ? "line " : ""}${choice}`}
        </option>
      ))}
    </select>
  );
}
