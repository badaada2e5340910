import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { makeBatch } from '../../src/table/batch.ts';
import { numberColumn } from '../../src/table/columns.ts';
import { folderWith } from '../helpers.ts';
import { plan } from './support.ts';

// 160 MB of doubles, which is more than the least memory that DuckDB is given.
const [BATCHES, BATCH_ROWS, COLUMNS] = [20, 50_000, 20];
const ROWS = BATCHES * BATCH_ROWS;
const NAMES = Array.from({ length: COLUMNS }, (_, column) => `x${column}`);
const cellAt = (row, column) => row + column / COLUMNS;

function* table() {
  for (let first = 0; first < ROWS; first += BATCH_ROWS) {
    const columns = NAMES.map((name, column) => {
      return [name, numberColumn(new Float64Array(BATCH_ROWS).map((_, row) => cellAt(first + row, column)))];
    });
    yield makeBatch(BATCH_ROWS, columns);
  }
}

test('a table larger than the memory is sorted by way of the temporary folder', { tags: 'slow' }, async () => {
  const { dir } = folderWith();
  const spilledFiles = () => readdirSync(dir, { recursive: true }).filter((name) => name.endsWith('.tmp'));
  const schema = NAMES.map((name) => ({ name, type: 'double' }));
  const { run } = plan('SELECT * FROM __THIS__ ORDER BY x0 DESC', { schema });

  let [rowsSeen, wrongCells, hasSpilled] = [0, 0, false];
  for await (const batch of run.wholeTable(table(), new Set(NAMES), {
    threads: 2,
    memoryBytes: 1,
    tempFolder: () => dir,
  })) {
    hasSpilled ||= spilledFiles().length > 0;
    for (const [column, name] of NAMES.entries()) {
      const { values } = batch.columns.get(name);
      for (let at = 0; at < batch.length; at++) {
        if (values[at] !== cellAt(ROWS - 1 - rowsSeen - at, column)) wrongCells++;
      }
    }
    rowsSeen += batch.length;
  }
  expect({ rowsSeen, wrongCells, hasSpilled }).toEqual({ rowsSeen: ROWS, wrongCells: 0, hasSpilled: true });
  expect(spilledFiles()).toEqual([]);
});
