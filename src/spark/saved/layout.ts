// The types and helpers with which an adapter says how Spark saves a stage's state.

import { anything, boolean, type Codec, count, doubles, int, object } from '../../codecs.ts';
import { UsageError } from '../../errors.ts';
import type { NestedValue, StructValue } from '../../formats/parquet/nested-values.ts';
import { MATRIX_TYPE } from '../../formats/parquet/records.ts';
import type { ColumnType, LeafType } from '../../formats/parquet/types.ts';
import type { Params } from '../../stages/kit/params.ts';
import type { Owned } from '../../typed-arrays.ts';
import type { SavedData, SavedStage, StageToSave } from './folder.ts';

/** Converts between a stage's state and the rows in the `data` folder of Spark's model. */
export interface SavedLayout<State = unknown> {
  read(rows: readonly StructValue[], params: Params): State;
  write(state: State, params: Params): SavedData;
  /** The parameters that the state determines. Spark lets them be changed after the fit, to no effect. */
  impliedParams?(state: State): Params;
  /** Parameters of the estimator that Spark's model class does not have. */
  readonly omittedParams?: readonly string[];
}

/** For a model that Spark saves as more than one table. */
export interface FolderLayout<State = unknown> {
  readFolder(saved: SavedStage, params: Params): Promise<{ params: Params; state: State }>;
  writeFolder(state: State, params: Params): Pick<StageToSave, 'data' | 'pipelineModel'>;
}

export const VECTOR: ColumnType = { kind: 'vector' };

export function leaf(type: LeafType): ColumnType {
  return { kind: 'leaf', type, required: type !== 'string' };
}

export function listOf(item: ColumnType): ColumnType {
  return { kind: 'list', item };
}

export function oneRow(cells: Iterable<readonly [name: string, type: ColumnType, value: NestedValue]>): SavedData {
  const all = [...cells];
  return {
    columns: all.map(([name, columnType]) => ({ name, columnType })),
    rows: [Object.fromEntries(all.map(([name, , value]) => [name, value]))],
  };
}

export function cell<T>(row: StructValue, name: string, codec: Codec<T>): T {
  return codec.read(row[name] ?? undefined, ['data', name]);
}

/** One row with a dense vector for each key of the state. Give Spark's order, since it reads them by position. */
export function vectorColumns<Key extends string>(...keys: Key[]): SavedLayout<Record<Key, Owned<Float64Array>>> {
  return {
    read([row]) {
      const entries = keys.map((key) => [key, cell(row, key, doubles)]);
      return Object.fromEntries(entries) as Record<Key, Owned<Float64Array>>;
    },
    write: (state) => oneRow(keys.map((key) => [key, VECTOR, [...state[key]]])),
  };
}

export function inputsOf({ inputCol, inputCols }: Params): string[] {
  return (inputCols as string[] | undefined) ?? [inputCol as string];
}

const DENSE_MATRIX = 1;
const matrix = object({
  type: int({ min: DENSE_MATRIX, max: DENSE_MATRIX }),
  numRows: count,
  numCols: count,
  colPtrs: anything,
  rowIndices: anything,
  values: doubles,
  isTransposed: boolean,
});

/** The rows or the columns of a matrix. */
export function matrixLines(row: StructValue, name: string, along: 'rows' | 'columns'): Owned<Float64Array>[] {
  const { numRows, numCols, values, isTransposed } = cell(row, name, matrix);
  if (values.length !== numRows * numCols) throw new UsageError(`data.${name} must have a value for each cell`);
  const [lines, size] = along === 'rows' ? [numRows, numCols] : [numCols, numRows];
  const isContiguous = isTransposed === (along === 'rows');
  return Array.from({ length: lines }, (_, line) => {
    if (isContiguous) return values.slice(line * size, (line + 1) * size);
    return Float64Array.from({ length: size }, (_, slot) => values[slot * lines + line]);
  });
}

export function matrixCell(
  name: string,
  lines: readonly ArrayLike<number>[],
  along: 'rows' | 'columns',
): [string, ColumnType, NestedValue] {
  const isTransposed = along === 'rows';
  const [numRows, numCols] = isTransposed ? [lines.length, lines[0].length] : [lines[0].length, lines.length];
  const values = lines.flatMap((line) => Array.from(line));
  return [name, MATRIX_TYPE, { type: DENSE_MATRIX, numRows, numCols, values, isTransposed }];
}
