import { platform } from "#platform";

import type { EventTransport, Topic } from "../../../clients/web/src/api/events";
import type { Me } from "../../../clients/web/src/api/types";
import { callApi } from "../connection/api";
import type { Backends } from "../connection/backends";
import { sleep } from "../connection/retry";
import { DeadTokenError, type Server } from "../connection/server";

/** With an older daemon, a hand that the staff have lowered goes down here within this time. */
const pollMs = 5000;

/**
 * Stands in for the events of an older daemon, and ends at once for any other. A refused socket
 * cannot tell the two apart, but only a daemon that has events gives a member an `answer`.
 */
async function pollOlderDaemon(
  server: Server,
  announce: (changed: Topic[]) => void,
  signal: AbortSignal,
): Promise<void> {
  const isOlder = async () => (await callApi<Me>(server, "GET", "/me")).answer === undefined;
  // The first message has no topics, as a socket's has.
  for (let changed: Topic[] = []; await isOlder(); changed = ["me"]) {
    announce(changed);
    await sleep(pollMs, signal);
  }
}

/** Reaches the events of whichever lab is joined. */
export function eventTransport(backends: Backends): EventTransport {
  async function listen(onMessage: (message: object) => void, signal: AbortSignal) {
    const server = await backends.labServer();
    const channel = await platform.connect(server, "events").catch(() => undefined);
    if (signal.aborted) return channel?.close();
    if (!channel) return pollOlderDaemon(server, (changed) => onMessage({ changed }), signal);
    signal.addEventListener("abort", () => channel.close());
    channel.listen(onMessage);
    await channel.closed;
  }

  return {
    open(onText, onClose) {
      const closing = new AbortController();
      listen((message) => onText(JSON.stringify(message)), closing.signal).then(onClose, onClose);
      return () => closing.abort();
    },

    async askRefusal() {
      try {
        await callApi(await backends.labServer(), "GET", "/me");
        return undefined;
      } catch (error) {
        if (error instanceof DeadTokenError) return error.refusal;
        throw error;
      }
    },
  };
}
