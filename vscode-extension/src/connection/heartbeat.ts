const toleratedSilentBeats = 3;

/** Notices a peer that has silently gone, as after a laptop's sleep. */
export class Heartbeat {
  private silentBeats = 0;
  private readonly timer: ReturnType<typeof setInterval>;

  /** `probe` sends something that the peer must answer. */
  constructor(beatMs: number, peer: { probe(): void; giveUp(): void }) {
    this.timer = setInterval(() => {
      if (this.silentBeats++ < toleratedSilentBeats) peer.probe();
      else peer.giveUp();
    }, beatMs);
  }

  /** Call this for everything that arrives. */
  hear(): void {
    this.silentBeats = 0;
  }

  stop(): void {
    clearInterval(this.timer);
  }
}
