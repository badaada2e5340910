// Record shredding, as in Dremel: takes nested data apart into the leaf columns that Parquet stores.
import type { Column, VectorColumn } from '../../../table/columns.ts';
import {
  type ColumnType,
  entryType,
  type LeafType,
  type NestedData,
  type NestedList,
  type NestedStruct,
  type StoredType,
  VECTOR_STRUCT,
} from '../types.ts';
import type { NestingLevel } from './levels.ts';
import type { IntColumn } from './values.ts';
import { type IntList, type VectorForm, vectorMembers } from './vector-parts.ts';

export interface Leaf {
  readonly layers: readonly NestingLevel[];
  readonly column: Column | IntColumn;
  readonly type: LeafType;
  readonly stored?: StoredType;
}

type Data = NestedData | IntColumn | IntList;

/** The enclosing list layers, and the current layer's nulls (`stops`) and definition level so far. */
interface ShredState {
  readonly above: readonly NestingLevel[];
  readonly nullLevels: Uint8Array | null;
  readonly level: number;
}

function addStops({ nullLevels, level }: ShredState, nulls: Uint8Array | null): Uint8Array | null {
  if (!nulls) return nullLevels;
  if (!nullLevels && level === 0) return nulls;
  const merged = new Uint8Array(nulls.length);
  for (let i = 0; i < nulls.length; i++) {
    merged[i] = nullLevels !== null && nullLevels[i] > 0 ? nullLevels[i] : nulls[i] * (level + 1);
  }
  return merged;
}

function shred(data: Data, columnType: ColumnType, from: ShredState, form: VectorForm): Leaf[] {
  const { above } = from;
  if (columnType.required && data.nulls?.some((isNull, i) => isNull === 1 && !from.nullLevels?.[i])) {
    throw new TypeError('a null is in a part that allows none');
  }
  const here = columnType.required ? from : { above, nullLevels: addStops(from, data.nulls), level: from.level + 1 };
  const { nullLevels, level } = here;
  if (columnType.kind === 'leaf') {
    const layers = [...above, { nullLevels, level, offsets: null }];
    return [{ layers, column: data as Column | IntColumn, type: columnType.type, stored: columnType.stored }];
  }
  if (columnType.kind === 'list' || columnType.kind === 'map') {
    const { offsets, items } = data as NestedList;
    const inside = { above: [...above, { nullLevels, level, offsets }], nullLevels: null, level: level + 1 };
    return shred(items, columnType.kind === 'map' ? entryType(columnType) : columnType.item, inside, form);
  }
  const isVector = columnType.kind === 'vector';
  const members: readonly Data[] = isVector
    ? vectorMembers(data as VectorColumn, form)
    : (data as NestedStruct).members;
  return (isVector ? VECTOR_STRUCT : columnType).members.flatMap((member, i) =>
    shred(members[i], member.columnType, here, form),
  );
}

/** The leaf columns, in the order of the file's schema. */
export function leavesOf(data: NestedData, columnType: ColumnType, form: VectorForm = 'mixed'): Leaf[] {
  if (columnType.kind === 'leaf' && !columnType.required) {
    const layers = [{ nullLevels: data.nulls, level: 1, offsets: null }];
    return [{ layers, column: data as Column, type: columnType.type, stored: columnType.stored }];
  }
  return shred(data, columnType, { above: [], nullLevels: null, level: 0 }, form);
}
