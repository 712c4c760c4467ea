// What the benchmarks share: a row of docs/performance.md, and percentiles.

export function printRow(what, measured, baseline, ratio, goal, isMet) {
  const cells = [what, measured, baseline, ratio, goal, isMet ? "met" : "missed"];
  console.log(`| ${cells.join(" | ")} |`);
}

export function percentile(values, part) {
  return [...values]
    .sort((a, b) => a - b)
    .at(Math.min(Math.floor(values.length * part), values.length - 1));
}

export function median(values) {
  return percentile(values, 0.5);
}
