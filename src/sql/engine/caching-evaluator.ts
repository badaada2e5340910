// Sends DuckDB only the rows that bring new input values, for the outputs whose inputs repeat, as dates and codes do.
import { RowError } from '../../errors.ts';
import { type Batch, selectColumns, takeRows } from '../../table/batch.ts';
import type { Column } from '../../table/columns.ts';
import { concatArrays } from '../../table/concat.ts';
import { rowRange, take } from '../../table/take.ts';
import type { BatchQuery } from '../compile.ts';
import { readsClock } from '../translate/clock.ts';
import { type BatchEvaluator, evaluatorOn } from './batch-evaluator.ts';
import type { QueryDatabase } from './query-database.ts';
import { canCacheBy, MAX_CACHED_ROWS, ResultCache } from './result-cache.ts';

/** A service that scores a few rows at a time would hold the caches and gain nothing. */
const MIN_ROWS = 1024;
/** Bounds the memory of a statement with many outputs. */
const MAX_CACHES = 16;
const MAX_PARTS = 64;
/** Planning a query takes about as long as computing every output for this many rows. */
const ROWS_WORTH_A_QUERY = 256;

interface CacheMisses {
  readonly cache: ResultCache;
  readonly newRows: Int32Array;
}

/** Outputs that read the same inputs share a cache. */
function cachesFor(query: BatchQuery): ResultCache[] {
  const byInputs = new Map<string, ResultCache>();
  for (const [position, { name, type }] of query.outputs.entries()) {
    const { inputs, sql } = query.narrowedTo([name]);
    const fields = [...inputs.values()];
    if (type === 'vector' || readsClock(sql) || !canCacheBy(fields)) continue;
    const key = [...inputs.keys()].join();
    const shared = byInputs.get(key);
    if (shared) shared.outputs.push(position);
    else if (byInputs.size < MAX_CACHES) byInputs.set(key, new ResultCache(fields, [position]));
  }
  return [...byInputs.values()];
}

/** For a query that gives one result for each row. */
export class CachingEvaluator implements BatchEvaluator {
  private caches: ResultCache[] | undefined;
  private readonly whole: BatchEvaluator;
  /** The evaluators of some of the outputs, by their positions. */
  private readonly parts = new Map<string, BatchEvaluator>();

  constructor(
    private readonly database: QueryDatabase,
    private readonly query: BatchQuery,
  ) {
    this.whole = evaluatorOn(database, query);
  }

  async evaluate(batch: Batch): Promise<Column[]> {
    if (batch.length < MIN_ROWS || batch.length > MAX_CACHED_ROWS) return this.whole.evaluate(batch);
    this.caches ??= cachesFor(this.query);
    const caches = this.caches.filter((cache) => cache.prepareFor(batch.length));
    this.caches = caches;
    try {
      return await this.evaluateWith(caches, batch);
    } catch (error) {
      for (const cache of caches) cache.clear();
      // Only the whole query on the whole batch is sure to name the first bad row.
      if (error instanceof RowError) return this.whole.evaluate(batch);
      throw error;
    }
  }

  private async evaluateWith(caches: readonly ResultCache[], batch: Batch): Promise<Column[]> {
    const cached = caches.flatMap(({ outputs }) => outputs);
    const others = [...this.query.outputs.keys()].filter((output) => !cached.includes(output));
    const results = await this.evaluatePart(others, batch);
    const lookups = caches.map((cache) => ({ cache, ...cache.lookUp(batch) }));
    const few = lookups.filter(({ newRows }) => newRows.length > 0 && newRows.length < ROWS_WORTH_A_QUERY);
    const many = lookups.filter(({ newRows }) => newRows.length >= ROWS_WORTH_A_QUERY);
    // Each combination of caches has a query of its own, until there are too many to keep.
    const ofFew = this.parts.size < MAX_PARTS ? few.flatMap(({ cache }) => cache.outputs) : cached;
    if (few.length > 0) await this.fill(few, ofFew, batch);
    for (const lookup of many) await this.fill([lookup], lookup.cache.outputs, batch);
    for (const { cache, entries } of lookups) {
      for (const [index, column] of cache.resultsFor(entries).entries()) results[cache.outputs[index]] = column;
    }
    return results;
  }

  /** Computes the caches' new rows with one query of these outputs. */
  private async fill(misses: readonly CacheMisses[], outputs: readonly number[], batch: Batch): Promise<void> {
    const rowLists = misses.map(({ newRows }) => newRows);
    const inputNames = [...this.query.inputs.values()].map(({ name }) => name);
    const rows = takeRows(selectColumns(batch, inputNames), concatArrays<Int32Array>(rowLists, Int32Array));
    const fresh = await this.evaluatePart(outputs, rows);
    let start = 0;
    for (const { cache, newRows } of misses) {
      const own = rowRange(start, start + newRows.length);
      cache.store(cache.outputs.map((output) => take(fresh[output], own)));
      start += newRows.length;
    }
  }

  /** The result has each of these outputs at its position among all of them. */
  private async evaluatePart(outputs: readonly number[], batch: Batch): Promise<Column[]> {
    if (outputs.length === 0) return [];
    const ordered = outputs.toSorted((a, b) => a - b);
    const names = ordered.map((output) => this.query.outputs[output].name);
    const part = this.parts.get(ordered.join()) ?? evaluatorOn(this.database, this.query.narrowedTo(names));
    this.parts.set(ordered.join(), part);
    const results: Column[] = [];
    for (const [at, column] of (await part.evaluate(batch)).entries()) results[ordered[at]] = column;
    return results;
  }
}
