// Sorts the rows of a text column by their bytes, with a radix sort from the first byte on.
import { viewOf } from './byte-ranges.ts';
import type { TextColumn } from './columns.ts';

/** Spark SQL orders strings by code points, and Java by UTF-16 code units, which put emoji before U+E000 to U+FFFF. */
export type Collation = 'code points' | 'UTF-16';

/** The rank of each byte, from 1. The end of a string has rank 0. */
const RANKS: Record<Collation, Uint16Array> = {
  'code points': Uint16Array.from({ length: 256 }, (_, byte) => byte + 1),
  // U+E000 to U+FFFF start with 0xee or 0xef, and the characters that take two code units with 0xf0 or more.
  'UTF-16': Uint16Array.from({ length: 256 }, (_, byte) => {
    if (byte < 0xee) return byte + 1;
    return byte < 0xf0 ? byte + 17 : byte - 1;
  }),
};
const RANK_COUNT = 257;
const MAX_INSERTION_SORTED = 12;

/** Compares two rows whose first `depth` bytes are equal. */
export function compareRows(text: TextColumn, a: number, b: number, depth = 0, ranks = RANKS['code points']): number {
  const { bytes, starts, ends } = text;
  const aStart = starts[a];
  const bStart = starts[b];
  const aLength = ends[a] - aStart;
  const bLength = ends[b] - bStart;
  for (let at = depth; at < aLength && at < bLength; at++) {
    if (bytes[aStart + at] !== bytes[bStart + at]) return ranks[bytes[aStart + at]] - ranks[bytes[bStart + at]];
  }
  return aLength - bLength;
}

class RadixSorter {
  private readonly digits: Uint16Array;
  private readonly moved: Int32Array;
  private readonly view: DataView;
  private readonly positions = new Int32Array(RANK_COUNT);
  /** The ranges that are still to be sorted, as three numbers each: start, end, and the bytes known to be equal. */
  private readonly pending: number[] = [];

  constructor(
    private readonly text: TextColumn,
    private readonly rows: Int32Array,
    private readonly ranks: Uint16Array,
  ) {
    this.digits = new Uint16Array(rows.length);
    this.moved = new Int32Array(rows.length);
    this.view = viewOf(text.bytes);
  }

  sort(): void {
    const { pending } = this;
    this.sortLater(0, this.rows.length, 0);
    while (pending.length > 0) {
      const depth = pending.pop() as number;
      const end = pending.pop() as number;
      const start = pending.pop() as number;
      this.distribute(start, end, this.endOfCommonPrefix(start, end, depth));
    }
  }

  private sortLater(start: number, end: number, depth: number): void {
    if (end - start > MAX_INSERTION_SORTED) {
      this.pending.push(start, end, depth);
      return;
    }
    const { text, rows, ranks } = this;
    for (let next = start + 1; next < end; next++) {
      const row = rows[next];
      let at = next;
      for (; at > start && compareRows(text, rows[at - 1], row, depth, ranks) > 0; at--) rows[at] = rows[at - 1];
      rows[at] = row;
    }
  }

  /** Long labels such as URLs share many bytes, each of which would otherwise take a pass of its own. */
  private endOfCommonPrefix(start: number, end: number, depth: number): number {
    const { bytes, starts, ends } = this.text;
    const { view } = this;
    const first = starts[this.rows[start]];
    let common = ends[this.rows[start]] - first;
    for (let at = start + 1; at < end && common > depth; at++) {
      const other = starts[this.rows[at]];
      const limit = Math.min(common, ends[this.rows[at]] - other);
      common = depth;
      while (common + 4 <= limit && view.getInt32(first + common, true) === view.getInt32(other + common, true))
        common += 4;
      while (common < limit && bytes[first + common] === bytes[other + common]) common++;
    }
    return common;
  }

  private distribute(start: number, end: number, depth: number): void {
    const { rows, digits, moved, positions, ranks } = this;
    const { bytes, starts, ends } = this.text;
    let lowest = RANK_COUNT;
    let highest = 0;
    for (let at = start; at < end; at++) {
      const position = starts[rows[at]] + depth;
      const digit = position < ends[rows[at]] ? ranks[bytes[position]] : 0;
      digits[at] = digit;
      positions[digit]++;
      lowest = Math.min(lowest, digit);
      highest = Math.max(highest, digit);
    }
    for (let digit = lowest, position = start; digit <= highest; digit++) {
      const count = positions[digit];
      positions[digit] = position;
      position += count;
    }
    for (let at = start; at < end; at++) moved[positions[digits[at]]++] = rows[at];
    for (let at = start; at < end; at++) rows[at] = moved[at];
    for (let digit = lowest, from = start; digit <= highest; digit++) {
      if (digit > 0 && positions[digit] - from > 1) this.sortLater(from, positions[digit], depth + 1);
      from = positions[digit];
      positions[digit] = 0;
    }
  }
}

/** Sorts `rows` in place, and returns it. */
export function sortByText(text: TextColumn, rows: Int32Array, collation: Collation): Int32Array {
  new RadixSorter(text, rows, RANKS[collation]).sort();
  return rows;
}
