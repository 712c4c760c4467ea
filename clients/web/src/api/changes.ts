import { Store } from "../ui/store";
import type { Topic } from "./events";

/** Tells a page what to load again. While it is offline, the page may be out of date. */
export abstract class Changes extends Store<{ isOffline: boolean }> {
  constructor() {
    super({ isOffline: false });
  }

  /** Returns the function that stops listening. */
  abstract listen(topics: readonly Topic[], onChange: () => void): () => void;
}
