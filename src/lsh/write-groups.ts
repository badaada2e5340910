// Finds the groups, and writes the first row of each, or every row with its group.

import type { Environment } from '../engine/environment.ts';
import { projectionOf } from '../engine/execute.ts';
import type { Destination } from '../engine/output/destination.ts';
import { quote, UsageError } from '../errors.ts';
import { type Batch, takeRows } from '../table/batch.ts';
import { numberColumn } from '../table/columns.ts';
import { hasField, type Schema } from '../table/schema.ts';
import { rowRange } from '../table/take.ts';
import { groupRows } from './groups.ts';
import { RowStore } from './row-store.ts';
import type { Search } from './search.ts';
import type { JoinSide } from './side.ts';
import type { UnionFind } from './union-find.ts';

function schemaOf({ input: { schema } }: JoinSide, groupCol: string | undefined): Schema {
  if (groupCol === undefined) return schema;
  if (!hasField(schema, groupCol)) return [...schema, { name: groupCol, type: 'int' }];
  throw new UsageError(`there already is a column ${quote(groupCol)}`, 'give --group-col another name');
}

function firstRowsOf(batch: Batch, firstRow: number, groups: UnionFind): Batch {
  const firsts = rowRange(0, batch.length).filter((row) => groups.find(firstRow + row) === firstRow + row);
  return takeRows(batch, firsts);
}

function withGroups(batch: Batch, firstRow: number, groups: UnionFind, groupCol: string): Batch {
  const firsts = new Float64Array(batch.length).map((_, row) => groups.find(firstRow + row));
  return { ...batch, columns: new Map(batch.columns).set(groupCol, numberColumn(firsts)) };
}

export async function writeGroups(
  side: JoinSide,
  search: Search,
  groupCol: string | undefined,
  destination: Destination,
  environment: Environment,
): Promise<{ rowsOut: number; links: number }> {
  const target = destination.targetFor(side.input.format);
  const projection = projectionOf(schemaOf(side, groupCol), target, { stages: [] });
  const rows = await RowStore.load(side, projection, false, environment);
  // The search does not use these workers, so their memory can be freed.
  environment.pool.close();
  const groups = await groupRows(search, side.segments, side.rowCount);
  function* batches(): Generator<Batch> {
    for (const { batch, firstRow } of rows.inOrder()) {
      yield groupCol === undefined
        ? firstRowsOf(batch, firstRow, groups)
        : withGroups(batch, firstRow, groups, groupCol);
    }
  }
  const rowsOut = await destination.writeTable(schemaOf(side, groupCol), target, batches());
  return { rowsOut, links: groups.unionCount };
}
