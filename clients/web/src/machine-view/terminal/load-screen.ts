import { Store } from "../../ui/store";
import type { Screen } from "./screen";

/** Holds the `Screen` class once it has been downloaded, which happens only on demand. */
class ScreenLoader extends Store<{ Screen?: typeof Screen; hasFailed?: boolean }> {
  load(): void {
    import("./screen").then(
      ({ Screen }) => this.update({ Screen, hasFailed: false }),
      () => this.update({ hasFailed: true }),
    );
  }
}

export const screenLoader = new ScreenLoader({});
