import { platform } from "#platform";

import type { EventTransport } from "../../../clients/web/src/api/events";
import { callApi } from "../connection/api";
import type { Backends } from "../connection/backends";
import { DeadTokenError, hasStatus } from "../connection/server";

/** Reaches the events of whichever lab is joined. */
export function eventTransport(backends: Backends): EventTransport {
  return {
    open(onText, onClose) {
      const opening = backends.labServer().then((server) => platform.connect(server, "events"));
      opening.then(
        (channel) => {
          channel.listen((message) => onText(JSON.stringify(message)));
          return channel.closed.then(onClose);
        },
        // An older daemon has no events, so its lists are loaded once and then on demand.
        (error) => (hasStatus(error, 404) ? onText('{"changed": []}') : onClose()),
      );
      return () => void opening.then((channel) => channel.close()).catch(() => {});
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
