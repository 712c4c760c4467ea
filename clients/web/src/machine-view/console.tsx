import type { RefObject } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

import type { IoMode } from "../protocol/steplab-dap";
import { Button } from "../ui/button";
import { classes, messageOf } from "../ui/format";
import { useMachine } from "./context";
import { customRequest } from "./model";
import { Panel } from "./panel";
import { moveSelection, offsetAt, onPlainClick, selectedOffset } from "./questions/printed-text";

const prompts: Record<IoMode, string> = {
  dec: "Type a number",
  hex: "Type a hex number",
  char: "Type a line",
};

/** New output scrolls into view only when the reader is within this many pixels of the end. */
const autoScrollPixels = 24;

/** While a program runs only this many characters show: laying out more would slow the page. */
const charactersWhileRunning = 2000;

/** Without a terminal to obey them, the sequences that draw are left out. */
// eslint-disable-next-line no-control-regex
const escapeSequences = /\x1b(\[[\d;:?]*)?./g;

/** With a `note`, it stands in for a terminal, and says why. */
export function Console({ note }: { note?: string }) {
  const { description, state } = useMachine();
  const isWaiting = state.status === "waitingForInput";
  return (
    <Panel title="Console" name="console" staysOpen={isWaiting}>
      {note && <p class="problem">{note}</p>}
      <Output
        text={note ? state.console.replace(escapeSequences, "") : state.console}
        isLive={state.status === "running"}
      />
      {description.isa.hasInput && !description.readOnly && <Input isWaiting={isWaiting} />}
      <GivenInput name="Last read" text={state.recentInput} />
      <GivenInput name="Not read yet" text={state.pendingInput} />
    </Panel>
  );
}

export function GivenInput({ name, text }: { name: string; text: string }) {
  if (!text) return null;
  return (
    <p class="given-input faint" title={text}>
      {name}: <samp>{text}</samp>
    </p>
  );
}

function Output({ text, isLive }: { text: string; isLive: boolean }) {
  const element = useRef<HTMLPreElement>(null);
  const isAtEnd = useRef(true);
  useLayoutEffect(() => {
    if (isAtEnd.current) element.current?.scrollTo(0, element.current.scrollHeight);
  }, [text, isLive]);
  const { canAsk, onKeyDown } = useOutputQuestions(element, text);
  return (
    <pre
      ref={element}
      class={classes("console-output", canAsk && "asks")}
      title={
        canAsk
          ? "Click a value to see why it was printed. Or choose it with ← and →, and press Enter."
          : undefined
      }
      role="log"
      aria-label="Program output"
      aria-busy={isLive}
      tabIndex={0}
      onKeyDown={onKeyDown}
      onScroll={({ currentTarget: { scrollTop, scrollHeight, clientHeight } }) => {
        isAtEnd.current = scrollHeight - scrollTop - clientHeight < autoScrollPixels;
      }}
    >
      {(isLive ? text.slice(-charactersWhileRunning) : text) || null}
    </pre>
  );
}

const selectionKeys: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1 };

/** A click or a key on a printed value goes to the step that printed it, and asks why. */
function useOutputQuestions(element: RefObject<HTMLElement | null>, text: string) {
  const { description, questions, state, isSlowRun } = useMachine();
  // A click beside the input box must not take a program that waits for input back in time.
  const isStopped = state.status === "stopped" && !isSlowRun;
  // The server counts in the state's own text, from which a stand-in for a terminal leaves some out.
  const canAsk = text !== "" && text === state.console && isStopped && !description.readOnly;
  const textNode = () => (canAsk ? (element.current?.firstChild as Text | null) : null);
  const ask = (consoleOffset: number | undefined) => {
    if (consoleOffset !== undefined) questions.ask({ consoleOffset }, { goesToFirstRow: true });
  };

  useLayoutEffect(() => {
    const node = textNode();
    if (node && element.current)
      return onPlainClick(element.current, (event) => ask(offsetAt(node, event)));
  }, [text, canAsk]);

  const onKeyDown = (event: KeyboardEvent) => {
    const { key, ctrlKey, metaKey, altKey, shiftKey } = event;
    const node = textNode();
    const direction = shiftKey ? undefined : selectionKeys[key];
    if (!node || ctrlKey || metaKey || altKey || !(direction || /^(Enter|w)$/i.test(key))) return;
    event.preventDefault();
    if (direction) moveSelection(node, description.io === "char" ? /\S/gu : /\S+/g, direction);
    else ask(selectedOffset(node) ?? Math.max(text.trimEnd().length - 1, 0));
  };
  return { canAsk, onKeyDown };
}

function Input({ isWaiting }: { isWaiting: boolean }) {
  const { description, model, state } = useMachine();
  const field = useRef<HTMLInputElement>(null);
  const [problem, setProblem] = useState<string>();

  useLayoutEffect(() => {
    // In VS Code the keyboard may be in the Debug Console, which takes input as well.
    if (!isWaiting || !document.hasFocus()) return;
    field.current?.scrollIntoView({ block: "nearest" });
    field.current?.focus();
  }, [isWaiting]);
  useLayoutEffect(() => setProblem(undefined), [state.halted]);

  const send = async (event: Event) => {
    event.preventDefault();
    const input = field.current;
    if (!input) return;
    // The next run would begin without this input, so it stays in the box.
    if (state.halted) return setProblem("The program has halted. Run it again, then send this.");
    const text = input.value;
    input.value = "";
    setProblem(undefined);
    try {
      await customRequest(model.client, "steplab/input", { text });
    } catch (failure) {
      input.value ||= text;
      setProblem(messageOf(failure));
    }
  };

  return (
    <form class={classes("console-input", isWaiting && "waiting")} onSubmit={send}>
      <input
        ref={field}
        class="field"
        aria-label="Program input"
        aria-invalid={problem !== undefined}
        placeholder={prompts[description.io]}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
      />
      <Button submit kind={isWaiting ? "primary" : undefined}>
        Send
      </Button>
      {problem && (
        <p class="problem" role="alert">
          {problem}
        </p>
      )}
    </form>
  );
}
