/** What this browser remembers. Where its storage is full or forbidden, that lasts until a reload. */
const unstored = new Map<string, string | null>();

export function recall<T>(key: string): T | undefined {
  try {
    const text = unstored.has(key) ? unstored.get(key) : localStorage.getItem(`steplab.${key}`);
    return text ? (JSON.parse(text) as T) : undefined;
  } catch {
    return undefined;
  }
}

/** Forgets the key when the value is undefined. */
export function remember(key: string, value: unknown): void {
  const text = value === undefined ? null : JSON.stringify(value);
  try {
    if (text === null) localStorage.removeItem(`steplab.${key}`);
    else localStorage.setItem(`steplab.${key}`, text);
    unstored.delete(key);
  } catch {
    unstored.set(key, text);
  }
}

/** The keys that begin with `prefix`. */
export function rememberedKeys(prefix: string): string[] {
  const keys = new Set(unstored.keys());
  try {
    for (const key of Object.keys(localStorage)) keys.add(key.replace(/^steplab\./, ""));
  } catch {
    // Storage is forbidden, so the keys above are all there are.
  }
  return [...keys].filter((key) => key.startsWith(prefix) && recall(key) !== undefined);
}
