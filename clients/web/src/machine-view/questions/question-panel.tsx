import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";

import { Button } from "../../ui/button";
import { classes } from "../../ui/format";
import { useStore } from "../../ui/store";
import { useMachine } from "../context";
import type { Tab } from "./questions-model";
import { TraceTab } from "./trace-tab";
import { VisitsTab } from "./visits-tab";
import { WhyTab } from "./why-tab";
import { WritesTab } from "./writes-tab";

const tabs = [
  { id: "why", name: "Why?", hint: "How a value came to be", Body: WhyTab },
  { id: "writes", name: "Writes", hint: "Every value that the selection has had", Body: WritesTab },
  { id: "visits", name: "Visits", hint: "How often each line ran", Body: VisitsTab },
  { id: "trace", name: "Trace", hint: "The run as a table", Body: TraceTab },
] as const;

const acrossKeys: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1 };
const downKeys: Record<string, number> = { ArrowUp: -1, ArrowDown: 1 };

export function QuestionPanel() {
  const { tab } = useStore(useMachine().questions);
  return tab ? <OpenPanel tab={tab} /> : null;
}

function OpenPanel({ tab }: { tab: Tab }) {
  const { questions, rewrites, state } = useMachine();
  const [isEnlarged, setEnlarged] = useState(false);
  // An enlarged panel would hide the console, where the user must now type.
  const wantsInput = state.status === "waitingForInput";
  useLayoutEffect(() => setEnlarged((was) => was && !wantsInput), [wantsInput]);
  const { panel, close } = usePanelFocus();
  const id = useId();
  const index = tabs.findIndex((each) => each.id === tab);
  const { Body } = tabs[index] ?? tabs[0];

  const moveAcross = ({ key }: KeyboardEvent) => {
    const next = tabs.at((index + (acrossKeys[key] ?? 0)) % tabs.length);
    if (next && next.id !== tab) questions.open(next.id);
  };

  return (
    <section
      ref={panel}
      class={classes("questions", isEnlarged && "filling")}
      aria-label="Ask the run"
      onKeyDown={moveAmongRows}
    >
      <header>
        <div role="tablist" aria-label="Questions" onKeyDown={moveAcross}>
          {tabs.map((each) => (
            <button
              key={each.id}
              type="button"
              role="tab"
              id={`${id}-${each.id}`}
              title={each.hint}
              aria-selected={each.id === tab}
              tabIndex={each.id === tab ? 0 : -1}
              onClick={() => questions.open(each.id)}
            >
              {each.name}
            </button>
          ))}
        </div>
        <Button
          kind="quiet"
          hint="Find the branch that led to the present instruction"
          onClick={() => questions.askNext({ here: true })}
        >
          Why am I here?
        </Button>
        <Button
          kind="quiet"
          icon={isEnlarged ? "shrink" : "enlarge"}
          label={isEnlarged ? "Shrink the panel" : "Enlarge the panel"}
          onClick={() => setEnlarged(!isEnlarged)}
        />
        <Button kind="quiet" icon="close" label="Close the panel" hint="Escape" onClick={close} />
      </header>
      <div class="question-body" role="tabpanel" aria-labelledby={`${id}-${tab}`}>
        <Body key={rewrites} />
      </div>
    </section>
  );
}

/** The panel takes the focus when it is asked something, and gives it back when it closes. */
function usePanelFocus() {
  const { questions } = useMachine();
  const panel = useRef<HTMLElement>(null);
  const opener = useRef<HTMLElement | null>(null);

  // The panel takes room from the view, which may push the selection out of sight.
  useLayoutEffect(() => {
    const view = panel.current?.closest(".machine-view");
    view?.querySelector(".panel [aria-selected=true]")?.scrollIntoView({ block: "nearest" });
  }, []);

  useLayoutEffect(() => {
    const focused = document.activeElement as HTMLElement | null;
    if (focused !== document.body && !panel.current?.contains(focused)) opener.current = focused;
    panel.current?.scrollIntoView({ block: "nearest" });
    // In VS Code the keyboard may be in the editor, where it should stay.
    if (document.hasFocus())
      panel.current?.querySelector<HTMLElement>("[role=tab][aria-selected=true]")?.focus();
  }, [questions.value.focusRequests]);

  const close = () => {
    const giveBack = () => opener.current?.focus({ preventScroll: true });
    if (panel.current?.contains(document.activeElement)) {
      giveBack();
      // An opener that the panel hides can take the focus only once the panel has gone.
      setTimeout(() => document.activeElement === document.body && giveBack());
    }
    questions.close();
  };

  useLayoutEffect(() => {
    const onKeyDown = ({ key, target }: KeyboardEvent) => {
      // An edit box and a program in the terminal have their own use for Escape.
      const isInView = (target as Element).matches(
        "body, .machine-view :not(.edit-box *, .xterm *)",
      );
      if (key === "Escape" && isInView) close();
    };
    addEventListener("keydown", onKeyDown, true);
    return () => removeEventListener("keydown", onKeyDown, true);
  }, []);
  return { panel, close };
}

/** Up and Down move among the rows of any answer. From outside them, Down goes to the present one. */
function moveAmongRows(event: KeyboardEvent): void {
  const move = downKeys[event.key];
  const target = event.target as HTMLElement;
  if (!move || !target.matches("button")) return;
  const rows = [...(event.currentTarget as HTMLElement).querySelectorAll<HTMLElement>(".go")];
  const index = rows.findIndex((row) => row.closest("li, tr")?.contains(target));
  event.preventDefault();
  (index < 0 ? rows.find((row) => row.tabIndex === 0) : rows[index + move])?.focus();
}
