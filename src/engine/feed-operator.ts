// Gives the input of a whole-table step to its operator as it is read, and caches it in case the operator gives up.
import { unpackBatch } from '../table/pack.ts';
import type { TableOperator } from '../table/table-plan.ts';
import type { BatchCache, BatchResult } from './pass.ts';

/**
 * A shorter table takes little time in any case. The count of rows decides, and not the size of a file, so that a table
 * gives the same result from any format.
 */
const MIN_OPERATOR_ROWS = 100_000;

/** Who has all rows in the end: the operator and the cache, the cache alone, or neither. */
export type Outcome = 'operator' | 'cache' | 'neither';

/** If the operator gives up and the input `canBeReread`, the rest of it is not waited for. */
export async function feedOperator(
  results: AsyncIterable<BatchResult<Uint8Array>>,
  cache: BatchCache,
  add: TableOperator['add'],
  canBeReread: boolean,
): Promise<Outcome> {
  let rows = 0;
  let added = 0;
  let hasGivenUp = false;
  for await (const { result, origin } of results) {
    const block = result.output;
    if (!block) continue;
    rows += result.rowsOut;
    // The operator may keep views of the block, so it is not freed.
    cache.store.add(block);
    cache.origins.push(origin);
    for (; rows >= MIN_OPERATOR_ROWS && !hasGivenUp && added < cache.store.count; added++) {
      const isLatest = added === cache.store.count - 1;
      hasGivenUp = !(await add(unpackBatch(isLatest ? block : cache.store.get(added))));
    }
    if (hasGivenUp && canBeReread) return 'neither';
  }
  return added > 0 && !hasGivenUp ? 'operator' : 'cache';
}
