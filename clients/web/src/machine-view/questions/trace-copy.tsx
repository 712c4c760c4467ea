import { useLayoutEffect, useRef, useState } from "preact/hooks";

import type { TraceArguments } from "../../protocol/questions";
import { useMachine } from "../context";
import { AnswerStatus } from "./answer-status";
import { useAnswer } from "./use-answer";

type Format = NonNullable<TraceArguments["format"]>;

const formats: [Format, string][] = [
  ["text", "text"],
  ["csv", "CSV"],
  ["markdown", "Markdown"],
];

/** With `isBusy` the table's own request is open, which the request for a copy would cancel. */
export function TraceCopy({ isBusy }: { isBusy?: boolean }) {
  const { questions } = useMachine();
  const [wanted, setWanted] = useState<{ format: Format; presses: number }>();
  const [result, setResult] = useState<"copied" | "refused">();
  const field = useRef<HTMLTextAreaElement>(null);
  const sent = useRef(wanted);
  if (!isBusy) sent.current = wanted;
  const args = sent.current && { ...questions.value.trace, format: sent.current.format };
  const asked = useAnswer("steplab/trace", args, `${sent.current?.presses}`);
  const { text, hasLater } = asked.answer ?? {};

  useLayoutEffect(() => {
    if (text === undefined) return;
    // Only a secure page has a clipboard, and a frame needs leave to use it.
    const copy = async () => navigator.clipboard.writeText(text);
    copy().then(
      () => setResult("copied"),
      () => setResult("refused"),
    );
  }, [asked.answer]);

  useLayoutEffect(() => {
    field.current?.focus();
    field.current?.select();
  }, [result]);

  return (
    <>
      <AnswerStatus asked={asked} />
      <p class="answer-foot faint">
        <span>Copy as</span>
        {formats.map(([format, name]) => (
          <button
            key={format}
            type="button"
            class="text-button"
            aria-label={`Copy as ${name}`}
            onClick={() => {
              setResult(undefined);
              setWanted({ format, presses: (wanted?.presses ?? 0) + 1 });
            }}
          >
            {name}
          </button>
        ))}
        <span role="status">
          {result && (result === "copied" ? "Copied." : "Press Ctrl+C to copy it.")}{" "}
          {result && hasLater && "The table is too long, so the copy has only its first rows."}
        </span>
        {result === "refused" && (
          <textarea ref={field} class="field" aria-label="The table" readOnly value={text} />
        )}
      </p>
    </>
  );
}
