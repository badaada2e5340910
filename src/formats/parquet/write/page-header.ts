// Writes page headers in Thrift's compact protocol. A wide table has thousands in each batch, where the general
// serializer in thrift.ts would cost more than the values do. The tests compare the two.
import { varint } from '../rle-hybrid.ts';
import { ENCODING } from './thrift.ts';

/** A field header: the low four bits are the type (5 is i32), and the high four the increase in the field id. */
const NEXT_INT = (1 << 4) | 5;
const STRUCT = 12;
const STOP = 0;

const PAGE_KINDS = {
  data: { type: 0, detailsField: 5 },
  dictionary: { type: 2, detailsField: 7 },
};

export interface Page {
  readonly kind: keyof typeof PAGE_KINDS;
  /** Parquet's `num_values`. In a data page it counts nulls and empty lists too. */
  readonly entries: number;
  readonly encoding: number;
}

/** Appends i32 fields with ids from 1. The values must not be negative, so their zigzag form is their double. */
function addInts(bytes: number[], values: readonly number[]): void {
  for (const value of values) bytes.push(NEXT_INT, ...varint(2 * value));
}

export function pageHeader({ kind, entries, encoding }: Page, plainBytes: number, storedBytes: number): Uint8Array {
  const { type, detailsField } = PAGE_KINDS[kind];
  const bytes: number[] = [];
  const sizes = [type, plainBytes, storedBytes];
  addInts(bytes, sizes);
  bytes.push(((detailsField - sizes.length) << 4) | STRUCT);
  addInts(bytes, kind === 'data' ? [entries, encoding, ENCODING.rle, ENCODING.rle] : [entries, encoding]);
  bytes.push(STOP, STOP);
  return Uint8Array.from(bytes);
}
