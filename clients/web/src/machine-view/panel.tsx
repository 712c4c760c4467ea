import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";

import { classes } from "../ui/format";
import { Icon } from "../ui/icon";
import { useMachine } from "./context";
import { positionName } from "./places";

interface Props {
  title: string;
  name: string;
  /** These controls stand beside the title. */
  tools?: ComponentChildren;
  /** While this is true, the panel is open even if the user has folded it. */
  staysOpen?: boolean;
  children: ComponentChildren;
}

/** A titled part of the view that can be folded away. */
export function Panel({ title, name, tools, staysOpen, children }: Props) {
  const [isFolded, setFolded] = useState(false);
  const isOpen = !isFolded || Boolean(staysOpen);
  return (
    <section class={classes("panel", `panel-${name}`, isOpen && "open")} aria-label={title}>
      <header>
        <h2>
          <button type="button" aria-expanded={isOpen} onClick={() => setFolded(isOpen)}>
            <Icon name={isOpen ? "down" : "next"} />
            {title}
          </button>
        </h2>
        {isOpen && tools}
      </header>
      {isOpen && children}
    </section>
  );
}

/** Shows "line 12" or "line 12 of lib.asm", as a link to that line when there is an editor. */
export function LineLink({ line, file }: { line: number; file?: number }) {
  const { revealLine, description } = useMachine();
  const words = positionName(description, { line, file });
  if (!revealLine) return <span>{words}</span>;
  return (
    <button type="button" class="text-button" onClick={() => revealLine(line, file)}>
      {words}
    </button>
  );
}
