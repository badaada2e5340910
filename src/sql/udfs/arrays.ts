// Spark's functions of arrays that DuckDB lacks, or has with another order or another rule for nulls.
import { DataError } from '../../errors.ts';
import type { SparseValue, Value } from '../../table/values.ts';
import { requireDenseFits } from '../../table/vectors.ts';
import { checkResultLength } from './strings.ts';

type Items = readonly Value[];

const BYTES_PER_ITEM = 8;

/** A key under which equal values, arrays included, are equal in a Set. */
export function keyOf(value: Value): unknown {
  if (typeof value !== 'object' || value === null) return value;
  return JSON.stringify(value, (_, part) => (typeof part === 'number' || typeof part === 'bigint' ? `${part}` : part));
}

export function distinct(items: Items): Value[] {
  const seen = new Set<unknown>();
  return items.filter((item) => {
    const key = keyOf(item);
    const isNew = !seen.has(key);
    seen.add(key);
    return isNew;
  });
}

/** The items that `others` has, or else those that it lacks. */
export function filterByMembership(items: Items, others: Items, isShared: boolean): Value[] {
  const keys = new Set(others.map(keyOf));
  return distinct(items.filter((item) => keys.has(keyOf(item)) === isShared));
}

export function remove(items: Items, unwanted: Value): Value[] {
  const keys = new Set([keyOf(unwanted)]);
  return items.filter((item) => !keys.has(keyOf(item)));
}

/** Null if only a null could be the shared item. */
export function overlap(a: Items, b: Items): boolean | null {
  if (filterByMembership(a, b, true).some((item) => item !== null)) return true;
  return a.length > 0 && b.length > 0 && (a.includes(null) || b.includes(null)) ? null : false;
}

export function slice(items: Items, start: number, length: number): Value[] {
  if (start === 0) throw new DataError('slice cannot start at 0', 'the first item is 1, and the last is -1');
  if (length < 0) throw new DataError(`slice cannot take ${length} items`);
  const first = start < 0 ? items.length + start : start - 1;
  return first < 0 ? [] : items.slice(first, first + length);
}

export function join(items: Items, separator: string, forNull?: string): string {
  return items.flatMap((item) => item ?? forNull ?? []).join(separator);
}

export function repeat(item: Value, times: number | null): Value[] | null {
  if (times === null) return null;
  checkResultLength(times * BYTES_PER_ITEM);
  return new Array<Value>(Math.max(times, 0)).fill(item);
}

export function flatten(arrays: readonly (Items | null)[]): Value[] | null {
  return arrays.includes(null) ? null : arrays.flat();
}

export function requireSteps(start: bigint, stop: bigint, step: bigint): bigint {
  if (start === stop) return step || 1n;
  const leadsThere = stop > start ? step > 0n : step < 0n;
  if (!leadsThere) {
    throw new DataError(`steps of ${step} do not lead from ${start} to ${stop}`);
  }
  checkResultLength(BYTES_PER_ITEM * Number((stop - start) / step));
  return step;
}

export function denseItems(vector: readonly number[] | SparseValue): readonly number[] {
  if (!('size' in vector)) return vector;
  requireDenseFits(vector.size);
  const items = new Array<number>(vector.size).fill(0);
  for (const [at, slot] of vector.indices.entries()) items[slot] = vector.values[at];
  return items;
}

export function vectorOf(items: Items): Items {
  if (items.includes(null)) {
    throw new DataError('a vector cannot hold a null', 'replace it with transform and coalesce');
  }
  return items;
}

/** A position beyond either end adds nulls up to it. */
export function insert(items: Items | null, position: number | null, item: Value): Value[] | null {
  if (items === null || position === null) return null;
  if (position === 0) throw new DataError('array_insert has no index 0', 'the first is 1, and the last is -1');
  const gap = repeat(null, Math.abs(position) - 1 - items.length) as Value[];
  if (position > 0) return [...items, ...gap].toSpliced(position - 1, 0, item);
  return [...gap, ...items].toSpliced(gap.length + items.length + position + 1, 0, item);
}
