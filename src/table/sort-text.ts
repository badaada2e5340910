// Sorts the rows of a text column by their bytes.
import { bytesToSort, sortGroups } from '../runtime/kernels/sort-text.ts';
import type { TextColumn } from './columns.ts';
import { gather, rowRange, take } from './take.ts';
import { compactText } from './text.ts';

/** Spark SQL orders strings by code points, and Java by UTF-16 code units, which put emoji before U+E000 to U+FFFF. */
export type Collation = 'code points' | 'UTF-16';

/** The place of each byte in the order. */
const RANKS: Record<Collation, Uint8Array> = {
  'code points': Uint8Array.from({ length: 256 }, (_, byte) => byte),
  // U+E000 to U+FFFF start with 0xee or 0xef, and the characters that take two code units with 0xf0 or more.
  'UTF-16': Uint8Array.from({ length: 256 }, (_, byte) => {
    if (byte < 0xee) return byte;
    return byte < 0xf0 ? byte + 16 : byte - 2;
  }),
};
/** Fewer rows are sorted before the kernel has loaded. */
const MIN_KERNEL_ROWS = 64;
/** Well within what a kernel can address. */
const MAX_KERNEL_BYTES = 3 * 2 ** 30;

export function compareRows(text: TextColumn, a: number, b: number, collation: Collation = 'code points'): number {
  const { bytes, starts, ends } = text;
  const ranks = RANKS[collation];
  const aStart = starts[a];
  const bStart = starts[b];
  const aLength = ends[a] - aStart;
  const bLength = ends[b] - bStart;
  for (let at = 0; at < aLength && at < bLength; at++) {
    if (bytes[aStart + at] !== bytes[bStart + at]) return ranks[bytes[aStart + at]] - ranks[bytes[bStart + at]];
  }
  return aLength - bLength;
}

/** Sorts each group of `rows` in place. The groups follow each other from the first row to the last. */
export function sortByText(
  text: TextColumn,
  rows: Int32Array,
  groupEnds: readonly number[],
  collation: Collation,
): void {
  if (rows.length < MIN_KERNEL_ROWS || bytesToSort(text) > MAX_KERNEL_BYTES) {
    for (const [group, end] of groupEnds.entries()) {
      rows.subarray(groupEnds[group - 1] ?? 0, end).sort((a, b) => compareRows(text, a, b, collation));
    }
  } else if (2 * rows.length >= text.length) {
    sortGroups(text, rows, groupEnds, RANKS[collation]);
  } else {
    // The kernel needs a copy of the text, so it gets only these rows.
    const positions = rowRange(0, rows.length);
    sortGroups(compactText(take(text, rows)), positions, groupEnds, RANKS[collation]);
    rows.set(gather(rows, positions));
  }
}
