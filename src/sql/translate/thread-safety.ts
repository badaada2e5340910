// Which of DuckDB's aggregates give the same bytes on any number of threads, which see the rows in no fixed order.
import type { TranslationState } from './relations.ts';
import type { TypedExpr } from './typed-expr.ts';
import { holdsType, isFloating } from './types.ts';

/** `arg_max_null` is always given a key that has no ties. */
const ALWAYS_THE_SAME = new Set(
  'count bool_and bool_or bit_and bit_or bit_xor GROUPING rank dense_rank percent_rank cume_dist arg_max_null'.split(
    ' ',
  ),
);
const EXACT_BUT_FOR_FLOATS = new Set(['sum', 'min', 'max']);

/** A sum of floats depends on their order, and so does which of two equal ones is kept, such as 0.0 and -0.0. */
export function holdsFloats(exprs: readonly TypedExpr[]): boolean {
  return exprs.some(({ type }) => holdsType(type, isFloating));
}

/** `isSorted` says that the aggregate is given its rows in the order of the input. */
export function dependsOnThreads(name: string, args: readonly TypedExpr[], isSorted: boolean): boolean {
  if (isSorted || ALWAYS_THE_SAME.has(name)) return false;
  return !EXACT_BUT_FOR_FLOATS.has(name) || holdsFloats(args);
}

/**
 * Whether the result could differ with how DuckDB stores the input, and so plans the query. One GROUP BY on one thread
 * adds its rows in their order under any plan, but a join or a window hands them on in an order of its own.
 */
export function dependsOnPlan({ needsOneThread, tableOperators }: TranslationState): boolean {
  return needsOneThread && tableOperators.filter((operator) => operator !== 'sort').join() !== 'group';
}
