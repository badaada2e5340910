// How DuckDB lays out the values of each column type in memory.
import duckdb, { type LogicalType } from '@duckdb/node-bindings';
import { type DataType, itemType } from '../../table/schema.ts';
import { duckDbType } from '../translate/types.ts';

/** A string takes 16 bytes: its length, and then either up to 12 bytes or a prefix and a pointer. */
export const STRING_BYTES = 16;
export const MAX_INLINE_BYTES = 12;
export const INLINE_OFFSET = 4;
export const POINTER_OFFSET = 8;
/** A list takes a 64-bit offset and a 64-bit length. */
export const LIST_BYTES = 16;
/** The size of a list entry in 32-bit words. Only the low word of its offset and of its length is used. */
export const LIST_WORDS = 4;
export const LENGTH_WORD = 2;

const NUMBER_ARRAYS = {
  boolean: Uint8Array,
  int: Int32Array,
  date: Int32Array,
  float: Float32Array,
  double: Float64Array,
};

export function numberArrayOf(type: DataType): (typeof NUMBER_ARRAYS)[keyof typeof NUMBER_ARRAYS] | undefined {
  return NUMBER_ARRAYS[type as keyof typeof NUMBER_ARRAYS];
}

/** A validity mask has a bit for each row, in 64-bit words. */
export function validityBytes(rows: number): number {
  return Math.ceil(rows / 64) * 8;
}

export function logicalType(type: DataType): LogicalType {
  const item = itemType(type);
  if (item) return duckdb.create_list_type(logicalType(item));
  return duckdb.create_logical_type(duckdb.Type[duckDbType(type) as keyof typeof duckdb.Type]);
}
