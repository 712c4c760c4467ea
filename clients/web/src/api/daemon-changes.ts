import { hasStatus, Refused, type Api } from "./api";
import { Changes } from "./changes";
import { EventStream, type Topic } from "./events";

/** Hears of changes over the one events socket of a daemon's page. */
export class DaemonChanges extends Changes {
  private readonly stream: EventStream;

  constructor(private readonly api: Api) {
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
        if (hasStatus(failure, 404) && api.lab)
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
    // A socket from before a laptop slept or changed its network may be dead, and would not say so.
    addEventListener("online", connect, listening);
    connect();
    return () => {
      listening.abort();
      this.stream.close();
    };
  }
}
