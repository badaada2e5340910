// Parses the `index:value` pairs of a chunk. A kernel reads those with the usual spelling, and this file the rest.

import { LineError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { PairBuffer } from '../../runtime/kernels/libsvm.ts';
import type { VectorColumn } from '../../table/columns.ts';
import { NumberForm, NumberParser } from '../../table/parse-number.ts';
import { gather, rowRange } from '../../table/take.ts';
import { denseVectors, sparseVectors } from '../../table/vectors.ts';
import { LINE_FORMAT_HINT } from './labels.ts';
import type { LibsvmLayout } from './layout.ts';
import { COLON, TokenCursor } from './token-cursor.ts';

const [DIGIT_ZERO, DIGIT_NINE] = [48, 57];

/** No other kernel may run between its construction and `column`. */
export class PairParser {
  readonly cursor: TokenCursor;
  readonly textEnd: number;
  private readonly parser = new NumberParser();
  private readonly pairs: PairBuffer;
  private readonly offsets = [0];

  constructor(
    private readonly layout: LibsvmLayout,
    text: Uint8Array,
  ) {
    this.pairs = new PairBuffer(text);
    this.textEnd = text.length;
    this.cursor = new TokenCursor(this.pairs.text, 0);
  }

  /** Reads the rest of the line as one row. */
  read(): void {
    const { cursor, pairs } = this;
    const { base, width } = this.layout;
    const first = pairs.count;
    let isAscending = true;
    let last = -1;
    for (;;) {
      cursor.at = pairs.readPairs(cursor.at, last, base, width);
      if (!cursor.nextToken()) break;
      last = this.readUnusualPair();
      if (pairs.count - first > 1 && last <= pairs.indices[pairs.count - 2]) isAscending = false;
    }
    if (!isAscending) this.sortFrom(first);
    this.offsets.push(pairs.count);
  }

  column(): VectorColumn {
    const { pairs, offsets } = this;
    const { width } = this.layout;
    const rows = offsets.length - 1;
    const values = pairs.borrowValues();
    if (pairs.count === rows * width) return denseVectors(rows, width, values);
    const indices = pairs.borrowIndices();
    return sparseVectors(width, Int32Array.from(offsets), indices, values);
  }

  /** Parses a pair that the kernel stopped at, and returns its slot. */
  private readUnusualPair(): number {
    const { cursor, parser, pairs } = this;
    const end = cursor.end();
    const colon = cursor.find(COLON, cursor.at, end);
    if (colon === end) throw cursor.error('is not a pair of an index and a value', LINE_FORMAT_HINT);
    const slot = this.slotBefore(colon);
    if (parser.parse(cursor.bytes, colon + 1, end) === NumberForm.None) {
      throw cursor.error('has a value that is not a number', LINE_FORMAT_HINT);
    }
    pairs.indices[pairs.count] = slot;
    pairs.values[pairs.count++] = parser.value;
    cursor.at = end;
    return slot;
  }

  private slotBefore(colon: number): number {
    const { cursor, parser } = this;
    const { base, width } = this.layout;
    const form = parser.parse(cursor.bytes, cursor.at, colon);
    const isUnsigned = cursor.bytes[cursor.at] >= DIGIT_ZERO && cursor.bytes[cursor.at] <= DIGIT_NINE;
    if (!isUnsigned || (form !== NumberForm.Integer && form !== NumberForm.LongInteger)) {
      throw cursor.error('has an index that is not a whole number from 0 up', LINE_FORMAT_HINT);
    }
    const slot = parser.value - base;
    if (slot < 0) {
      throw cursor.error('has the index 0, but indices start at 1', 'if they start at 0, fit with --index-base 0');
    }
    if (slot >= LIMITS.vectorSize) {
      throw cursor.error(`has an index past the limit of ${LIMITS.vectorSize} features`, 'renumber the features');
    }
    if (slot >= width) {
      throw cursor.error(
        `has an index past the width of ${width} features, which start at index ${base}`,
        `fit with --num-features ${slot + 1} or more`,
      );
    }
    return slot;
  }

  private sortFrom(first: number): void {
    const { indices, values, count } = this.pairs;
    const order = rowRange(first, count).sort((left, right) => indices[left] - indices[right]);
    values.set(gather(values, order), first);
    indices.set(gather(indices, order), first);
    for (let at = first + 1; at < count; at++) {
      if (indices[at] !== indices[at - 1]) continue;
      const message = `the index ${indices[at] + this.layout.base} is in the row twice`;
      throw new LineError(this.cursor.line, message, 'keep one of its values');
    }
  }
}
