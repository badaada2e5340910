// Counts the rows of each category, and adds up their labels.
import type { Owned } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { CategorySumsKernel } from '../kernel-bindings.ts';

const kernel = new CategorySumsKernel(arena);

/** Clearing a table with more entries for each row would take longer than the sums. */
const MAX_CATEGORIES_PER_ROW = 64;

/** In order of first appearance. */
export type CategorySums = Readonly<Record<'categories' | 'counts' | 'sums', Owned<Float64Array>>>;

/** Undefined unless every value is a category of modest size, and every label is a number: 0 or 1 if `isBinary`. */
export function sumByCategory(values: Float64Array, labels: Float64Array, isBinary: boolean): CategorySums | undefined {
  const rows = values.length;
  arena.beginFrame();
  const categories = arena.alloc(8 * rows);
  const counts = arena.alloc(8 * rows);
  const sums = arena.alloc(8 * rows);
  const valuesAt = arena.addressOf(values);
  const length = kernel.largestCategory(valuesAt, rows, MAX_CATEGORIES_PER_ROW * rows) + 1;
  if (length === 0) return undefined;
  const table = arena.alloc(4 * length);
  const size = kernel.sumByCategory(
    valuesAt,
    arena.addressOf(labels),
    rows,
    isBinary,
    table,
    length,
    categories,
    counts,
    sums,
  );
  if (size < 0) return undefined;
  return {
    categories: arena.copyOut(Float64Array, categories, size),
    counts: arena.copyOut(Float64Array, counts, size),
    sums: arena.copyOut(Float64Array, sums, size),
  };
}
