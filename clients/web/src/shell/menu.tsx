import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

import { classes } from "../ui/format";
import { Icon } from "../ui/icon";

export interface MenuItem {
  label: string;
  run(): void;
  isDangerous?: boolean;
}

interface Props {
  label: string;
  /** The button shows this, or three dots by default. */
  children?: ComponentChildren;
  items: (MenuItem | false | undefined)[];
}

const moves: Record<string, number> = { ArrowUp: -1, ArrowDown: 1 };

export function Menu({ label, children, items }: Props) {
  const [isOpen, setOpen] = useState(false);
  const root = useRef<HTMLDivElement>(null);
  const opener = useRef<HTMLButtonElement>(null);
  const entries = () => [...(root.current?.querySelectorAll<HTMLElement>("[role=menuitem]") ?? [])];
  const close = () => {
    setOpen(false);
    opener.current?.focus();
  };

  useLayoutEffect(() => {
    if (!isOpen) return;
    entries()[0]?.focus();
    const closeIfOutside = ({ target }: Event) => {
      if (!root.current?.contains(target as Node)) setOpen(false);
    };
    const listening = new AbortController();
    for (const type of ["pointerdown", "focusin"])
      addEventListener(type, closeIfOutside, listening);
    return () => listening.abort();
  }, [isOpen]);

  const onKeyDown = (event: KeyboardEvent) => {
    if (event.key === "Escape") close();
    const move = moves[event.key];
    if (!move) return;
    event.preventDefault();
    const all = entries();
    all.at((all.indexOf(event.target as HTMLElement) + move) % all.length)?.focus();
    setOpen(true);
  };

  return (
    <div ref={root} class="menu" onKeyDown={onKeyDown}>
      <button
        ref={opener}
        type="button"
        class={classes("button quiet", !children && "icon-only")}
        aria-label={label}
        aria-haspopup="menu"
        aria-expanded={isOpen}
        onClick={() => setOpen(!isOpen)}
      >
        {children}
        <Icon name={children ? "down" : "more"} />
      </button>
      {isOpen && (
        <div role="menu" aria-label={label}>
          {items
            .filter((item): item is MenuItem => Boolean(item))
            .map((item, index) => (
              <button
                key={index}
                type="button"
                role="menuitem"
                class={classes(item.isDangerous && "problem")}
                tabIndex={-1}
                onClick={() => {
                  close();
                  item.run();
                }}
              >
                {item.label}
              </button>
            ))}
        </div>
      )}
    </div>
  );
}
