// Writes page headers.
import type { CompactWriter } from './compact-writer.ts';
import { ENCODING, WIRE } from './thrift.ts';

/** The header's fields 1 to 3 are followed by field 5 for a data page, and by field 7 for a dictionary page. */
const PAGE_KINDS = {
  data: { type: 0, stepToDetails: 2 },
  dictionary: { type: 2, stepToDetails: 4 },
};

export interface Page {
  readonly kind: keyof typeof PAGE_KINDS;
  /** Parquet's `num_values`. In a data page it counts nulls and empty lists too. */
  readonly entries: number;
  readonly encoding: number;
}

export function writePageHeader(out: CompactWriter, page: Page, plainBytes: number, storedBytes: number): void {
  const { type, stepToDetails } = page.kind === 'data' ? PAGE_KINDS.data : PAGE_KINDS.dictionary;
  out.i32(1, type);
  out.i32(1, plainBytes);
  out.i32(1, storedBytes);
  out.field(stepToDetails, WIRE.struct);
  out.i32(1, page.entries);
  out.i32(1, page.encoding);
  if (page.kind === 'data') {
    out.i32(1, ENCODING.rle);
    out.i32(1, ENCODING.rle);
  }
  out.endStruct();
  out.endStruct();
}
