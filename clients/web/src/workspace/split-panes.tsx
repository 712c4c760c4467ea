import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";

import { readStored, writeStored } from "../api/storage";

/** The left pane takes this share of the width, in percent. */
const share = { least: 20, usual: 45, most: 75 };

const keySteps: Record<string, number> = { ArrowLeft: -2, ArrowRight: 2 };

/** Two panes with a divider that can be dragged. */
export function SplitPanes({ children }: { children: [ComponentChildren, ComponentChildren] }) {
  const [left, setLeft] = useState(() => readStored<number>("split") ?? share.usual);
  const move = (wanted: number) => {
    const allowed = Math.min(Math.max(wanted, share.least), share.most);
    writeStored("split", allowed);
    setLeft(allowed);
  };
  return (
    <main class="panes" style={{ "--left": `${left}%` }}>
      {children[0]}
      <div
        class="divider"
        role="separator"
        aria-label="Width of the editor"
        aria-orientation="vertical"
        aria-valuenow={Math.round(left)}
        tabIndex={0}
        onKeyDown={({ key }) => move(left + (keySteps[key] ?? 0))}
        onPointerDown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
        onPointerMove={({ currentTarget, pointerId, clientX }) => {
          if (currentTarget.hasPointerCapture(pointerId)) move((100 * clientX) / innerWidth);
        }}
      />
      {children[1]}
    </main>
  );
}
