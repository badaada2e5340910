// Nested data to and from ordinary JavaScript values: for structs, maps and small tables, never for bulk data.
import { type Column, nullsIfAny } from '../../table/columns.ts';
import { columnFromValues, type Value, valueAt } from '../../table/values.ts';
import { entryShape, type Nested, type NestedList, type NestedStruct, type Shape, typeOfShape } from './shapes.ts';

export interface StructValue {
  readonly [name: string]: NestedValue;
}

/** A map is an array of `{ key, value }`. */
export type NestedValue = Value | StructValue | readonly NestedValue[];

export function nestedValueAt(data: Nested, shape: Shape, row: number): NestedValue {
  if (data.nulls?.[row] === 1) return null;
  if (shape.kind === 'leaf' || shape.kind === 'vector') return valueAt(data as Column, typeOfShape(shape), row);
  if (shape.kind === 'struct') {
    const { members } = data as NestedStruct;
    const entries = shape.members.map((member, i) => [member.name, nestedValueAt(members[i], member.shape, row)]);
    return Object.fromEntries(entries);
  }
  const { offsets, items } = data as NestedList;
  const itemShape = shape.kind === 'map' ? entryShape(shape) : shape.item;
  const values: NestedValue[] = [];
  for (let at = offsets[row]; at < offsets[row + 1]; at++) values.push(nestedValueAt(items, itemShape, at));
  return values;
}

/** The values must be of the shape. */
export function nestedFromValues(values: readonly NestedValue[], shape: Shape): Nested {
  if (shape.kind === 'leaf' || shape.kind === 'vector') return columnFromValues(values as Value[], typeOfShape(shape));
  const { length } = values;
  const nulls = nullsIfAny(Uint8Array.from(values, (value) => (value === null ? 1 : 0)));
  if (shape.kind === 'struct') {
    const members = shape.members.map((member) => {
      const ofMember = values.map((value) => (value as StructValue | null)?.[member.name] ?? null);
      return nestedFromValues(ofMember, member.shape);
    });
    return { kind: 'struct', length, nulls, members };
  }
  const lists = values.map((value) => (value ?? []) as readonly NestedValue[]);
  const offsets = new Int32Array(length + 1);
  for (const [row, list] of lists.entries()) offsets[row + 1] = offsets[row] + list.length;
  const items = nestedFromValues(lists.flat(), shape.kind === 'map' ? entryShape(shape) : shape.item);
  return { kind: 'list', length, nulls, offsets, items };
}
