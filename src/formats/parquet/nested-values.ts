// Nested data to and from ordinary JavaScript values: for structs, maps and small tables, never for bulk data.
import { type Column, nullsIfAny } from '../../table/columns.ts';
import { columnFromValues, type Value, valueAt } from '../../table/values.ts';
import {
  type ColumnType,
  entryType,
  type NestedData,
  type NestedList,
  type NestedStruct,
  toDataType,
} from './types.ts';

export interface StructValue {
  readonly [name: string]: NestedValue;
}

/** A map is an array of `{ key, value }`. */
export type NestedValue = Value | StructValue | readonly NestedValue[];

export function nestedValueAt(data: NestedData, columnType: ColumnType, row: number): NestedValue {
  if (data.nulls?.[row] === 1) return null;
  if (columnType.kind === 'leaf' || columnType.kind === 'vector')
    return valueAt(data as Column, toDataType(columnType), row);
  if (columnType.kind === 'struct') {
    const { members } = data as NestedStruct;
    const entries = columnType.members.map((member, i) => [
      member.name,
      nestedValueAt(members[i], member.columnType, row),
    ]);
    return Object.fromEntries(entries);
  }
  const { offsets, items } = data as NestedList;
  const elementType = columnType.kind === 'map' ? entryType(columnType) : columnType.item;
  const values: NestedValue[] = [];
  for (let at = offsets[row]; at < offsets[row + 1]; at++) values.push(nestedValueAt(items, elementType, at));
  return values;
}

/** The reverse of `nestedValueAt`. The values must match the column type. */
export function nestedFromValues(values: readonly NestedValue[], columnType: ColumnType): NestedData {
  if (columnType.kind === 'leaf' || columnType.kind === 'vector')
    return columnFromValues(values as Value[], toDataType(columnType));
  const { length } = values;
  const nulls = nullsIfAny(Uint8Array.from(values, (value) => (value === null ? 1 : 0)));
  if (columnType.kind === 'struct') {
    const members = columnType.members.map((member) => {
      const ofMember = values.map((value) => (value as StructValue | null)?.[member.name] ?? null);
      return nestedFromValues(ofMember, member.columnType);
    });
    return { kind: 'struct', length, nulls, members };
  }
  const lists = values.map((value) => (value ?? []) as readonly NestedValue[]);
  const offsets = new Int32Array(length + 1);
  for (const [row, list] of lists.entries()) offsets[row + 1] = offsets[row] + list.length;
  const items = nestedFromValues(lists.flat(), columnType.kind === 'map' ? entryType(columnType) : columnType.item);
  return { kind: 'list', length, nulls, offsets, items };
}
