/** What the extension posts to the Machine view's page. */
export type ToPage =
  /** Takes the view down, and shows the notice in its place. */
  | { kind: "notice"; text: string }
  | { kind: "mount" }
  | { kind: "staleness"; isStale: boolean }
  | { kind: "event"; event: string; body: unknown }
  | { kind: "response"; id: number; body?: unknown; error?: string };

export type FromPage =
  | { kind: "ready" }
  | { kind: "request"; id: number; command: string; args?: object }
  | { kind: "reload" }
  | { kind: "revealLine"; line: number };
