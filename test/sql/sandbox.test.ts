import duckdb from '@duckdb/node-bindings';
import { describe, expect, onTestFinished, test } from 'vitest';
import { UsageError } from '../../src/errors.ts';
import { openSandbox } from '../../src/sql/engine/sandbox.ts';
import { folderWith } from '../helpers.ts';
import { errorOf, plan, query, sqlSpec } from './support.ts';

describe('the translator refuses', () => {
  test.each([
    ["SELECT * FROM read_csv('other.csv')", 'read_csv is no table'],
    ["SELECT * FROM 'other.csv'", 'expected __THIS__'],
    ['SELECT * FROM `other.csv`', 'there is no table "other.csv"'],
    ['SELECT * FROM csv.`other.csv`', 'csv is no table'],
    ['SELECT * FROM input', 'there is no table "input"'],
    ['SELECT (SELECT max(name) FROM duckdb_settings()) FROM __THIS__', 'duckdb_settings is no table'],
    ["SELECT read_text('other.csv') FROM __THIS__", '"read_text" is not supported'],
    ["SELECT getenv('NAME') FROM __THIS__", '"getenv" is not supported'],
    ["SELECT current_setting('threads') FROM __THIS__", '"current_setting" is not supported'],
    ["SELECT reflect('java.lang.Math', 'abs', 1) FROM __THIS__", '"reflect" is not supported'],
    ['SELECT constructor(id) FROM __THIS__', '"constructor" is not supported'],
    ["COPY __THIS__ TO 'copy.csv'", 'expected SELECT, but found "COPY"'],
    ["ATTACH 'other.db'", 'expected SELECT, but found "ATTACH"'],
    ['INSTALL other', 'expected SELECT, but found "INSTALL"'],
    ['SET threads = 2', 'expected SELECT, but found "SET"'],
    ['WITH a AS (SELECT 1) INSERT INTO __THIS__ SELECT * FROM a', 'expected SELECT, but found "INSERT"'],
    ['SELECT id FROM __THIS__; SELECT 1', 'a second statement is not allowed'],
  ])('%s', (statement, message) => {
    const error = errorOf(() => plan(statement));
    expect(error).toBeInstanceOf(UsageError);
    expect(error.message).toContain(message);
    expect(error.path).toEqual(['statement']);
  });

  test("a file read in the user's own function", () => {
    const functions = { peek: '(path) -> read_text(path)' };
    const error = errorOf(() => plan("SELECT peek('other.csv') FROM __THIS__", { functions }));
    expect(error.message).toContain('"read_text" is not supported');
    expect(error.path).toEqual(['functions', 'peek']);
  });

  test('a second statement with status 2, and writes nothing', () => {
    const spec = sqlSpec("SELECT * FROM __THIS__; COPY __THIS__ TO 'copy.csv'");
    const folder = folderWith({ 'spec.yaml': spec, 'in.csv': 'a\n1\n' });
    const { status, stderr } = folder.run('transform spec.yaml in.csv -o out.csv');
    expect(stderr).toContain('position 25: a second statement is not allowed');
    expect(status).toBe(2);
    expect(folder.list()).toEqual(['in.csv', 'spec.yaml']);
  });
});

test.each([false, true])('DuckDB itself refuses files and settings (with a folder to spill to: %s)', async (spills) => {
  const folder = folderWith({ 'other.csv': 'a\n1\n', 'other.duckdb_extension': '' });
  const sandbox = await openSandbox(spills ? { folder: folder.path('spill'), memoryBytes: 2 ** 28 } : undefined);
  onTestFinished(sandbox.close);
  const run = (sql) => duckdb.query(sandbox.connection, sql);

  await expect(run(`FROM read_csv('${folder.path('other.csv')}')`)).rejects.toThrow(/disabled/);
  await expect(run(`COPY (SELECT 1) TO '${folder.path('copy.csv')}'`)).rejects.toThrow(/disabled/);
  await expect(run(`ATTACH '${folder.path('other.db')}'`)).rejects.toThrow(/disabled/);
  await expect(run(`INSTALL '${folder.path('other.duckdb_extension')}'`)).rejects.toThrow(/disabled/);
  await expect(run(`LOAD '${folder.path('other.duckdb_extension')}'`)).rejects.toThrow(/disabled/);
  await expect(run('SET enable_external_access = true')).rejects.toThrow(/locked/);
  expect(folder.list()).toEqual(['other.csv', 'other.duckdb_extension']);
});

test.each([`'); SELECT 1; --`, '"c0" "i0" "f0"(1)', '$1 $& $$', 'a\0b', '\\', '`'])(
  'the name and the literal %j stay text',
  async (text) => {
    const name = `\`${text.replaceAll('`', '``')}\``;
    const literal = `'${text.replace(/['\\]/g, '\\$&')}'`;
    const statement = `SELECT concat(${name}, ${literal}) AS ${name}, count(*) FROM __THIS__ GROUP BY 1`;
    const schema = [{ name: text, type: 'string' }];
    expect(plan(statement, { schema }).fields[0].name).toBe(text);
    expect(await query(statement, schema, [[text]])).toEqual([[text + text, 1n]]);
  },
);
