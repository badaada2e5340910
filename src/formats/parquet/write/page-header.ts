// The headers of pages, in Thrift's compact form. A wide table has thousands in each batch, and the general
// serializer of thrift.ts, which the tests hold these to, would cost more than their values.
import { varint } from '../rle-hybrid.ts';
import { ENCODING } from './thrift.ts';

/** A field starts with a byte of its type, and above that the step from the last field's number. */
const NEXT_INT = (1 << 4) | 5;
const STRUCT = 12;
const STOP = 0;

const PAGE_KINDS = {
  data: { type: 0, detailsField: 5 },
  dictionary: { type: 2, detailsField: 7 },
};

export interface Page {
  readonly kind: keyof typeof PAGE_KINDS;
  /** Of a data page: values, nulls and empty lists. */
  readonly entries: number;
  readonly encoding: number;
}

/** Numbered from 1. None is negative. */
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
