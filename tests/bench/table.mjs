// What the benchmarks share: a row of docs/performance.md, and the median.

export function printRow(what, measured, baseline, ratio, goal, isMet) {
  const cells = [what, measured, baseline, ratio, goal, isMet ? "met" : "missed"];
  console.log(`| ${cells.join(" | ")} |`);
}

export function median(values) {
  return [...values].sort((a, b) => a - b)[values.length >> 1];
}
