import { Changes } from "../api/changes";
import type { Topic } from "../api/events";

/** Tells every tab of the site, this one included, what has changed in the browser's storage. */
export class TabChanges extends Changes {
  private readonly topicListeners = new Set<(changed: Topic[]) => void>();
  private readonly otherTabs = new BroadcastChannel("steplab-changes");

  constructor() {
    super();
    this.otherTabs.onmessage = ({ data }) => this.tellListeners(data as Topic[]);
  }

  listen(topics: readonly Topic[], onChange: () => void): () => void {
    const listener = (changed: Topic[]) => {
      if (topics.some((topic) => changed.includes(topic))) onChange();
    };
    this.topicListeners.add(listener);
    return () => void this.topicListeners.delete(listener);
  }

  announce(changed: Topic[]): void {
    this.otherTabs.postMessage(changed);
    this.tellListeners(changed);
  }

  private tellListeners(changed: Topic[]): void {
    for (const listener of [...this.topicListeners]) listener(changed);
  }
}
