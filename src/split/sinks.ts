// The work of `split` on a batch: reading the column that decides the parts, and writing each part's rows.
import { encoderFor, type OutputTarget } from '../engine/output/encoding.ts';
import { defineSink } from '../engine/sinks.ts';
import { quote, RowError } from '../errors.ts';
import type { EncodedBatch } from '../formats/format.ts';
import { withLine } from '../pipeline/plan-runner.ts';
import { type Batch, columnOf, takeRows } from '../table/batch.ts';
import { asNumbers, isNull, numberColumn } from '../table/columns.ts';
import { asDictionaryColumn } from '../table/dictionary.ts';
import { shortestForFloat } from '../table/labels.ts';
import type { Field, Schema } from '../table/schema.ts';
import { stringsOf } from '../table/text.ts';
import { copyLines, linesOf, verbatimDelimiter } from './csv-lines.ts';
import { hashKeys } from './key-hash.ts';

export const FOLD_FIELD: Field = { name: 'fold', type: 'int' };

/** One batch of a column. NaN is a missing value. For text, each value is a position in `labels`. */
export interface ColumnValues {
  readonly values: Float64Array;
  readonly labels?: string[];
}

function readValues(batch: Batch, { name, type }: Field): ColumnValues {
  const column = columnOf(batch, name);
  const coded = type === 'string' ? asDictionaryColumn(column) : undefined;
  const source = coded?.codes ?? asNumbers(column).values;
  const values = new Float64Array(batch.length);
  for (let row = 0; row < values.length; row++) {
    const value = type === 'float' ? shortestForFloat(source[row]) : source[row];
    // Adding 0 turns -0 into 0.
    values[row] = isNull(column, row) ? Number.NaN : value + 0;
  }
  return { values, labels: coded && stringsOf(coded.dictionary) };
}

export const valuesSink = defineSink<{ field: Field; isTime: boolean }, ColumnValues>(
  'split-values',
  ({ field, isTime }) =>
    (batch) => {
      const read = readValues(batch, field);
      const missing = isTime ? read.values.findIndex(Number.isNaN) : -1;
      if (missing < 0) return read;
      const hint = 'fill or drop such rows first, as a row with no time is neither early nor late';
      throw new RowError(missing, `the time ${quote(field.name)} is missing`, hint);
    },
);

export interface PartOutput {
  readonly target: OutputTarget;
  /** It is in the input's format, so the cells keep their spelling. */
  readonly keepsSpelling: boolean;
}

export interface PartsOptions {
  readonly outputs: readonly PartOutput[];
  /** Each part's fraction of the rows. With `isFolds` there is one output, which gets the part as a column. */
  readonly shares: readonly number[];
  readonly isFolds: boolean;
  /** Without a key, each chunk comes with its rows' parts. */
  readonly key?: { readonly fields: readonly Field[]; readonly seed: bigint };
}

/** An output's rows, which are absent if it got none; and on the first output, the rows of each part. */
export type EncodedPart = Partial<EncodedBatch> & { readonly partRows?: number[] };

/** For each value, the first part whose upper bound is above it. */
export function partsByBounds(values: Float64Array, upperBounds: readonly number[]): Uint16Array {
  const parts = new Uint16Array(values.length);
  for (let row = 0; row < parts.length; row++) {
    let part = 0;
    while (part < upperBounds.length && values[row] >= upperBounds[part]) part++;
    parts[row] = part;
  }
  return parts;
}

/** The running sums of the shares, without the last, which is 1. */
export function cumulativeShares(shares: readonly number[]): number[] {
  let sum = 0;
  return shares.slice(0, -1).map((share) => {
    sum += share;
    return sum;
  });
}

function rowsByPart(parts: Uint16Array, partCount: number): Int32Array[] {
  const counts = new Int32Array(partCount);
  for (let row = 0; row < parts.length; row++) counts[parts[row]]++;
  const rows = Array.from(counts, (count) => new Int32Array(count));
  counts.fill(0);
  for (let row = 0; row < parts.length; row++) rows[parts[row]][counts[parts[row]]++] = row;
  return rows;
}

function withoutSpelling(batch: Batch): Batch {
  const columns = [...batch.columns].map(([name, column]) => [name, { ...column, raw: undefined }] as const);
  return { ...batch, columns: new Map(columns) };
}

function withFolds(batch: Batch, folds: Uint16Array): Batch {
  return { ...batch, columns: new Map(batch.columns).set(FOLD_FIELD.name, numberColumn(new Float64Array(folds))) };
}

export function outputSchema(input: Schema, isFolds: boolean): Schema {
  return isFolds ? [...input, FOLD_FIELD] : input;
}

export const partsSink = defineSink<PartsOptions, EncodedPart[]>('split-parts', async (options, _steps, input) => {
  const { outputs, shares, isFolds, key } = options;
  const encoders = await Promise.all(outputs.map(({ target }) => encoderFor(outputSchema(input, isFolds), target)));
  const bounds = cumulativeShares(shares);
  const delimiters = outputs.map(({ target, keepsSpelling }) =>
    keepsSpelling && !isFolds ? verbatimDelimiter(target) : undefined,
  );
  const delimiter = delimiters.find((found) => found !== undefined);
  return async (batch, givenParts) => {
    const parts = key ? partsByBounds(hashKeys(batch, key.fields, key.seed), bounds) : (givenParts as Uint16Array);
    if (parts?.length !== batch.length) throw new RowError(0, 'the input changed while it was read', 'run it again');
    const rows = rowsByPart(parts, shares.length);
    const encoded: EncodedPart[] = [];
    const lines = delimiter === undefined ? undefined : linesOf(batch, input, delimiter);
    for (const [position, { keepsSpelling }] of outputs.entries()) {
      if (lines && delimiters[position] === delimiter) {
        encoded.push({ bytes: copyLines(lines, rows[position]) });
        continue;
      }
      const whole = keepsSpelling ? batch : withoutSpelling(batch);
      const part = isFolds ? withFolds(whole, parts) : takeRows(whole, rows[position]);
      try {
        encoded.push(part.length > 0 ? await encoders[position](part) : {});
      } catch (error) {
        throw withLine(error, part);
      }
    }
    encoded[0] = { ...encoded[0], partRows: rows.map(({ length }) => length) };
    return encoded;
  };
});
