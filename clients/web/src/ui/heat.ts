/** Goes from 0 to 1. The scale is logarithmic, or one inner loop would leave all else cold. */
export function heatOf(count: number, most: number): number {
  return Math.log1p(count) / Math.log1p(most);
}
