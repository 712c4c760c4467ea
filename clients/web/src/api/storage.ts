/** When localStorage is full or forbidden, values are kept here until the page is reloaded. */
const inMemory = new Map<string, string | null>();

export function readStored<T>(key: string): T | undefined {
  try {
    const text = inMemory.has(key) ? inMemory.get(key) : localStorage.getItem(`steplab.${key}`);
    return text ? (JSON.parse(text) as T) : undefined;
  } catch {
    return undefined;
  }
}

/** Forgets the key when the value is undefined. */
export function writeStored(key: string, value: unknown): void {
  const text = value === undefined ? null : JSON.stringify(value);
  try {
    if (text === null) localStorage.removeItem(`steplab.${key}`);
    else localStorage.setItem(`steplab.${key}`, text);
    inMemory.delete(key);
  } catch {
    inMemory.set(key, text);
  }
}

/** Returns the keys that begin with `prefix`. */
export function storedKeys(prefix: string): string[] {
  const keys = new Set(inMemory.keys());
  try {
    for (const key of Object.keys(localStorage)) keys.add(key.replace(/^steplab\./, ""));
  } catch {
    // Storage is forbidden, so the keys above are all there are.
  }
  return [...keys].filter((key) => key.startsWith(prefix) && readStored(key) !== undefined);
}
