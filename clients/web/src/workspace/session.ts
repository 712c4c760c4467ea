import { ApiError } from "../api/api";
import type { Backend } from "../api/backend";
import type { DapClient } from "../machine-view/model";
import type { AttachArguments, LaunchArguments } from "../protocol/steplab-dap";
import { Store } from "../ui/store";
import { DapConnection } from "./dap-connection";

type Listener = (event: string, body: unknown) => void;

/** This is one machine's DAP session. It stays the same object when the socket is replaced. */
export class Session extends Store<{ isAttached: boolean }> implements DapClient {
  private readonly eventListeners = new Set<Listener>();
  private connection?: DapConnection;
  private isDisposed = false;
  readonly disconnect = () => this.connection?.close();
  private readonly lostConnection = () => new ApiError(this.backend.lostConnection, 0);

  constructor(
    private readonly backend: Backend,
    private readonly program: string,
  ) {
    super({ isAttached: false });
    // A page that the browser keeps for Back would otherwise stay among those who are present.
    addEventListener("pagehide", this.disconnect);
  }

  request<Body>(command: string, args?: object): Promise<Body> {
    return this.connection?.request(command, args) ?? Promise.reject(this.lostConnection());
  }

  onEvent(listener: Listener): () => void {
    this.eventListeners.add(listener);
    return () => void this.eventListeners.delete(listener);
  }

  async join(how: "attach" | "launch", args: AttachArguments | LaunchArguments): Promise<void> {
    const isCurrent = () => this.connection === connection;
    const connection: DapConnection = new DapConnection(
      await this.backend.connectDebugger(this.program),
      this.lostConnection,
      (event, body) =>
        event === "terminated" ? connection.close() : isCurrent() && this.emit(event, body),
      () => isCurrent() && this.use(undefined),
    );
    try {
      await connection.request("initialize", {
        adapterID: "steplab",
        clientID: "steplab-web",
        clientName: "browser",
        linesStartAt1: true,
        columnsStartAt1: true,
        supportsInvalidatedEvent: true,
        // The console is drawn from the state. A flood of output events would hold Pause up.
        steplabOutput: false,
      });
      await Promise.all([connection.request(how, args), connection.request("configurationDone")]);
      if (this.isDisposed) throw this.lostConnection();
    } catch (failure) {
      connection.close();
      throw failure;
    }
    this.use(connection);
    this.emit("steplab/program", {});
  }

  dispose(): void {
    this.isDisposed = true;
    removeEventListener("pagehide", this.disconnect);
    this.disconnect();
  }

  private use(connection: DapConnection | undefined): void {
    const earlier = this.connection;
    this.connection = connection;
    earlier?.close();
    this.update({ isAttached: connection !== undefined });
  }

  private emit(event: string, body: unknown): void {
    for (const listener of [...this.eventListeners]) listener(event, body);
  }
}
