// Writes page headers.
import { CompactWriter } from './compact-writer.ts';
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

function encodeHeader(out: CompactWriter, page: Page, plainBytes: number, storedBytes: number): void {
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

/** A wide table's pages mostly have the same header as the one before. */
const latest = {
  page: undefined as Page | undefined,
  plainBytes: 0,
  storedBytes: 0,
  bytes: new Uint8Array(0) as Uint8Array,
};
const scratch = new CompactWriter();

function isLatest({ kind, entries, encoding }: Page, plainBytes: number, storedBytes: number): boolean {
  const { page } = latest;
  const hasSameSizes = latest.storedBytes === storedBytes && latest.plainBytes === plainBytes;
  return hasSameSizes && page?.kind === kind && page.entries === entries && page.encoding === encoding;
}

export function writePageHeader(out: CompactWriter, page: Page, plainBytes: number, storedBytes: number): void {
  if (!isLatest(page, plainBytes, storedBytes)) {
    scratch.length = 0;
    encodeHeader(scratch, page, plainBytes, storedBytes);
    latest.page = page;
    latest.plainBytes = plainBytes;
    latest.storedBytes = storedBytes;
    latest.bytes = scratch.written();
  }
  out.append(latest.bytes);
}
