import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { needOfSpark4 } from '../../src/spark/rewrite/spark-versions.ts';
import { sqlStage } from '../../src/spark/rewrite/stage-builder.ts';
import { featmillHere, folderWith } from '../helpers.ts';

async function fitted(stages) {
  const folder = folderWith({ 'spec.yaml': { stages }, 'in.csv': 'a,s,y\n1.5,p,0\n,q,1\n2.5,p,1\n' });
  await featmillHere('fit', folder.path('spec.yaml'), folder.path('in.csv'), '-o', folder.path('model.json'));
  return folder;
}

test('an export says that it needs Spark 4, and one for 3.5 gives the same rows without the pipe operator', async () => {
  const { run, read } = await fitted([
    { type: 'Imputer', inputCol: 'a' },
    { type: 'StringIndexer', inputCol: 's' },
  ]);
  expect(run('spark export model.json -o new').stderr).toContain('needs Spark 4 for the operator |>');
  expect(run('spark export model.json -o old --spark-version 3.5').stderr).toContain('may keep only a, s;');
  expect(run('spark export model.json -o old --spark-version 3.5 --columns a,y').stderr).toContain('lacks "s"');
  run('spark export model.json -o old --spark-version 3.5 --columns a,s,y');
  expect(run('spark import old -o back.json').stderr).toContain('ANSI mode');
  expect(read('back.json')).not.toContain('|>');
  expect(run('transform back.json in.csv').stdout).toBe('a,s,y\n1.5,0.0,0\n2.0,1.0,1\n2.5,0.0,1\n');
});

test('what Spark 3.5 lacks is refused by name, and nothing is written', async () => {
  const { run, dir } = await fitted([{ type: 'SQLTransformer', statement: 'SELECT zeroifnull(a) AS z FROM __THIS__' }]);
  const { status, stderr } = run('spark export model.json -o old --spark-version 3.5');
  expect(stderr).toMatch(/stage 1 \(SQLTransformer\).*Spark 3\.5 does not have the function zeroifnull/);
  expect(status).toBe(2);
  expect(existsSync(join(dir, 'old'))).toBe(false);
});

test.each([
  ['a::int', 'the operator ::'],
  ['* EXCEPT (a)', '* EXCEPT'],
  ['a >> 1', 'the operator >>'],
  ["'it''s'", 'a doubled quote in a string'],
  ["'it\\'s', '', 'a |> b', CAST(a AS array<array<int>>), dayname", undefined],
])('SELECT %s needs Spark 4 for %s', (list, need) => {
  expect(needOfSpark4(sqlStage(`SELECT ${list} FROM __THIS__`))).toBe(need);
});
