// GROUP BY as a hash aggregation. Groups come in the order of their first rows.
import { type Batch, columnOf, makeBatch } from '../../table/batch.ts';
import { batchByteSize } from '../../table/byte-size.ts';
import { type Column, numberColumn } from '../../table/columns.ts';
import { take } from '../../table/take.ts';
import { asText, compactText } from '../../table/text.ts';
import { GroupAggregates } from './group-aggregates.ts';
import { GroupIds, normalized } from './group-ids.ts';
import type { GroupPlan } from './plan.ts';

/** A copy that does not keep the whole batch in memory. */
function keysAt(column: Column, rows: Int32Array): Column {
  const keys = take({ ...column, raw: undefined }, rows);
  if (keys.kind === 'number') return numberColumn(normalized(keys.values), keys.nulls);
  return keys.kind === 'long' ? keys : compactText(asText(keys));
}

export class HashAggregate {
  private readonly ids: GroupIds;
  private readonly aggregates: GroupAggregates;
  /** The keys of the groups that each batch began. */
  private readonly keyBatches: Batch[] = [];
  private keyBytes = 0;

  constructor(private readonly plan: GroupPlan) {
    this.ids = new GroupIds(Array.from(plan.keys.values(), ({ type }) => type));
    this.aggregates = new GroupAggregates(plan.functions, 'DuckDB');
  }

  get byteCount(): number {
    return this.ids.byteCount + this.aggregates.byteCount + this.keyBytes;
  }

  /** The batch has the keys and the arguments. */
  add(batch: Batch): void {
    const keys = Array.from(this.plan.keys, ([id, { name }]): [string, Column] => [id, columnOf(batch, name)]);
    const keyColumns = keys.map(([, column]) => column);
    const { entries, newRows } = this.ids.add(keyColumns, batch.length);
    this.aggregates.add(batch, entries, this.ids.size);
    if (newRows.length === 0) return;
    const newKeys = keys.map(([id, column]): [string, Column] => [id, keysAt(column, newRows)]);
    const keyBatch = makeBatch(newRows.length, newKeys);
    this.keyBytes += batchByteSize(keyBatch);
    this.keyBatches.push(keyBatch);
  }

  *results(): Generator<Batch> {
    let start = 0;
    for (const { length, columns } of this.keyBatches) {
      yield makeBatch(length, [...columns, ...this.aggregates.results(start, start + length)]);
      start += length;
    }
  }
}
