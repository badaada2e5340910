// Spark's `vector_` functions, which work on arrays of floats. An array with a null in it gives null.
import { DataError } from '../../errors.ts';
import type { Value } from '../../table/values.ts';
import { arrayType, type SqlType } from '../translate/types.ts';
import { udfCall } from '../translate/udf-calls.ts';
import { aggregate, asUdf, type SqlFunction, scalar, type TranslateAggregate } from './define.ts';

type Floats = readonly number[];

function requireSameLength(a: Floats, b: Floats): void {
  if (a.length !== b.length) throw new DataError(`the arrays have the lengths ${a.length} and ${b.length}`);
}

function innerProduct(a: Floats, b: Floats): number {
  requireSameLength(a, b);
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
  requireSameLength(a, b);
  const differences = a.map((item, at) => item - b[at]);
  return normOf(differences, 2);
}

function normalized(items: Floats, degree: number): Floats | null {
  const norm = normOf(items, degree);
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

type Accumulate = (sofar: number, item: number, count: number) => number;

/** Spark keeps the running result in floats. It skips an array that has a null in it. */
function elementwise(accumulate: Accumulate): TranslateAggregate {
  const compute = (arrays: readonly (readonly (number | null)[])[]): Floats | null => {
    const [first, ...others] = arrays.filter((items) => !items.includes(null)) as Floats[];
    if (!first) return null;
    const result = [...first];
    for (const [position, items] of others.entries()) {
      requireSameLength(result, items);
      for (let at = 0; at < items.length; at++)
        result[at] = Math.fround(accumulate(result[at], items[at], position + 2));
    }
    return result;
  };
  return ([array], callAggregate, { name }) => {
    const options = { inOrder: true, where: `${array.sql} IS NOT NULL` };
    return udfCall(name, array.type, [callAggregate(arrayType(array.type), 'list', [array], options)], compute);
  };
}

const runningMean: Accumulate = (mean, item, count) => {
  const step = Math.fround(item - mean);
  return mean + Math.fround(step * Math.fround(1 / count));
};

const PAIR = 'array<float>, array<float>';

export const VECTOR_MATH: readonly SqlFunction[] = [
  vectorFunction('vector_inner_product', PAIR, 'float', innerProduct),
  vectorFunction('vector_cosine_similarity', PAIR, 'float', cosine),
  vectorFunction('vector_l2_distance', PAIR, 'float', distance),
  vectorFunction('vector_norm', 'array<float>, float = 2.0F', 'float', normOf),
  vectorFunction('vector_normalize', 'array<float>, float = 2.0F', 'array<float>', normalized),
  aggregate(
    'vector_sum',
    'array<float>',
    elementwise((sum, item) => sum + item),
  ),
  aggregate('vector_avg', 'array<float>', elementwise(runningMean)),
];
