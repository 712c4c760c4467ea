// The daemon pushes the names of things that have changed, and a client then GETs them again. The
// VS Code extension shares this file, so it uses neither the DOM nor Preact.
import { retryDelay } from "./retry";
import type { Refusal } from "./types";

/** docs/classroom-api.md says what to get again for each topic. */
export type Topic =
  | "lab"
  | "me"
  | "class"
  | "machines"
  | `machine/${string}`
  | `notes/${string}`
  | "isas"
  | "exercises"
  | "scores"
  | "presentation"
  | "handouts";

export interface EventTransport {
  /** Opens a socket to `/events`, and returns the function that closes it. A failure is a close. */
  open(onText: (text: string) => void, onClose: () => void): () => void;
  /** GETs `/me`, and resolves to the refusal if the token is dead. It rejects on other failures. */
  askRefusal(): Promise<Refusal | undefined>;
}

export type EventStatus =
  | { state: "connecting" | "live" }
  /** The stream keeps trying. `failure` is what the last `askRefusal` rejected with, if it did. */
  | { state: "offline"; failure?: unknown }
  /** The stream has ended for good. */
  | { state: "refused"; refusal: Refusal };

/** A daemon that has not greeted by then is frozen, and a retry may reach another. */
const greetingTimeoutMs = 15_000;

/** Returns the refusal in an HTTP answer, if that says that the token is dead. */
export function refusalIn(status: number, body: unknown): Refusal | undefined {
  const { reason, error = "" } = (body ?? {}) as Partial<Refusal>;
  // An older daemon gives no reason, and a 429 without one is a quota.
  if (status === 401) return { reason: reason ?? "revoked", error };
  return status === 429 && reason ? { reason, error } : undefined;
}

/** Keeps one events socket open, and tells each listener when one of its topics has changed. */
export class EventStream {
  private readonly listeners = new Set<{ topics: readonly Topic[]; onChange(): void }>();
  private hangUp?: () => void;
  private timer?: ReturnType<typeof setTimeout>;
  private failures = 0;
  /** This grows with each attempt, so that the callbacks of an earlier one do nothing. */
  private attempt = 0;

  constructor(
    private readonly transport: EventTransport,
    private readonly onStatus: (status: EventStatus) => void = () => undefined,
  ) {}

  /** `onChange` is also called on each connection, since changes before it were missed. */
  listen(topics: readonly Topic[], onChange: () => void): () => void {
    const listener = { topics, onChange };
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  /** Opens a socket, in place of any that is open. */
  connect(): void {
    this.close();
    const { attempt } = this;
    const onClose = () => attempt === this.attempt && this.retry();
    this.timer = setTimeout(onClose, greetingTimeoutMs);
    this.hangUp = this.transport.open((text) => {
      if (attempt === this.attempt) this.receive(JSON.parse(text) as { changed: Topic[] });
    }, onClose);
  }

  close(): void {
    this.attempt++;
    clearTimeout(this.timer);
    this.hangUp?.();
    this.hangUp = undefined;
  }

  private receive({ changed }: { changed: Topic[] }): void {
    const isGreeting = changed.length === 0;
    if (isGreeting) {
      clearTimeout(this.timer);
      this.failures = 0;
      this.onStatus({ state: "live" });
    }
    for (const { topics, onChange } of [...this.listeners])
      if (isGreeting || topics.some((topic) => changed.includes(topic))) onChange();
  }

  private retry(): void {
    this.close();
    this.timer = setTimeout(() => void this.reconnectUnlessRefused(), retryDelay(this.failures++));
  }

  /** A WebSocket does not tell why it was closed, so HTTP is asked before each new attempt. */
  private async reconnectUnlessRefused(): Promise<void> {
    const { attempt } = this;
    try {
      const refusal = await this.transport.askRefusal();
      if (attempt !== this.attempt) return;
      if (refusal) return this.onStatus({ state: "refused", refusal });
      if (this.failures > 1) this.onStatus({ state: "offline" });
      this.connect();
    } catch (failure) {
      if (attempt !== this.attempt) return;
      this.onStatus({ state: "offline", failure });
      this.retry();
    }
  }
}
