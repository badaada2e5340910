// The tests behind `compare`. Each gives an effect size, and the chance of one as large between samples of one table.
import { binomialTail, chiSquaredTail } from '../../math/distributions.ts';

/** The χ² approximation needs about this many rows of the smaller sample in each bin. */
const MIN_EXPECTED_ROWS = 5;
/** Added to each count, so that an empty bin has a finite logarithm. */
const PSEUDO_COUNT = 0.5;

export const sum = (counts: readonly number[]): number => counts.reduce((total, count) => total + count, 0);

/** Joins neighbouring bins until each is large enough. */
function mergeSmallBins(before: readonly number[], now: readonly number[]): [before: number, now: number][] {
  const [rowsBefore, rowsNow] = [sum(before), sum(now)];
  const minShare = Math.min(0.5, MIN_EXPECTED_ROWS / Math.min(rowsBefore, rowsNow));
  // Each sample has the same say, or a large baseline would hide a bin that only the new data fills.
  const isLargeEnough = ([inBefore, inNow]: number[]): boolean =>
    (inBefore / rowsBefore + inNow / rowsNow) / 2 >= minShare;
  const merged: [number, number][] = [];
  let pending: [number, number] = [0, 0];
  for (const [bin, rows] of before.entries()) {
    pending = [pending[0] + rows, pending[1] + now[bin]];
    if (!isLargeEnough(pending)) continue;
    merged.push(pending);
    pending = [0, 0];
  }
  const last = merged.pop() ?? [0, 0];
  return [...merged, [last[0] + pending[0], last[1] + pending[1]]];
}

/** The population stability index. Under chance, it is (1/N + 1/M) times a χ² with one degree less than its bins. */
export function stabilityIndex(before: readonly number[], now: readonly number[]): { psi: number; chance: number } {
  const [rowsBefore, rowsNow] = [sum(before), sum(now)];
  const bins = rowsBefore > 0 && rowsNow > 0 ? mergeSmallBins(before, now) : [];
  if (bins.length < 2) return { psi: 0, chance: 1 };
  let psi = 0;
  for (const [inBefore, inNow] of bins) {
    const shareBefore = (inBefore + PSEUDO_COUNT) / (rowsBefore + PSEUDO_COUNT * bins.length);
    const shareNow = (inNow + PSEUDO_COUNT) / (rowsNow + PSEUDO_COUNT * bins.length);
    psi += (shareNow - shareBefore) * Math.log(shareNow / shareBefore);
  }
  return { psi, chance: chiSquaredTail(psi / (1 / rowsBefore + 1 / rowsNow), bins.length - 1) };
}

export interface Share {
  readonly hits: number;
  readonly rows: number;
}

/** How much a share rose. If it had not, each hit would fall into the new sample in proportion to that sample's size. */
export function shareIncrease(before: Share, now: Share): { increase: number; chance: number } {
  if (before.rows === 0 || now.rows === 0) return { increase: 0, chance: 1 };
  const increase = now.hits / now.rows - before.hits / before.rows;
  return { increase, chance: binomialTail(now.hits, before.hits + now.hits, now.rows / (before.rows + now.rows)) };
}
