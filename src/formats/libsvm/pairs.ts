// The `index:value` pairs of a chunk. The kernel reads the usual ones, and this file the rest.
import { LineError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { arena } from '../../runtime/arena.ts';
import type { VectorColumn } from '../../table/columns.ts';
import { NumberForm, NumberParser } from '../../table/parse-number.ts';
import { gather, rowRange } from '../../table/take.ts';
import { denseVectors, sparseVectors } from '../../table/vectors.ts';
import { LINE_FEED } from '../io/chunks.ts';
import { LINE_FORMAT_HINT } from './labels.ts';
import type { LibsvmLayout } from './layout.ts';
import { COLON, TokenCursor } from './token-cursor.ts';

/** See kernels/libsvm.ts. */
interface Exports {
  position(): number;
  readPairs(
    start: number,
    indices: number,
    values: number,
    stored: number,
    lastIndex: number,
    base: number,
    width: number,
  ): number;
}

/** `1:1` and a blank. */
const MIN_PAIR_BYTES = 4;
const [DIGIT_ZERO, DIGIT_NINE] = [48, 57];

const kernel = arena.kernel<Exports>('libsvm');

/** It serves within one use of the workspace. */
export class PairParser {
  /** Over the kernel's copy of the text. */
  readonly cursor: TokenCursor;
  readonly textEnd: number;
  private readonly parser = new NumberParser();
  private readonly indices: Int32Array;
  private readonly values: Float64Array;
  private readonly offsets = [0];
  private stored = 0;

  constructor(
    private readonly layout: LibsvmLayout,
    text: Uint8Array,
  ) {
    const capacity = Math.ceil((text.length + 1) / MIN_PAIR_BYTES);
    const valuesAt = arena.alloc(8 * capacity);
    const indicesAt = arena.alloc(4 * capacity);
    const textAt = arena.copy(text);
    this.textEnd = textAt + text.length;
    this.values = arena.view(Float64Array, valuesAt, capacity);
    this.indices = arena.view(Int32Array, indicesAt, capacity);
    this.cursor = new TokenCursor(Buffer.from(this.values.buffer), textAt);
    this.cursor.bytes[this.textEnd] = LINE_FEED;
  }

  /** Reads the rest of the line as one row. */
  read(): void {
    const { cursor, indices, values } = this;
    const { base, width } = this.layout;
    const { readPairs, position } = kernel;
    const first = this.stored;
    let isAscending = true;
    let last = -1;
    for (;;) {
      this.stored = readPairs(cursor.at, indices.byteOffset, values.byteOffset, this.stored, last, base, width);
      cursor.at = position();
      if (!cursor.nextToken()) break;
      last = this.readUnusualPair();
      if (this.stored - first > 1 && last <= indices[this.stored - 2]) isAscending = false;
    }
    if (!isAscending) this.sortFrom(first);
    this.offsets.push(this.stored);
  }

  column(): VectorColumn {
    const { stored, offsets } = this;
    const { width } = this.layout;
    const rows = offsets.length - 1;
    const values = arena.borrow(Float64Array, this.values.byteOffset, stored);
    if (stored === rows * width) return denseVectors(rows, width, values);
    const indices = arena.borrow(Int32Array, this.indices.byteOffset, stored);
    return sparseVectors(width, Int32Array.from(offsets), indices, values);
  }

  /** Returns its slot. */
  private readUnusualPair(): number {
    const { cursor, parser } = this;
    const end = cursor.end();
    const colon = cursor.find(COLON, cursor.at, end);
    if (colon === end) throw cursor.error('is not a pair of an index and a value', LINE_FORMAT_HINT);
    const slot = this.slotBefore(colon);
    if (parser.parse(cursor.bytes, colon + 1, end) === NumberForm.None) {
      throw cursor.error('has a value that is not a number', LINE_FORMAT_HINT);
    }
    this.indices[this.stored] = slot;
    this.values[this.stored++] = parser.value;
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
      throw cursor.error(`has an index past the limit of ${LIMITS.vectorSize} features`, 'number the features anew');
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
    const { indices, values, stored } = this;
    const order = rowRange(first, stored).sort((left, right) => indices[left] - indices[right]);
    values.set(gather(values, order), first);
    indices.set(gather(indices, order), first);
    for (let at = first + 1; at < stored; at++) {
      if (indices[at] !== indices[at - 1]) continue;
      const message = `the index ${indices[at] + this.layout.base} is in the row twice`;
      throw new LineError(this.cursor.line, message, 'keep one of its values');
    }
  }
}
