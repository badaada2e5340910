// What a search keeps of each row: its vector, its buckets and a fingerprint. This runs on any thread.
import { quote, RowError } from '../../errors.ts';
import { murmur3Long } from '../../math/murmur3.ts';
import { type Batch, columnOf, unmarkedRows } from '../../table/batch.ts';
import { int32Halves, isNull, type ListColumn, type VectorColumn } from '../../table/columns.ts';
import { withListRowErrors } from '../../table/lists.ts';
import { requireField, type Schema } from '../../table/schema.ts';
import { gather, take } from '../../table/take.ts';
import { withoutZeros, withZeros } from '../../table/vector-forms.ts';
import { asVectors, indicesOf, requireSize } from '../../table/vectors.ts';
import type { InputAdapter } from '../kit/input-adapters.ts';
import { LSH_FAMILIES } from './families.ts';
import type { LshFamily, TableParams } from './family.ts';
import { asSets } from './min-hashes.ts';
import { shinglesOf } from './shingles.ts';
import { type Shingling, textTokenizer } from './text-tokens.ts';

/** Sets have only `indices` and dense vectors only `values`; the other array is empty. The other forms have both. */
export type VectorForm = 'sets' | 'shingles' | 'dense' | 'sparse';

export function isJaccard(form: VectorForm): boolean {
  return form === 'sets' || form === 'shingles';
}

export interface SketchPlan {
  /** The name of the LSH stage. */
  readonly type: string;
  readonly form: VectorForm;
  /** For shingles, which are made of a column's text in place of the stage's vectors. */
  readonly shingling?: Shingling;
  /** The size that every vector must have, once that is known. */
  readonly size?: number;
  /** Absent for a brute-force search, in which all rows share one bucket. */
  readonly hashing?: { readonly params: TableParams; readonly state: unknown };
  /** The column that already has the rows' hashes. */
  readonly hashColumn?: string;
}

/** Vector i spans `offsets[i]` up to `offsets[i + 1]`. */
export interface Vectors {
  readonly count: number;
  readonly offsets: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

interface Hashed extends Vectors {
  readonly tables: number;
  /** The buckets of one vector after another. */
  readonly keys: Int32Array;
}

export interface Sketches extends Hashed {
  /** Each row's position in its chunk of input. */
  readonly origins: Int32Array;
  /** A hash of each row's vector and keys, for finding exact duplicates. */
  readonly fingerprints: Int32Array;
  readonly size: number;
  /** The rows that were left out, as no distance is defined for them. */
  readonly blanks: number;
}

const FINGERPRINT_FACTOR = 0x9e3779b1;

/** Marks the rows that have no distance: a null, an empty set, or a vector with a value that is not finite. */
function markUnhashable(vectors: VectorColumn, form: VectorForm): Uint8Array {
  const { length, offsets, values } = vectors;
  const marks = new Uint8Array(length);
  for (let row = 0; row < length; row++) {
    let isBlank = isNull(vectors, row);
    if (isJaccard(form)) {
      isBlank ||= offsets[row] === offsets[row + 1];
    } else {
      for (let at = offsets[row]; at < offsets[row + 1]; at++) isBlank ||= !Number.isFinite(values[at]);
    }
    marks[row] = isBlank ? 1 : 0;
  }
  return marks;
}

/** Buckets as 32-bit keys. One that does not fit is hashed. */
function keysOf(buckets: Int32Array | Float64Array): Int32Array {
  if (buckets instanceof Int32Array) return buckets;
  const halves = int32Halves(buckets);
  const keys = new Int32Array(buckets);
  for (let at = 0; at < keys.length; at++) {
    if (keys[at] !== buckets[at]) keys[at] = murmur3Long(halves[2 * at], halves[2 * at + 1], 0);
  }
  return keys;
}

/** The keys from an existing hash column. A row whose hashes are null gets those from `hashAll`. */
function givenKeys(
  hashes: ListColumn,
  name: string,
  rows: Int32Array,
  tables: number,
  hashAll: () => Int32Array,
): Int32Array {
  const { offsets, values, nulls } = withListRowErrors(hashes.offsets, () => withZeros(asVectors(hashes.items, name)));
  const buckets = rows.some((row) => isNull(hashes, row))
    ? Float64Array.from(hashAll())
    : new Float64Array(rows.length * tables);
  for (const [position, row] of rows.entries()) {
    if (isNull(hashes, row)) continue;
    const first = hashes.offsets[row];
    let fits = hashes.offsets[row + 1] - first === tables;
    for (let table = 0; fits && table < tables; table++) {
      fits = offsets[first + table + 1] - offsets[first + table] === 1 && nulls?.[first + table] !== 1;
      buckets[position * tables + table] = values[offsets[first + table]];
    }
    if (fits) continue;
    const message = `column ${quote(name)} does not have one hash for each of the stage's ${tables} tables`;
    throw new RowError(row, message, 'use the model that made the column, or give outputCol another name');
  }
  return keysOf(buckets);
}

function mixWords(fingerprint: number, words: Int32Array, start: number, end: number): number {
  let mixed = fingerprint;
  for (let at = start; at < end; at++) mixed = Math.imul(mixed ^ (mixed >>> 15) ^ words[at], FINGERPRINT_FACTOR);
  return mixed;
}

function fingerprintsOf({ count, tables, keys, offsets, indices, values }: Hashed): Int32Array {
  const fingerprints = new Int32Array(count);
  const halves = int32Halves(values);
  for (let row = 0; row < count; row++) {
    let fingerprint = mixWords(1, keys, row * tables, (row + 1) * tables);
    if (indices.length > 0) fingerprint = mixWords(fingerprint, indices, offsets[row], offsets[row + 1]);
    if (values.length > 0) fingerprint = mixWords(fingerprint, halves, 2 * offsets[row], 2 * offsets[row + 1]);
    fingerprints[row] = fingerprint;
  }
  return fingerprints;
}

function inForm(vectors: VectorColumn, form: VectorForm): VectorColumn {
  if (form === 'shingles') return vectors;
  if (form === 'sets') return asSets(vectors);
  return form === 'dense' ? withZeros(vectors) : withoutZeros(vectors);
}

type VectorSource = Pick<InputAdapter, 'field' | 'sources' | 'read'>;

export function shingleAdapter({ column, unit, length }: Shingling, schema: Schema): VectorSource {
  const field = requireField(schema, column);
  const tokenize = textTokenizer(unit, field.type);
  return { field, sources: [field.name], read: (batch) => shinglesOf(tokenize(columnOf(batch, field.name)), length) };
}

export function sketcher(plan: SketchPlan, adapter: VectorSource): (batch: Batch) => Sketches {
  const { form, hashing, hashColumn } = plan;
  const hash = hashing && (LSH_FAMILIES.get(plan.type) as LshFamily).hasher(hashing.params, hashing.state);
  const tables = hashing?.params.numHashTables ?? 1;
  return (batch) => {
    const read = adapter.read(batch) as VectorColumn;
    const size = plan.size ?? read.size;
    requireSize(read, size, adapter.field.name);
    const all = inForm(read, form);
    const rows = unmarkedRows(markUnhashable(all, form));
    const count = rows.length;
    const vectors = count === all.length ? all : take(all, rows);
    const stored = vectors.offsets[count];
    const hashAll = (): Int32Array => (hash ? keysOf(hash(vectors)) : new Int32Array(count));
    const hashes = hashColumn === undefined ? undefined : (columnOf(batch, hashColumn) as ListColumn);
    const hashed: Hashed = {
      count,
      tables,
      keys: hashes ? givenKeys(hashes, hashColumn as string, rows, tables, hashAll) : hashAll(),
      offsets: vectors.offsets,
      indices: form === 'dense' ? new Int32Array(0) : indicesOf(vectors).subarray(0, stored),
      values: form === 'sets' ? new Float64Array(0) : vectors.values.subarray(0, stored),
    };
    const origins = batch.origins ? gather(batch.origins, rows) : rows;
    return { ...hashed, origins, fingerprints: fingerprintsOf(hashed), size, blanks: batch.length - count };
  };
}
