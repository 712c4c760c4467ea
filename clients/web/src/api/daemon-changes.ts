import { hasStatus, Refused, type Api } from "./api";
import { Changes } from "./changes";
import { EventStream, type Topic } from "./events";
import type { Me } from "./types";

/** A browser may have frozen a tab that was hidden for this long. */
const longHiddenMs = 60_000;
/** Each new socket makes the page load everything, so failing requests renew it only this often. */
const renewalGapMs = 10_000;

/** Hears of changes over the one events socket of a daemon's page. */
export class DaemonChanges extends Changes {
  private readonly stream: EventStream;

  constructor(
    private readonly api: Api,
    { role }: Me,
  ) {
    super();
    const open = (onText: (text: string) => void, onClose: () => void) => {
      const socket = api.openSocket("events");
      socket.onmessage = ({ data }) => onText(data as string);
      socket.onclose = onClose;
      return () => socket.close();
    };
    const askRefusal = async () => {
      await api.get("/me").catch((failure) => {
        // The administrator's token outlives a lab, so they are only told that there is none.
        if (hasStatus(failure, 404) && api.lab && role === "administrator")
          api.refuse(new Refused({ reason: "deleted", error: failure.message }));
        if (!api.value.refused) throw failure;
      });
      return api.value.refused?.refusal;
    };
    this.stream = new EventStream({ open, askRefusal }, ({ state }) =>
      this.update({ isOffline: state === "offline" }),
    );
  }

  /** A refusal is a change to everything: whoever loads again is told why, without a request. */
  listen(topics: readonly Topic[], onChange: () => void): () => void {
    const stops = [this.stream.listen(topics, onChange), this.api.subscribe(onChange)];
    return () => stops.forEach((stop) => stop());
  }

  /** Keeps the socket open until the returned function is called. */
  start(): () => void {
    const listening = new AbortController();
    const connect = () => this.api.value.refused ?? this.stream.connect();
    // A page that the browser keeps for Back must not count as online.
    addEventListener("pagehide", () => this.stream.close(), listening);
    addEventListener("pageshow", ({ persisted }) => persisted && connect(), listening);
    this.onSignOfDeadSocket(connect, listening);
    connect();
    return () => {
      listening.abort();
      this.stream.close();
    };
  }

  /** A socket from before a laptop slept or changed its network may be dead, and would not say so. */
  private onSignOfDeadSocket(renew: () => void, { signal }: AbortController): void {
    addEventListener("online", renew, { signal });

    let hiddenAt = Date.now();
    const onVisibility = () => {
      if (document.hidden) hiddenAt = Date.now();
      else if (Date.now() - hiddenAt >= longHiddenMs) renew();
    };
    document.addEventListener("visibilitychange", onVisibility, { signal });

    let renewedAt = 0;
    this.api.onNoAnswer = () => {
      // A stream that is offline is already trying again.
      if (signal.aborted || this.value.isOffline || Date.now() - renewedAt < renewalGapMs) return;
      renewedAt = Date.now();
      renew();
    };
  }
}
