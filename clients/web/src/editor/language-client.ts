import {
  findReferencesKeymap,
  hoverTooltips,
  jumpToDefinitionKeymap,
  LSPClient,
  renameKeymap,
  serverCompletion,
  serverDiagnostics,
  type WorkspaceFile,
} from "@codemirror/lsp-client";
import type { Extension } from "@codemirror/state";
import { keymap } from "@codemirror/view";
import DOMPurify from "dompurify";

import { retryDelay, sleep } from "../api/retry";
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

/** The server may not know a described ISA by its id, so each document brings its description. */
class DescribingClient extends LSPClient {
  readonly isaSources = new Map<string, string | undefined>();

  override didOpen({ uri, languageId, doc, version }: WorkspaceFile): void {
    const isaSource = this.isaSources.get(uri);
    this.notification("textDocument/didOpen", {
      textDocument: { uri, languageId, version, text: doc.toString() },
      ...(isaSource && { isa: languageId, isaSource }),
    });
  }
}

/** The language server, reached again whenever its socket drops. */
export class LanguageClient extends Store<{ connections: number }> {
  readonly client = new DescribingClient({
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

  /** Gives the extension that opens an editor's text on the server. */
  plugin(uri: string, isa: string, isaSource?: string): Extension {
    this.client.isaSources.set(uri, isaSource);
    return this.client.plugin(uri, isa);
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
