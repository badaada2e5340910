// Slices and concatenates the physical values of pages, and inserts the nulls that pages do not store.
import { joinAsDoubles, spreadDoubles } from '../../../runtime/kernels/parquet-values.ts';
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

function lookUp(values: PhysicalValues): Column {
  if (values.kind === 'floats') return numberColumn(joinAsDoubles([values.bytes], values.width));
  if (values.kind !== 'indexed') return values;
  const { length, codes, entries } = values;
  if (!values.isDistinctText || entries.kind !== 'text') return take(entries, codes);
  return { kind: 'coded', length, nulls: null, codes, dictionary: entries };
}

export function sliceValues(column: Column, start: number, end: number): Column {
  if (column.kind === 'number') return numberColumn(column.values.subarray(start, end));
  if (column.kind === 'long') return longColumn(column.values.subarray(start, end));
  const { bytes, starts, ends } = asText(column);
  return textColumn(bytes, starts.subarray(start, end), ends.subarray(start, end));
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
  if (stored.length === 1) return stored[0];
  if (stored.every((piece) => piece.kind === 'indexed')) {
    const parts = stored.map((piece) => piece.codes);
    const codes = concatArrays<Int32Array>(parts, Int32Array);
    return { ...stored[0], length: codes.length, codes };
  }
  return concatColumns(stored.map(lookUp));
}

/** For each non-null row, its dictionary index, or without `codes` its position among the values. */
function sourcesOf(nulls: Uint8Array, codes: Int32Array | null): Int32Array {
  const sources = new Int32Array(nulls.length);
  for (let row = 0, next = 0; row < nulls.length; row++) {
    if (nulls[row] === 1) continue;
    sources[row] = codes ? codes[next] : next;
    next++;
  }
  return sources;
}

/** Spreads the values over the non-null rows of a column. */
export function withNulls(values: PhysicalValues, nulls: Uint8Array | null): Column {
  if (!nulls) return lookUp(values);
  if (values.kind === 'number') return numberColumn(spreadDoubles(values.values, nulls), nulls);
  const spread =
    values.kind === 'indexed'
      ? lookUp({ ...values, length: nulls.length, codes: sourcesOf(nulls, values.codes) })
      : take(lookUp(values), sourcesOf(nulls, null));
  if (spread.kind === 'long') return { ...spread, nulls };
  for (let row = nulls.indexOf(1); row >= 0; row = nulls.indexOf(1, row + 1)) {
    if (spread.kind === 'coded') spread.codes[row] = -1;
    else if (spread.kind === 'text') spread.ends[row] = spread.starts[row];
    else if (spread.kind === 'number') spread.values[row] = 0;
  }
  return { ...spread, nulls };
}
