import type { ComponentChildren } from "preact";
import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";

import { Button } from "../ui/button";
import { classes, messageOf } from "../ui/format";
import { Store, useStore } from "../ui/store";

const noticeMs = 5000;

interface Notice {
  text: string;
  isProblem: boolean;
}

/** At most one dialog and one notice lie over the page. */
class Overlays extends Store<{
  dialog?: { id: number; content: ComponentChildren };
  notice?: Notice;
}> {
  private dialogs = 0;

  open(content: ComponentChildren): void {
    this.update({ dialog: { id: ++this.dialogs, content } });
  }

  close(): void {
    this.update({ dialog: undefined });
  }

  /** A problem stays until it is dismissed. */
  notify(text: string, isProblem = false): void {
    const notice = { text, isProblem };
    this.update({ notice });
    if (!isProblem) setTimeout(() => this.value.notice === notice && this.dismiss(), noticeMs);
  }

  dismiss(): void {
    this.update({ notice: undefined });
  }
}

export const overlays = new Overlays({});

/** Makes an event handler that does the work, and shows a notice if it fails. */
export function withErrorNotice(work: () => Promise<unknown>): () => void {
  return () => void work().catch((failure) => overlays.notify(messageOf(failure), true));
}

export function OverlayLayer() {
  const { dialog, notice } = useStore(overlays);
  return (
    <>
      {dialog && <div key={dialog.id}>{dialog.content}</div>}
      <div class="notices" aria-live="polite">
        {notice && (
          <div class={classes("notice", notice.isProblem && "bad")}>
            <span>{notice.text}</span>
            <Button kind="quiet" icon="close" label="Dismiss" onClick={() => overlays.dismiss()} />
          </div>
        )}
      </div>
    </>
  );
}

/** Runs a form's action unless it is already running, and keeps its error to show. */
export function useSubmit(work: (fields: FormData) => Promise<unknown>) {
  const [{ isBusy, problem }, setProgress] = useState({ isBusy: false, problem: "" });
  const onSubmit = (event: Event) => {
    event.preventDefault();
    if (isBusy) return;
    setProgress({ isBusy: true, problem: "" });
    work(new FormData(event.currentTarget as HTMLFormElement)).then(
      () => setProgress({ isBusy: false, problem: "" }),
      (failure) => setProgress({ isBusy: false, problem: messageOf(failure) }),
    );
  };
  // A message of several lines quotes a file, and its caret must stand under the mistake.
  const Text = problem.includes("\n") ? "pre" : "p";
  const alert = problem && (
    <Text class="problem" role="alert">
      {problem}
    </Text>
  );
  return { isBusy, alert, onSubmit };
}

/** Returns a field of a form, trimmed. */
export function textOf(fields: FormData, name: string): string {
  const value = fields.get(name);
  return typeof value === "string" ? value.trim() : "";
}

interface DialogProps {
  title: string;
  /**
   * The main button runs this, and then closes the dialog unless it has opened another. It goes on
   * if the dialog is closed meanwhile.
   */
  action?: {
    label: string;
    /** This names the other button, where "Cancel" would mislead. */
    cancel?: string;
    isDangerous?: boolean;
    /** This disables the button while other work is under way. */
    isWaiting?: boolean;
    run(fields: FormData): Promise<unknown>;
  };
  isWide?: boolean;
  children: ComponentChildren;
}

export function Dialog({ title, action, isWide, children }: DialogProps) {
  const element = useRef<HTMLDialogElement>(null);
  const heading = useId();
  const close = () => element.current?.close();
  const { isBusy, alert, onSubmit } = useSubmit(async (fields) => {
    const self = overlays.value.dialog;
    try {
      await action?.run(fields);
    } catch (failure) {
      if (overlays.value.dialog !== self) overlays.notify(messageOf(failure), true);
      throw failure;
    }
    if (overlays.value.dialog === self) close();
  });
  useLayoutEffect(() => element.current?.showModal(), []);

  return (
    <dialog
      ref={element}
      class={classes(isWide && "wide")}
      aria-labelledby={heading}
      onClose={() => overlays.close()}
    >
      <form class="stack" onSubmit={onSubmit}>
        <h2 id={heading}>{title}</h2>
        {children}
        {alert}
        <div class="row end">
          <Button onClick={close}>
            {action && !isBusy ? (action.cancel ?? "Cancel") : "Close"}
          </Button>
          {action && (
            <Button
              submit
              kind={action.isDangerous ? "danger" : "primary"}
              disabled={isBusy || action.isWaiting}
            >
              {action.label}
            </Button>
          )}
        </div>
      </form>
    </dialog>
  );
}

/** Asks before something that cannot be undone. */
export function confirmFirst(
  title: string,
  warning: string,
  label: string,
  run: () => Promise<unknown>,
) {
  overlays.open(
    <Dialog title={title} action={{ label, isDangerous: true, run }}>
      <p>{warning}</p>
    </Dialog>,
  );
}
