// Spark's `vector_` functions, which work on arrays of floats. An array with a null in it gives null.
import { DataError } from '../../errors.ts';
import type { Value } from '../../table/values.ts';
import type { SqlType } from '../translate/types.ts';
import { asUdf, type SqlFunction, scalar } from './define.ts';

type Floats = readonly number[];

function innerProduct(a: Floats, b: Floats): number {
  if (a.length !== b.length) throw new DataError(`the arrays have the lengths ${a.length} and ${b.length}`);
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
}

function normOf(items: Floats, degree: number): number {
  if (degree === 1) return items.reduce((sum, item) => sum + Math.abs(item), 0);
  if (degree === 2) return Math.sqrt(innerProduct(items, items));
  if (degree === Infinity) return items.reduce((most, item) => Math.max(Math.abs(item) || 0, most), 0);
  throw new DataError(`there is no norm of degree ${degree}`, 'use 1, 2 or infinity');
}

function cosine(a: Floats, b: Floats): number | null {
  const product = innerProduct(a, b);
  const norms = normOf(a, 2) * normOf(b, 2);
  return norms === 0 ? null : product / norms;
}

function distance(a: Floats, b: Floats): number {
  if (a.length !== b.length) throw new DataError(`the arrays have the lengths ${a.length} and ${b.length}`);
  const differences = a.map((item, at) => item - b[at]);
  return normOf(differences, 2);
}

function normalized(items: Floats, degree: number): Floats | null {
  const norm = Math.fround(normOf(items, degree));
  return norm === 0 && items.length > 0 ? null : items.map((item) => item / norm);
}

function vectorFunction(
  name: string,
  signature: string,
  type: SqlType,
  compute: (...args: never[]) => Value,
): SqlFunction {
  const hasNull = (arg: Value): boolean => Array.isArray(arg) && arg.includes(null);
  return scalar(
    name,
    signature,
    asUdf(type, (...args) => (args.some(hasNull) ? null : compute(...args))),
  );
}

const PAIR = 'array<float>, array<float>';

export const VECTOR_MATH: readonly SqlFunction[] = [
  vectorFunction('vector_inner_product', PAIR, 'float', innerProduct),
  vectorFunction('vector_cosine_similarity', PAIR, 'float', cosine),
  vectorFunction('vector_l2_distance', PAIR, 'float', distance),
  vectorFunction('vector_norm', 'array<float>, float = 2.0F', 'float', normOf),
  vectorFunction('vector_normalize', 'array<float>, float = 2.0F', 'array<float>', normalized),
];
