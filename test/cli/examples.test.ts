// The examples in examples/. FEATMILL_BIN_FOLDER names a folder with an installed featmill to run them with.
import { chmodSync, cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BIN, folderWith, ROOT } from '../helpers.ts';

function withExamples(files = {}) {
  const folder = folderWith({ ...files, 'bin/featmill': '#!/bin/sh\nexec "$NODE" "$BIN" "$@"\n' });
  chmodSync(folder.path('bin/featmill'), 0o755);
  cpSync(join(ROOT, 'examples'), folder.dir, { recursive: true });
  const PATH = `${process.env.FEATMILL_BIN_FOLDER ?? folder.path('bin')}:${process.env.PATH}`;
  return { ...folder, shell: (line) => folder.shell(`unset -f featmill; ${line}`, { env: { PATH, BIN } }) };
}

const idsOf = ({ stdout }, column = 0) =>
  stdout
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(',')[column]);

test('the demo', () => {
  const { status, stdout } = folderWith().shell(`"$NODE" '${join(ROOT, 'examples/penguins/demo.js')}'`);
  expect(stdout).toContain('species,island_Biscoe,island_Dream,bill_length_mm,body_mass_g\nAdelie,0.0,0.0,-0.886');
  expect(status).toBe(0);
});

test('the first commands of a new user', () => {
  const train = 'age,income,plan,churned\n20,10,a,0\n30,20,b,1\n40,30,a,0\n';
  const penguins = readFileSync(join(ROOT, 'fixtures/penguins.csv'));
  const { shell } = withExamples({
    'penguins.csv': penguins,
    'notes.csv': 'body\nHello there\n',
    'train.csv': train,
    'test.csv': train,
  });
  expect(shell('featmill inspect penguins.csv').stdout).toContain('344 rows, 8 columns');
  expect(shell('featmill transform tokenizer notes.csv --input-col body --output-col words | head').stdout).toContain(
    '"[""hello"",""there""]"',
  );
  shell('featmill fit standard-scaler train.csv --input-cols age,income --with-mean -o scale.json');
  expect(shell('featmill transform scale.json test.csv').stdout).toBe(
    'age,income,plan,churned\n-1.0,-1.0,a,0\n0.0,0.0,b,1\n1.0,1.0,a,0\n',
  );
  shell('featmill pipeline init train.csv --label churned > churn.yaml');
  shell('featmill pipeline run churn.yaml --expand features -o train.parquet');
  const { columns } = JSON.parse(shell('featmill inspect train.parquet --json').stdout);
  expect(columns.map(({ name }) => name)).toEqual([
    'churned',
    'age',
    'income',
    'plan_a',
    'plan_b',
    'age_spline_0',
    'age_spline_1',
    'income_spline_0',
    'income_spline_1',
  ]);
});

test('a pipeline with threads, SIMD and SQL', () => {
  const stages = [
    { type: 'SQLTransformer', statement: 'SELECT x * 2 AS y FROM __THIS__ WHERE x > 1' },
    { type: 'MaxAbsScaler', inputCol: 'y' },
  ];
  const { shell } = withExamples({
    'spec.yaml': { stages },
    'in.csv': `x,pad\n${`1,${'p'.repeat(60)}\n`.repeat(100_000)}2,p\n4,p\n`,
  });
  expect(shell('featmill pipeline run spec.yaml in.csv --threads 2').stdout).toBe('y\n0.5\n1.0\n');
});

test('the Makefile splits, fits, applies and compares, and rebuilds only what changed', () => {
  const { shell, read } = withExamples();
  const commandsOf = (line) => shell(line).stdout.match(/(?<=^featmill )\w+/gm) ?? [];
  expect(commandsOf('make -C makefile').join(' ')).toBe('split fit pipeline pipeline inspect compare pipeline');
  const rowsOf = (name) => read(`makefile/build/${name}.libsvm`).trim().split('\n').length;
  expect(['train', 'test', 'today'].map(rowsOf)).toEqual([30, 7, 8]);
  expect(commandsOf('make -C makefile')).toEqual([]);
  const { status, stdout } = shell("sed -i 's/,3650,/,heavy,/' makefile/today.csv; make -C makefile");
  expect([status, stdout.match(/^featmill \w+/gm)]).toEqual([2, ['featmill compare']]);
  expect(stdout).toContain('body_mass_g (type)');
});

test('the CI step fails once the data has changed', () => {
  const { shell } = withExamples();
  const check = 'ci/check-model.sh model.json makefile/spec.yaml makefile/data.csv';
  expect(shell(`featmill fit makefile/spec.yaml makefile/data.csv -o model.json && ${check}`).status).toBe(0);
  const { status, stderr } = shell(`tail -1 makefile/today.csv >> makefile/data.csv; ${check}`);
  expect([status, stderr]).toEqual([1, expect.stringContaining('model.json is out of date')]);
});

test('text search', () => {
  expect(withExamples().shell('search/search.sh \'"rye" bread\'').stdout).toMatch(
    /^.*\n.*Rye flour.*\n.*Bread needs.*\n$/,
  );
});

test('near-duplicate removal', () => {
  expect(idsOf(withExamples().shell('duplicates/dedup.sh'))).toEqual(['1', '2', '4']);
});

test('a service scores single rows, from Node and from Python', () => {
  const { shell, path } = withExamples();
  const installed = process.env.FEATMILL_BIN_FOLDER;
  mkdirSync(path('node_modules'));
  symlinkSync(installed ? join(installed, '../featmill') : ROOT, path('node_modules/featmill'));
  const fromNode = shell(`"$NODE" service/score.mjs '${join(ROOT, 'fixtures/penguins.csv')}' model.json`);
  expect(fromNode.stdout).toBe('[0,1,39.5,4201]\nstage 2 refused the island\n');
  const [features, error] = shell('python3 service/client.py model.json').stdout.split('\n');
  expect(features).toBe('[0.0, 1.0, 39.5, 4201.0]');
  expect(error).toContain('"Atlantis"');
});
