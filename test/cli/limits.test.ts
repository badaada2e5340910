import { expect, test } from 'vitest';
import { LIMITS } from '../../src/limits.ts';
import { folderWith } from '../helpers.ts';

const NONE = { 'none.yaml': 'stages: []' };
const numbered = (count, spell) => Array.from({ length: count }, (_, at) => spell(at));

test('10,000 columns, with a stage on each', { tags: 'slow' }, () => {
  const lines = [numbered(10_000, (at) => `c${at}`), ...[1, 3, 5].map((value) => numbered(10_000, () => value))];
  const folder = folderWith({
    'in.csv': lines.join('\n'),
    'spec.yaml': {
      stages: [
        { type: 'Imputer', inputCols: 'c*' },
        { type: 'StandardScaler', inputCols: 'c*' },
      ],
    },
  });
  expect(folder.output('pipeline run spec.yaml in.csv').split('\n')[3]).toBe(numbered(10_000, () => '2.5').join());
});

test('a cell of 50 MB', { tags: 'slow' }, () => {
  const folder = folderWith({ ...NONE, 'in.csv': `a,b\n"${'word, ""x""\n'.repeat(4_400_000)}",1\nz,2\n` });
  folder.output('transform none.yaml in.csv -o out.csv');
  expect(folder.bytes('out.csv').equals(folder.bytes('in.csv'))).toBe(true);
});

test('a million distinct labels', { tags: 'slow' }, () => {
  const folder = folderWith({
    'in.csv': `x\n${numbered(1_000_000, (at) => `k${at}`).join('\n')}`,
    'new.csv': 'x\nk999999\n',
  });
  folder.output('fit string-indexer in.csv --input-col x -o m.json');
  expect(folder.output('transform m.json new.csv')).toBe('x\n999999.0\n');
});

test('a row past the limit', { tags: 'slow' }, () => {
  const line = `(echo a,b; echo 1,2; echo -n '3,"'; head -c ${LIMITS.rowBytes + 2 ** 22} /dev/zero | tr '\\0' x) > in.csv`;
  const { status, stderr } = folderWith(NONE).shell(`${line}; featmill transform none.yaml in.csv -o out.csv`);
  expect(stderr).toMatch(/in\.csv:3: the row is longer than the limit/);
  expect(status).toBe(1);
});

const ALIASES = numbered(12, (at) => `a${at + 1}: &a${at + 1} [${numbered(9, () => `*a${at}`)}]`).join('\n');

test.for([
  [
    'columns',
    { 'in.csv': numbered(LIMITS.columns + 1, (at) => `c${at}`).join() },
    'none.yaml in.csv',
    1,
    /more columns than the limit/,
  ],
  [
    "a vector's size",
    { 'in.csv': 'v\n"(3000000000,[1],[1.0])"' },
    'none.yaml in.csv --to jsonl',
    1,
    /in\.csv:2: .*size must be/,
  ],
  ['a dense vector', { 'in.csv': 'v\n"(2000000000,[1],[1.0])"' }, 'none.yaml in.csv --vectors dense', 1, /too wide/],
  ['expansion', { 'in.csv': 'v\n"(262144,[1],[1.0])"' }, 'none.yaml in.csv --expand v', 2, /262144 columns/],
  [
    'nesting in data',
    { 'in.jsonl': `{"a":${'['.repeat(100_000)}${']'.repeat(100_000)}}` },
    'none.yaml in.jsonl',
    1,
    /nested at most/,
  ],
  ['nesting in a spec', { 's.yaml': `stages: ${'['.repeat(100_000)}${']'.repeat(100_000)}` }, 's.yaml', 2, /s\.yaml:1/],
  ['YAML aliases', { 's.yaml': `a0: &a0 [x]\n${ALIASES}\nstages: []` }, 's.yaml', 2, /aliases expand past the limit/],
])('%s past the limit', { tags: 'slow' }, ([, files, words, expectedStatus, message]) => {
  const { status, stderr } = folderWith({ ...NONE, ...files }).run(`transform ${words}`);
  expect(stderr).toMatch(message);
  expect(status).toBe(expectedStatus);
});
