import type { LineMarks } from "../../../clients/web/src/machine-view/context";
import type { Cause, SourceLine, Subject } from "../../../clients/web/src/protocol/questions";

/** The view opens a Why?. Only a cause also moves the machine. */
export type WhyProps = { cause: Cause } | { question: Subject };

/** What the extension posts to the Machine view's page. */
export type ToPage =
  /** Takes the view down, and shows the notice in its place. */
  | { kind: "notice"; text: string }
  | { kind: "mount" }
  | { kind: "staleness"; isStale: boolean }
  | { kind: "cursor"; cursorLine?: SourceLine }
  | { kind: "why"; why: WhyProps }
  | { kind: "event"; event: string; body: unknown }
  | { kind: "response"; id: number; body?: unknown; error?: string };

export type FromPage =
  | { kind: "ready" }
  | { kind: "request"; id: number; command: string; args?: object }
  | { kind: "reload" }
  | { kind: "revealLine"; line: number; file?: number }
  | { kind: "markLines"; marks: LineMarks };
