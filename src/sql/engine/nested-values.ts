// Passes structs and maps to and from a UDF. A struct is an array of its members, and a map an array of [key, value].
import duckdb, { type LogicalType, type Vector } from '@duckdb/node-bindings';
import type { DataType } from '../../table/schema.ts';
import { columnFromValues, type Value, valuesOf } from '../../table/values.ts';
import { elementOf, isNested, isStruct, memberId, membersOf, type SqlType } from '../translate/types.ts';
import { LENGTH_WORD, LIST_BYTES, LIST_WORDS, logicalType } from './memory-layout.ts';
import { memoryOf, readNulls, readSelections, type Selection } from './read-column.ts';
import { columnWriter, copyTo, writeNulls } from './write-column.ts';

export function nestedLogicalType(type: SqlType): LogicalType {
  if (!isNested(type)) return logicalType(type as DataType);
  if (!isStruct(type)) return duckdb.create_list_type(nestedLogicalType(elementOf(type)));
  const members = membersOf(type).map((member) => nestedLogicalType(member.type));
  return duckdb.create_struct_type(members, [...members.keys()].map(memberId));
}

function readStructs(part: Selection, type: SqlType): Value[] {
  const members = membersOf(type).map((member, position) => {
    return readValues({ ...part, vector: duckdb.struct_vector_get_child(part.vector, position) }, member.type);
  });
  return Array.from(part.rows, (_, at) => members.map((values) => values[at]));
}

function readLists(part: Selection, type: SqlType): Value[] {
  const entries = new Int32Array(memoryOf(part, LIST_BYTES));
  const lengthOf = (row: number): number => entries[row * LIST_WORDS + LENGTH_WORD];
  const rows: number[] = [];
  for (const row of part.rows) {
    for (let item = 0; item < lengthOf(row); item++) rows.push(entries[row * LIST_WORDS] + item);
  }
  const vector = duckdb.list_vector_get_child(part.vector);
  const size = duckdb.list_vector_get_size(part.vector);
  const items = readValues({ vector, size, rows: new Int32Array(rows) }, elementOf(type));
  let end = 0;
  return Array.from(part.rows, (row) => {
    end += lengthOf(row);
    return items.slice(end - lengthOf(row), end);
  });
}

export function readValues(part: Selection, type: SqlType): Value[] {
  if (part.rows.length === 0) return [];
  if (!isNested(type)) return valuesOf(readSelections([part], type as DataType), type as DataType);
  const nulls = readNulls([part], part.rows.length);
  // What lies under a null may never have been written.
  const present = { ...part, rows: part.rows.filter((_, at) => nulls[at] === 0) };
  const values = isStruct(type) ? readStructs(present, type) : readLists(present, type);
  let next = 0;
  return Array.from(nulls, (isNull) => (isNull ? null : values[next++]));
}

function writeLists(vector: Vector, lists: readonly (readonly Value[] | null)[], type: SqlType): void {
  const entries = new Int32Array(lists.length * LIST_WORDS);
  const items: Value[] = [];
  for (const [row, list] of lists.entries()) {
    entries[row * LIST_WORDS] = items.length;
    entries[row * LIST_WORDS + LENGTH_WORD] = list?.length ?? 0;
    for (const item of list ?? []) items.push(item);
  }
  copyTo(vector, entries);
  duckdb.list_vector_reserve(vector, items.length);
  duckdb.list_vector_set_size(vector, items.length);
  writeValues(duckdb.list_vector_get_child(vector), items, elementOf(type));
}

export function writeValues(vector: Vector, values: readonly Value[], type: SqlType): void {
  if (!isNested(type)) {
    columnWriter(columnFromValues(values, type as DataType), type as DataType)(vector, 0, values.length);
    return;
  }
  const lists = values as readonly (readonly Value[] | null)[];
  if (isStruct(type)) {
    for (const [position, member] of membersOf(type).entries()) {
      const memberValues = lists.map((struct) => struct?.[position] ?? null);
      writeValues(duckdb.struct_vector_get_child(vector, position), memberValues, member.type);
    }
  } else {
    writeLists(vector, lists, type);
  }
  const nulls = Uint8Array.from(values, (value) => (value === null ? 1 : 0));
  writeNulls(vector, nulls);
}
