// Takes nested data apart into the leaves that Parquet stores.
import type { Column, VectorColumn } from '../../../table/columns.ts';
import {
  entryShape,
  type LeafType,
  type Nested,
  type NestedList,
  type NestedStruct,
  type Shape,
  type StoredType,
  VECTOR_STRUCT,
} from '../shapes.ts';
import type { NestingLevel } from './levels.ts';
import type { IntColumn } from './values.ts';
import { type IntList, type VectorForm, vectorMembers } from './vector-parts.ts';

export interface Leaf {
  readonly layers: readonly NestingLevel[];
  readonly column: Column | IntColumn;
  readonly type: LeafType;
  readonly stored?: StoredType;
}

type Data = Nested | IntColumn | IntList;

/** The layers above, and what is known so far of the one at hand. */
interface Descent {
  readonly above: readonly NestingLevel[];
  readonly nullLevels: Uint8Array | null;
  readonly level: number;
}

function addStops({ nullLevels, level }: Descent, nulls: Uint8Array | null): Uint8Array | null {
  if (!nulls) return nullLevels;
  if (!nullLevels && level === 0) return nulls;
  const merged = new Uint8Array(nulls.length);
  for (let i = 0; i < nulls.length; i++) {
    merged[i] = nullLevels !== null && nullLevels[i] > 0 ? nullLevels[i] : nulls[i] * (level + 1);
  }
  return merged;
}

function collect(data: Data, shape: Shape, from: Descent, form: VectorForm): Leaf[] {
  const { above } = from;
  if (shape.required && data.nulls?.some((isNull, i) => isNull === 1 && !from.nullLevels?.[i])) {
    throw new TypeError('a null is in a part that allows none');
  }
  const here = shape.required ? from : { above, nullLevels: addStops(from, data.nulls), level: from.level + 1 };
  const { nullLevels, level } = here;
  if (shape.kind === 'leaf') {
    const layers = [...above, { nullLevels, level, offsets: null }];
    return [{ layers, column: data as Column | IntColumn, type: shape.type, stored: shape.stored }];
  }
  if (shape.kind === 'list' || shape.kind === 'map') {
    const { offsets, items } = data as NestedList;
    const inside = { above: [...above, { nullLevels, level, offsets }], nullLevels: null, level: level + 1 };
    return collect(items, shape.kind === 'map' ? entryShape(shape) : shape.item, inside, form);
  }
  const isVector = shape.kind === 'vector';
  const members: readonly Data[] = isVector
    ? vectorMembers(data as VectorColumn, form)
    : (data as NestedStruct).members;
  return (isVector ? VECTOR_STRUCT : shape).members.flatMap((member, i) =>
    collect(members[i], member.shape, here, form),
  );
}

/** In the order of the file's schema. */
export function leavesOf(data: Nested, shape: Shape, form: VectorForm = 'mixed'): Leaf[] {
  return collect(data, shape, { above: [], nullLevels: null, level: 0 }, form);
}
