// A batch of one row goes through a prepared statement. It must give what the row gives in a larger batch.
import { afterAll, expect, test, vi } from 'vitest';
import { QueryDatabase } from '../../src/sql/engine/query-database.ts';
import { xxhashLoaded } from '../../src/sql/udfs/xxhash64.ts';
import { valuesOf } from '../../src/table/values.ts';
import { recordedCases } from '../support/cases.ts';
import { batchOf, plan } from './support.ts';

await xxhashLoaded;
const append = vi.spyOn(QueryDatabase.prototype, 'append');
afterAll(() => append.mockRestore());

const FROM_JSON = {
  string: (value) => value,
  boolean: (value) => value,
  int: Number,
  double: Number,
  float: (value) => Math.fround(Number(value)),
  long: BigInt,
  date: (value) => Date.parse(value) / 86_400_000,
  timestamp: (value) => BigInt(Date.parse(value)) * 1000n,
};

/** The recorded statements that run batch by batch, on their scalar columns and on a row of nulls. */
function perBatchCases() {
  return recordedCases().flatMap(({ title, types, train, stages: [stage] }) => {
    if (stage?.type !== 'SQLTransformer') return [];
    const scalars = Object.entries(types).flatMap(([name, type], at) =>
      type in FROM_JSON ? [{ name, type, at }] : [],
    );
    const schema = scalars.map(({ name, type }) => ({ name, type }));
    const rows = [...train, []].map((row) =>
      scalars.map(({ type, at }) => ((row[at] ?? null) === null ? null : FROM_JSON[type](row[at]))),
    );
    try {
      const planned = plan(stage.statement, { schema, functions: stage.functions });
      return 'eachBatch' in planned.run ? [[title, planned, schema, rows]] : [];
    } catch {
      return [];
    }
  });
}

async function expectAloneAsTogether(planned, schema, rows) {
  const { transform, close } = await planned.run.eachBatch(new Set(planned.fields.map(({ name }) => name)));
  const columnsOf = (batch) => planned.fields.map(({ name, type }) => valuesOf(batch.columns.get(name), type));
  const outcomeOf = (part) => transform(batchOf(schema, part)).then(columnsOf, (error) => error.message);

  append.mockClear();
  const alone = [];
  for (const row of rows) alone.push(await outcomeOf([row]));
  const failing = rows.filter((_, at) => typeof alone[at] === 'string');
  if (failing.length === 0) expect(append).not.toHaveBeenCalled();

  const passing = rows.filter((row) => !failing.includes(row));
  const results = alone.filter((outcome) => typeof outcome !== 'string');
  const expected = planned.fields.map((_, at) => [...results, ...results].flatMap((columns) => columns[at]));
  expect(await outcomeOf([...passing, ...passing])).toEqual(expected);
  for (const row of failing.slice(0, 1)) expect(await outcomeOf([row, row])).toBe(alone[rows.indexOf(row)]);
  await close();
}

const CASES = perBatchCases();

test('most of the recorded statements are tried', () => {
  expect(CASES.length).toBeGreaterThan(80);
});

test.for(CASES)('%s', { tags: 'slow' }, ([, planned, schema, rows]) => expectAloneAsTogether(planned, schema, rows));

test('extreme values pass unchanged', async () => {
  const schema = ['string', 'double', 'long', 'date'].map((type) => ({ name: type[0] + type[1], type }));
  const rows = [
    ['a\0b', -0, 2n ** 63n - 1n, -719_162],
    ['', Number.NaN, -(2n ** 63n), 0],
    ['😀'.repeat(20), -Infinity, null, null],
  ];
  const statement = 'SELECT coalesce(st) AS s, coalesce(do) AS d, coalesce(lo) AS l, coalesce(da) AS t FROM __THIS__';
  await expectAloneAsTogether(plan(statement, { schema }), schema, rows);
});
