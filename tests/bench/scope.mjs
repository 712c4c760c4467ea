/** Stands in for the test context that the end-to-end helpers leave their clean-ups with. */
export function openScope() {
  const cleanups = [];
  return {
    after: (cleanup) => cleanups.push(cleanup),
    async close() {
      while (cleanups.length > 0) await cleanups.pop()();
    },
  };
}
