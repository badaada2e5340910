// Sends DuckDB only the rows that bring new input values, for the outputs whose inputs repeat, as dates and codes do.
import { RowError } from '../../errors.ts';
import { type Batch, selectColumns, takeRows } from '../../table/batch.ts';
import type { Column } from '../../table/columns.ts';
import { take } from '../../table/take.ts';
import type { BatchQuery } from '../plan.ts';
import { readsClock } from '../translate/clock.ts';
import { type BatchEvaluator, openEvaluator } from './batch-evaluator.ts';
import { canCacheBy, MAX_CACHED_ROWS, ResultCache } from './result-cache.ts';

/** A service that scores a few rows at a time would hold the caches and gain nothing. */
const MIN_ROWS = 1024;
/** Bounds the memory of a statement with many outputs. */
const MAX_CACHES = 16;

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

/** The rows that any of the lists has, in order, and for each row of the batch its position among them. */
function unionOf(lists: readonly Int32Array[], length: number): { rows: Int32Array; positions: Int32Array } {
  const positions = new Int32Array(length);
  for (const list of lists) {
    for (let at = 0; at < list.length; at++) positions[list[at]] = 1;
  }
  const rows: number[] = [];
  for (let row = 0; row < length; row++) {
    if (positions[row] === 1) positions[row] = rows.push(row) - 1;
  }
  return { rows: new Int32Array(rows), positions };
}

/** For a query that gives one result for each row. */
export class CachingEvaluator implements BatchEvaluator {
  private caches: ResultCache[] | undefined;
  /** The evaluators of some of the outputs, by their positions. */
  private readonly parts = new Map<string, BatchEvaluator>();

  constructor(
    private readonly query: BatchQuery,
    private readonly whole: BatchEvaluator,
  ) {}

  async evaluate(batch: Batch): Promise<Column[]> {
    if (batch.length < MIN_ROWS || batch.length > MAX_CACHED_ROWS) return this.whole.evaluate(batch);
    this.caches ??= cachesFor(this.query);
    const caches = this.caches.filter((cache) => cache.prepareFor(batch.length));
    if (caches.length < this.caches.length) this.closeParts();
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

  close(): void {
    this.closeParts();
    this.whole.close();
  }

  private closeParts(): void {
    for (const part of this.parts.values()) part.close();
    this.parts.clear();
  }

  private async evaluateWith(caches: readonly ResultCache[], batch: Batch): Promise<Column[]> {
    const all = [...this.query.outputs.keys()];
    const cached = all.filter((output) => caches.some(({ outputs }) => outputs.includes(output)));
    const others = all.filter((output) => !cached.includes(output));
    const lookups = caches.map((cache) => cache.lookUp(batch));
    const newRowLists = lookups.map(({ newRows }) => newRows);
    const { rows, positions } = unionOf(newRowLists, batch.length);
    const inputNames = [...this.query.inputs.values()].map(({ name }) => name);
    const fresh = await this.evaluatePart(cached, takeRows(selectColumns(batch, inputNames), rows));
    const results = await this.evaluatePart(others, batch);
    for (const [at, cache] of caches.entries()) {
      const { entries, newRows } = lookups[at];
      const places = newRows.map((row) => positions[row]);
      if (places.length > 0) cache.store(cache.outputs.map((output) => take(fresh[output], places)));
      for (const [index, column] of cache.resultsFor(entries).entries()) results[cache.outputs[index]] = column;
    }
    return results;
  }

  /** The result has each of these outputs at its position among all of them. */
  private async evaluatePart(outputs: readonly number[], batch: Batch): Promise<Column[]> {
    if (outputs.length === 0 || batch.length === 0) return [];
    if (outputs.length === this.query.outputs.length) return this.whole.evaluate(batch);
    const names = outputs.map((output) => this.query.outputs[output].name);
    const part = this.parts.get(outputs.join()) ?? (await openEvaluator(this.query.narrowedTo(names)));
    this.parts.set(outputs.join(), part);
    const results: Column[] = [];
    for (const [at, column] of (await part.evaluate(batch)).entries()) results[outputs[at]] = column;
    return results;
  }
}
