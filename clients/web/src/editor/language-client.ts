import {
  findReferencesKeymap,
  hoverTooltips,
  jumpToDefinitionKeymap,
  LSPClient,
  renameKeymap,
  serverCompletion,
  serverDiagnostics,
} from "@codemirror/lsp-client";
import { keymap } from "@codemirror/view";
import DOMPurify from "dompurify";

import { retryDelay, sleep } from "../api/api";
import type { Backend, Socket } from "../api/backend";
import { Store } from "../ui/store";

const timeoutMs = 30_000;

/** Hovers quote the program's own labels, so only inert tags survive, and no attribute. */
const hoverMarkup = {
  ALLOWED_TAGS: "p br hr code pre em strong ul ol li table thead tbody tr th td".split(" "),
  ALLOWED_ATTR: [],
  ALLOW_ARIA_ATTR: false,
  ALLOW_DATA_ATTR: false,
};

/** The language server, reached again whenever its socket drops. */
export class LanguageClient extends Store<{ connections: number }> {
  readonly client = new LSPClient({
    timeout: timeoutMs,
    sanitizeHTML: (html) => DOMPurify.sanitize(html, hoverMarkup),
    extensions: [
      serverDiagnostics(),
      serverCompletion(),
      hoverTooltips(),
      keymap.of([...renameKeymap, ...jumpToDefinitionKeymap, ...findReferencesKeymap]),
      {
        clientCapabilities: {
          textDocument: {
            inlayHint: {},
            semanticTokens: {
              requests: { full: true },
              formats: ["relative"],
              tokenTypes: [],
              tokenModifiers: [],
            },
          },
        },
      },
    ],
  });
  private socket?: Socket;
  private isClosed = false;

  constructor(private readonly backend: Backend) {
    super({ connections: 0 });
    void this.stayConnected();
  }

  close(): void {
    this.isClosed = true;
    this.socket?.close();
  }

  private async stayConnected(): Promise<void> {
    for (let failures = 0; !this.isClosed; failures++) {
      this.socket = await this.backend.connectLanguageServer().catch(() => undefined);
      if (this.isClosed) return this.socket?.close();
      if (this.socket) {
        await this.serve(this.socket);
        failures = 0;
      }
      await sleep(retryDelay(failures));
    }
  }

  private async serve(socket: Socket): Promise<void> {
    this.client.connect({
      send: (message) => socket.readyState === WebSocket.OPEN && socket.send(message),
      subscribe: (handler) => (socket.onmessage = ({ data }) => handler(data as string)),
      unsubscribe: () => (socket.onmessage = null),
    });
    this.client.initializing.then(
      () => this.update({ connections: this.value.connections + 1 }),
      () => socket.close(),
    );
    await new Promise((resolve) => (socket.onclose = resolve));
    this.client.disconnect();
  }
}
