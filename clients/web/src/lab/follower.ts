import type { Backend } from "../api/backend";
import { Refresher } from "../api/refresher";
import { MachineModel } from "../machine-view/model";
import { messageOf } from "../ui/format";
import { Store } from "../ui/store";
import { Session } from "../workspace/session";

/** Stays attached, read-only, to whichever machine is on show. */
export class Follower extends Store<{ problem?: string }> {
  readonly session: Session;
  readonly model: MachineModel;
  private readonly refresher = new Refresher(() => this.attach());
  private readonly listening = new AbortController();
  private isLive = false;

  constructor(backend: Backend) {
    super({});
    this.session = new Session(backend, "");
    this.model = new MachineModel(this.session);
    // The session ends when the show moves to another machine, and when the daemon stops.
    this.session.subscribe(() => this.session.value.isAttached || this.refresher.request());
    // A tab that nobody sees need not cost the presenter anything. It joins again when it is seen.
    const leaveIfHidden = () => document.hidden && this.session.disconnect();
    document.addEventListener("visibilitychange", leaveIfHidden, this.listening);
  }

  setLive(isLive: boolean): void {
    this.isLive = isLive;
    this.refresher.request();
  }

  dispose(): void {
    this.listening.abort();
    this.refresher.dispose();
    this.model.dispose();
    this.session.dispose();
  }

  private async attach(): Promise<void> {
    try {
      if (this.isLive && !this.session.value.isAttached)
        await this.session.join("attach", { follow: true });
      this.update({ problem: undefined });
    } catch (failure) {
      this.update({ problem: messageOf(failure) });
      throw failure;
    }
  }
}
