import { retryDelay } from "./retry";

const defaultGapMs = 400;
/** The VS Code extension shares this file, and has no page. */
const page = typeof document === "undefined" ? undefined : document;

/**
 * Keeps one thing up to date, with one load under way at a time. A hidden tab loads nothing until it
 * is seen again. A load that rejects is tried again after a growing pause.
 */
export class Refresher {
  private readonly listening = new AbortController();
  /** This is set during the pause that follows each load. */
  private timer?: ReturnType<typeof setTimeout>;
  private isRequested = false;
  private isLoading = false;
  private isUrgent = false;
  private failures = 0;

  /** However many changes come, the thing is loaded at most once in `gapMs`. */
  constructor(
    private readonly load: () => Promise<unknown>,
    private readonly gapMs = defaultGapMs,
  ) {
    page?.addEventListener("visibilitychange", () => this.loadIfDue(), this.listening);
  }

  /** Call this for each change that is heard of. */
  readonly request = (): void => {
    this.isRequested = true;
    this.loadIfDue();
  };

  /** The first load, and one that follows the user's own action, wait for nothing but a load. */
  readonly requestNow = (): void => {
    this.isUrgent = true;
    this.request();
  };

  dispose(): void {
    this.listening.abort();
    clearTimeout(this.timer);
  }

  private loadIfDue(): void {
    if (!this.isRequested || this.isLoading || this.listening.signal.aborted) return;
    if (this.isUrgent || (this.timer === undefined && !page?.hidden)) void this.loadAndPause();
  }

  private async loadAndPause(): Promise<void> {
    clearTimeout(this.timer);
    this.isRequested = this.isUrgent = false;
    this.isLoading = true;
    let pauseMs = this.gapMs;
    try {
      await this.load();
      this.failures = 0;
    } catch {
      this.isRequested = true;
      pauseMs = retryDelay(this.failures++);
    }
    this.isLoading = false;
    this.timer = setTimeout(() => {
      this.timer = undefined;
      this.loadIfDue();
    }, pauseMs);
    this.loadIfDue();
  }
}
