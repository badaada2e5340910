// Spark's pairs of parameters: one value for all the input columns, or a list with a value for each.
import { UsageError } from '../../errors.ts';
import type { ColumnContext } from './define-column.ts';

/** The value for this column, or nothing if neither parameter is given. */
export function valueForColumn<P, One extends keyof P & string>(
  { params, position, count }: ColumnContext<P>,
  one: One,
  each: keyof P & string,
): P[One] {
  const values = params[each] as readonly P[One][] | undefined;
  if (values === undefined) return params[one];
  if (params[one] !== undefined) throw new UsageError(`${one} and ${each} are both given`, 'keep one of them', [each]);
  if (values.length === count) return values[position];
  const hint = `give one for each, or ${one} for all`;
  throw new UsageError(`${each} has ${values.length} for ${count} input columns`, hint, [each]);
}
