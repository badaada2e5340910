// What a search keeps of each row: its vector, its buckets and a fingerprint. This runs on any thread.
import { quote, RowError } from '../../errors.ts';
import { prefixOf } from '../../math/growable.ts';
import { murmur3Long } from '../../math/murmur3.ts';
import { narrowToFloats, summarizeRows } from '../../runtime/kernels/row-summaries.ts';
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
import { hyperplaneFamily } from './hyperplanes.ts';
import { asSets } from './min-hashes.ts';
import { shinglesOf } from './shingles.ts';
import { type Shingling, textTokenizer } from './text-tokens.ts';

/** Sets have only `indices` and dense vectors only `values`; the other array is empty. The others may have both. */
export type VectorForm = 'sets' | 'shingles' | 'dense' | 'sparse';

export function isJaccard(form: VectorForm): boolean {
  return form === 'sets' || form === 'shingles';
}

export interface SketchPlan {
  /** The name of the LSH stage. */
  readonly type: string;
  readonly form: VectorForm;
  /** The distance is 1 minus the cosine, and the hashes are hyperplanes, in place of the stage's own. */
  readonly isCosine?: boolean;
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
  /** Dense vectors are held as 32-bit floats if that changes no value. */
  readonly values: Float64Array | Float32Array;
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

/** Within these magnitudes, the sums and products that make a cosine neither overflow nor underflow. */
const COSINE_MAGNITUDES = { min: 1e-50, max: 1e50 };

/**
 * Marks the rows that have no distance: a null, an empty set, a vector with a value that is not finite, and under
 * cosine a zero vector. Sets have no `magnitudes`.
 */
function markUnhashable(vectors: VectorColumn, magnitudes: Float64Array | undefined, isCosine: boolean): Uint8Array {
  const { length, offsets } = vectors;
  const marks = new Uint8Array(length);
  for (let row = 0; row < length; row++) {
    const hasNoDistance = magnitudes
      ? !Number.isFinite(magnitudes[row]) || (isCosine && magnitudes[row] === 0)
      : offsets[row] === offsets[row + 1];
    marks[row] = hasNoDistance || isNull(vectors, row) ? 1 : 0;
  }
  return marks;
}

/** Divides each very long or very short vector by its largest magnitude, which keeps its direction. */
function withModerateLengths(vectors: VectorColumn, magnitudes: Float64Array): VectorColumn {
  const isExtreme = (magnitude: number): boolean =>
    magnitude > COSINE_MAGNITUDES.max || (magnitude > 0 && magnitude < COSINE_MAGNITUDES.min);
  if (!magnitudes.some(isExtreme)) return vectors;
  const { length, offsets } = vectors;
  const values = vectors.values.slice();
  for (let row = 0; row < length; row++) {
    if (!isExtreme(magnitudes[row])) continue;
    for (let at = offsets[row]; at < offsets[row + 1]; at++) values[at] /= magnitudes[row];
  }
  return { ...vectors, values };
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

/** Shingles need no `valueHashes`, as their indices are hashes of their values. */
function fingerprintsOf({ count, tables, keys, offsets, indices }: Hashed, valueHashes?: Int32Array): Int32Array {
  const fingerprints = new Int32Array(count);
  for (let row = 0; row < count; row++) {
    let fingerprint = mixWords(1, keys, row * tables, (row + 1) * tables);
    if (indices.length > 0) fingerprint = mixWords(fingerprint, indices, offsets[row], offsets[row + 1]);
    if (valueHashes) fingerprint = mixWords(fingerprint, valueHashes, row, row + 1);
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
  const { form, hashing, hashColumn, isCosine = false } = plan;
  const family = (isCosine ? hyperplaneFamily : LSH_FAMILIES.get(plan.type)) as LshFamily;
  const hash = hashing && family.hasher(hashing.params, hashing.state);
  const tables = hashing?.params.numHashTables ?? 1;
  return (batch) => {
    const read = adapter.read(batch) as VectorColumn;
    const size = plan.size ?? read.size;
    requireSize(read, size, adapter.field.name);
    const formed = inForm(read, form);
    const summaries = isJaccard(form) ? undefined : summarizeRows(formed.offsets, formed.values, formed.length);
    const all = summaries && isCosine ? withModerateLengths(formed, summaries.magnitudes) : formed;
    const rows = unmarkedRows(markUnhashable(all, summaries?.magnitudes, isCosine));
    const count = rows.length;
    const vectors = count === all.length ? all : take(all, rows);
    const stored = vectors.offsets[count];
    const hashAll = (): Int32Array => (hash ? keysOf(hash(vectors)) : new Int32Array(count));
    const hashes = hashColumn === undefined ? undefined : (columnOf(batch, hashColumn) as ListColumn);
    const values = form === 'sets' ? new Float64Array(0) : prefixOf(vectors.values, stored);
    const hashed: Hashed = {
      count,
      tables,
      keys: hashes ? givenKeys(hashes, hashColumn as string, rows, tables, hashAll) : hashAll(),
      offsets: vectors.offsets,
      indices: form === 'dense' ? new Int32Array(0) : indicesOf(vectors).subarray(0, stored),
      values: (form === 'dense' && narrowToFloats(values)) || values,
    };
    const origins = batch.origins ? gather(batch.origins, rows) : rows;
    const fingerprints = fingerprintsOf(hashed, summaries && gather(summaries.hashes, rows));
    // Only the prefix filter of an exact search reads the slots of shingles.
    const indices = form === 'shingles' && hashing ? new Int32Array(0) : hashed.indices;
    return { ...hashed, indices, origins, fingerprints, size, blanks: batch.length - count };
  };
}
