import { planStatement } from '../../src/sql/plan.ts';
import { makeBatch } from '../../src/table/batch.ts';
import { columnFromValues, valuesOf } from '../../src/table/values.ts';
import { folderWith } from '../helpers.ts';

export const SCHEMA = [
  { name: 'id', type: 'int' },
  { name: 'price', type: 'double' },
  { name: 'item', type: 'string' },
  { name: 'tags', type: 'array<string>' },
  { name: 'day', type: 'date' },
];

export function plan(statement, { schema = SCHEMA, functions = {} } = {}) {
  return planStatement(statement, new Map(Object.entries(functions)), schema);
}

export function errorOf(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error('nothing was refused');
}

/** `rows` are lists of values, in the order of the schema. */
export function batchOf(schema, rows) {
  const columns = schema.map(({ name, type }, position) => {
    const values = rows.map((row) => row[position]);
    return [name, columnFromValues(values, type)];
  });
  return makeBatch(rows.length, columns);
}

async function resultsOf({ run, fields }, batches) {
  const wanted = new Set(fields.map(({ name }) => name));
  if ('eachBatch' in run) {
    const { transform, close } = await run.eachBatch(wanted);
    return Promise.all(batches.map(transform)).finally(close);
  }
  const results = [];
  const resources = { threads: 1, memoryBytes: 2 ** 30, tempFolder: () => folderWith().dir };
  for await (const batch of run.wholeTable(batches, wanted, resources)) results.push(batch);
  return results;
}

/** The rows that the statement makes of these. */
export async function query(statement, schema, rows, functions = {}) {
  const planned = plan(statement, { schema, functions });
  const results = await resultsOf(planned, [batchOf(schema, rows)]);
  return results.flatMap((batch) => {
    const columns = planned.fields.map(({ name, type }) => valuesOf(batch.columns.get(name), type));
    return Array.from({ length: batch.length }, (_, row) => columns.map((values) => values[row]));
  });
}

export function sqlSpec(statement, rest = {}) {
  return { stages: [{ type: 'SQLTransformer', statement, ...rest }] };
}
