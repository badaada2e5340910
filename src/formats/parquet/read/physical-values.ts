// Concatenates the physical values of pages, and inserts the nulls that pages do not store.
import { joinAsDoubles, lookUpWords, spreadCodes, spreadWords } from '../../../runtime/kernels/parquet-values.ts';
import { concatOrderedRanges } from '../../../runtime/kernels/text.ts';
import { type Column, longColumn, numberColumn, textColumn } from '../../../table/columns.ts';
import { concatArrays, concatColumns } from '../../../table/concat.ts';
import { take } from '../../../table/take.ts';
import { asText } from '../../../table/text.ts';

/**
 * Indices into a dictionary page. They are looked up as late as possible, as indices are cheaper to move than values.
 */
export interface DictionaryEncoded {
  readonly kind: 'indexed';
  readonly length: number;
  readonly codes: Int32Array;
  readonly entries: Column;
  /** The entries are distinct strings, so they can serve directly as the dictionary of a coded column. */
  readonly isDistinctText: boolean;
}

/** Floats or doubles as a page holds them. They become a column as their pages are joined, which saves a copy. */
export interface Floats {
  readonly kind: 'floats';
  readonly length: number;
  readonly width: 4 | 8;
  readonly bytes: Uint8Array;
}

export type PhysicalValues = Column | DictionaryEncoded | Floats;

const MAX_ENTRIES_PER_CODE = 8;

function lookUp(values: PhysicalValues): Column {
  if (values.kind === 'floats') return numberColumn(joinAsDoubles([values.bytes], values.width));
  if (values.kind !== 'indexed') return values;
  const { length, codes, entries } = values;
  // The kernel needs a copy of the entries, which for a few codes would be most of the work.
  const suitsKernel = entries.length <= MAX_ENTRIES_PER_CODE * length;
  if (suitsKernel && entries.kind === 'number') return numberColumn(lookUpWords(entries.values, codes));
  if (suitsKernel && entries.kind === 'long') return longColumn(lookUpWords(entries.values, codes));
  if (!values.isDistinctText || entries.kind !== 'text') return take(entries, codes);
  return { kind: 'coded', length, nulls: null, codes, dictionary: entries };
}

/**
 * There must be at least one piece, and dictionary-encoded pieces must share their dictionary. The result shares no
 * memory with a piece of `Floats`.
 */
export function concatValues(stored: readonly PhysicalValues[]): PhysicalValues {
  if (stored.every((piece) => piece.kind === 'floats')) {
    const parts = stored.map((piece) => piece.bytes);
    return numberColumn(joinAsDoubles(parts, stored[0].width));
  }
  if (stored.every((piece) => piece.kind === 'text') && stored.every(({ length }) => length > 0)) {
    const { bytes, starts, ends } = concatOrderedRanges(stored);
    return textColumn(bytes, starts, ends);
  }
  if (stored.length === 1) return stored[0];
  if (stored.every((piece) => piece.kind === 'indexed')) {
    const parts = stored.map((piece) => piece.codes);
    const codes = concatArrays<Int32Array>(parts, Int32Array);
    return { ...stored[0], length: codes.length, codes };
  }
  return concatColumns(stored.map(lookUp));
}

/** The bounds in turn at the rows that are not null. A null row gets 0, and so an empty range. */
function spreadBounds(bounds: Int32Array, nulls: Uint8Array): Int32Array {
  const spread = new Int32Array(nulls.length);
  for (let row = 0, next = 0; row < nulls.length; row++) {
    if (nulls[row] !== 1) spread[row] = bounds[next++];
  }
  return spread;
}

/** Spreads the values over the non-null rows of a column. There must be a value for each of those. */
export function withNulls(values: PhysicalValues, nulls: Uint8Array | null): Column {
  const present = lookUp(values);
  if (!nulls) return present;
  if (present.kind === 'number') return numberColumn(spreadWords(present.values, nulls), nulls);
  if (present.kind === 'long') return longColumn(spreadWords(present.values, nulls), nulls);
  if (present.kind === 'coded')
    return { ...present, length: nulls.length, nulls, codes: spreadCodes(present.codes, nulls) };
  const { bytes, starts, ends } = asText(present);
  return textColumn(bytes, spreadBounds(starts, nulls), spreadBounds(ends, nulls), nulls);
}
