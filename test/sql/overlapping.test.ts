// Statements in a host program: they overlap, they close, and they leave nothing behind.
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test, vi } from 'vitest';
import { QueryDatabase } from '../../src/sql/engine/query-database.ts';
import { valuesOf } from '../../src/table/values.ts';
import { batchOf, plan, query } from './support.ts';

const SCHEMA = [{ name: 'text', type: 'string' }];
const WORDS = batchOf(SCHEMA, [['grain'], ['mill']]);
const open = (expression) =>
  plan(`SELECT ${expression} AS x FROM __THIS__`, { schema: SCHEMA }).run.eachBatch(new Set(['x']));
const textsOf = (batch) => valuesOf(batch.columns.get('x'), 'string');

test('statements that are planned and run at once each call their own functions', async () => {
  const widths = [6, 7, 8];
  const statements = widths.flatMap((width) => [
    `SELECT lpad(text, ${width}, '.') AS x FROM __THIS__`,
    `SELECT max(rpad(text, ${width}, '.')) AS x FROM __THIS__`,
  ]);
  const results = await Promise.all(statements.map((statement) => query(statement, SCHEMA, [['mill']])));
  expect(results.flat(2)).toEqual(widths.flatMap((width) => ['mill'.padStart(width, '.'), 'mill'.padEnd(width, '.')]));
});

test('close waits for the calls so far, and a failed call spoils no other', async () => {
  const { transform, close } = await open('string(int(text))');
  const calls = ['1', 'one', '3'].map((text) => transform(batchOf(SCHEMA, [[text]])));
  const outcomes = Promise.all(calls.map((call) => call.then(textsOf, (error) => error.message)));
  await Promise.all([close(), close()]);
  expect(await outcomes).toEqual([['1'], '"one" cannot be cast to int', ['3']]);
  await expect(transform(WORDS)).rejects.toThrow(/closed/);
});

test('a statement with a UDF that is dropped without close is garbage collected', async () => {
  setFlagsFromString('--expose-gc');
  const collectGarbage = runInNewContext('gc');
  const useAndDrop = async () => {
    const opening = vi.spyOn(QueryDatabase, 'open');
    expect(textsOf(await (await open('initcap(text)')).transform(WORDS))).toEqual(['Grain', 'Mill']);
    const database = new WeakRef(await opening.mock.results[0].value);
    opening.mockReset().mockRestore();
    return database;
  };
  const database = await useAndDrop();
  await sleep(0);
  collectGarbage();
  expect(database.deref()).toBeUndefined();
});
