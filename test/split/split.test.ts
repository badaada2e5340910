import { describe, expect, test } from 'vitest';
import { featmillHere, folderWith, jsonLines, seededRandom } from '../helpers.ts';

const FORMATS = ['csv', 'tsv', 'jsonl', 'parquet', 'csv.gz'];

function randomRows(seed, count) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  return Array.from({ length: count }, (_, id) => ({
    id,
    user: `u${below(count / 4)}`,
    account: below(50),
    label: ['a', 'a', 'a', 'b', 'b', 'c'][below(6)],
    amount: Math.round(random() * 1e6) / 64 + 0.5,
    day: `2024-02-${10 + below(19)}`,
  }));
}

const csvOf = (rows) => `${[Object.keys(rows[0]), ...rows.map(Object.values)].join('\n')}\n`;
const idsOf = (rows) => rows.map(({ id }) => id);

/** Splits the rows, read from a file of this format, and gives the rows of each part. */
async function split(rows, flags, { format = 'csv', shares = [70, 20, 10] } = {}) {
  const { path, read } = folderWith({ 'rows.csv': csvOf(rows), 'none.yaml': { stages: [] } });
  await featmillHere('transform', path('none.yaml'), path('rows.csv'), '-o', path(`in.${format}`));
  const names = shares.map((_, part) => `${part}.jsonl`);
  const outputs = names.flatMap((name) => ['-o', path(name)]);
  await featmillHere('split', path(`in.${format}`), ...outputs, '--shares', shares.join(), ...flags);
  return names.map((name) => jsonLines(read(name)));
}

function expectPartition(parts, rows) {
  expect(parts.flat().sort((a, b) => a.id - b.id)).toEqual(rows);
  for (const part of parts) expect(idsOf(part)).toEqual(idsOf(part).sort((a, b) => a - b));
}

function expectShares(parts, belongs = () => true) {
  const sizes = parts.map((part) => part.filter(belongs).length);
  const total = sizes.reduce((sum, size) => sum + size);
  for (const [part, share] of [0.7, 0.2, 0.1].entries()) expect(Math.abs(sizes[part] - share * total)).toBeLessThan(1);
}

describe.each([1, 2, 3, 4, 5])('table %i', (seed) => {
  const rows = randomRows(seed, 37 + 211 * (seed - 1));
  const format = FORMATS[seed - 1];

  test('a random split has exact counts, in every format', async () => {
    const parts = await split(rows, ['--seed', String(seed)], { format });
    expectPartition(parts, rows);
    expectShares(parts);
    expect(await split(rows, ['--seed', String(seed)])).toEqual(parts);
    expect(await split(rows, ['--seed', '99'])).not.toEqual(parts);
  });

  test('a stratified split has exact counts of each label and of each quartile', async () => {
    const byLabel = await split(rows, ['--stratify', 'label'], { format });
    expectPartition(byLabel, rows);
    expectShares(byLabel);
    for (const label of 'abc') expectShares(byLabel, (row) => row.label === label);
    expect(await split(rows, ['--stratify', 'label'])).toEqual(byLabel);

    const byQuartile = await split(rows, ['--stratify', 'amount'], { format });
    const amounts = rows.map(({ amount }) => amount).sort((a, b) => a - b);
    const bounds = [0, ...[1, 2, 3, 4].map((quarter) => amounts[Math.ceil((quarter * rows.length) / 4) - 1])];
    for (const at of [1, 2, 3, 4])
      expectShares(byQuartile, ({ amount }) => amount > bounds[at - 1] && amount <= bounds[at]);
  });

  test.each(['user', 'account', 'day', 'user,account'])('a key %s stays in its part', async (key) => {
    const keyOf = (row) =>
      key
        .split(',')
        .map((name) => row[name])
        .join();
    const partOfKey = (parts) => new Map(parts.flatMap((part, at) => part.map((row) => [keyOf(row), at])));
    const parts = await split(rows, ['--key', key]);
    expectPartition(parts, rows);
    const before = partOfKey(parts);
    for (const [at, part] of parts.entries()) expect(part.every((row) => before.get(keyOf(row)) === at)).toBe(true);
    const grown = [...randomRows(seed + 50, 100), ...rows.toReversed()];
    const after = partOfKey(await split(grown, ['--key', key], { format }));
    expect(new Map([...before.keys()].map((name) => [name, after.get(name)]))).toEqual(before);
  });

  test('a split by time never parts the rows of one time', async () => {
    const parts = await split(rows, ['--time', 'day'], { format });
    expectPartition(parts, rows);
    const days = parts.map((part) => part.map(({ day }) => day).sort());
    expect(days[0].at(-1) < days[1][0] && days[1].at(-1) < days[2][0]).toBe(true);
    expect(Math.abs(parts[0].length / rows.length - 0.7)).toBeLessThan(0.08);
  });

  test('folds keep every row, and are even within each label', async () => {
    const { path, read } = folderWith({ 'in.csv': csvOf(rows) });
    await featmillHere('split', path('in.csv'), '-o', path('out.jsonl'), '--folds', '4', '--stratify', 'label');
    const folded = jsonLines(read('out.jsonl'));
    expect(folded.map(({ fold: _, ...row }) => row)).toEqual(rows);
    for (const label of 'abc') {
      const sizes = [0, 1, 2, 3].map((fold) => folded.filter((row) => row.fold === fold && row.label === label).length);
      expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
    }
  });
});

test('every row is as likely as any other to be drawn', async () => {
  const [first] = await split(randomRows(1, 8000), [], { shares: [25, 75] });
  for (const quarter of [0, 1, 2, 3]) {
    expect(Math.abs(first.filter(({ id }) => Math.floor(id / 2000) === quarter).length - 500)).toBeLessThan(70);
  }
});

test('a key stays in its part when a new row makes its column text', async () => {
  const rows = Array.from({ length: 60 }, (_, id) => ({ id, key: id * 7 }));
  const before = (await split(rows, ['--key', 'key'])).map(idsOf);
  const after = (await split([...rows, { id: -1, key: 'A7' }], ['--key', 'key'])).map(idsOf);
  expect(after.map((ids) => ids.filter((id) => id >= 0))).toEqual(before);
});

test('the parts of keys are the same in every release', async () => {
  const rows = Array.from({ length: 20 }, (_, id) => ({ id, name: `n${id}` }));
  const partsOf = async (key) => (await split(rows, ['--key', key], { shares: [50, 50] })).map(idsOf)[0];
  expect([await partsOf('id'), await partsOf('name')].join(' | ')).toMatchInlineSnapshot(
    `"0,1,2,3,4,5,6,12,13,16,17,19 | 0,5,8,9,12,15,19"`,
  );
});

test('cells leave as they came', () => {
  const lines = ['007,1.50,1e3,NA,"a,b",2024-01-05T10:00:00+02:00', '010,2.00,2E-3,,c,2024-01-06T10:00:00Z'];
  const { output, read } = folderWith({ 'in.csv': `zip,price,n,gap,text,at\n${lines.join('\n')}\n` });
  output('split in.csv -o a.csv -o b.csv --shares 50,50 --time at');
  expect([read('a.csv'), read('b.csv')]).toEqual(lines.map((line) => `zip,price,n,gap,text,at\n${line}\n`));
});

test.each([
  ['a;b\n1,5;x\n2,50;y\n', '--time a', 'a;b\n1,5;x\n'],
  ['a;b\n1,5;x\n2,50;y\n', '--time a --output-delimiter ,', 'a,b\n1.5,x\n'],
  ['1,2\n3,4\n', '--time _c0 --no-header', '1,2\n'],
])('a part of %j is laid out like the input, with %s', async (text, flags, first) => {
  const { path, read } = folderWith({ 'in.csv': text });
  const outputs = ['-o', path('a.csv'), '-o', path('b.csv')];
  await featmillHere('split', path('in.csv'), ...outputs, '--shares', '1,1', ...flags.split(' '));
  expect(read('a.csv')).toBe(first);
});

test.each([
  'a,b\n1,x\n2,\n,y\n 4 , z \n',
  'a,b\r\n1,x\r\n2,\r\n\r\n3,y\r\n4,z',
  'a,b\n1,x\n\n2,5"\n3,y\n4,z\n',
  'a,b\n"1","x"\n2,"y\nz"\n3,y\n4,z\n',
  'a;b\n1;x,y\n2;y\n3;y\n4;z\n',
])('copying whole lines gives what printing the cells would: %j', async (text) => {
  const { path, read } = folderWith({ 'in.csv': text });
  const splitWith = async (...flags) => {
    await featmillHere('split', path('in.csv'), '-o', path('a.csv'), '-o', path('b.csv'), '--shares', '3,1', ...flags);
    return [read('a.csv'), read('b.csv')];
  };
  expect(await splitWith()).toEqual(await splitWith('--select', 'a,b'));
});

test.each(['', '--stratify label', '--key user', '--time day'])(
  'threads and a pipe change no byte: %s',
  { tags: 'slow' },
  (flags) => {
    const rows = randomRows(7, 3000).map((row) => ({ ...row, pad: 'p'.repeat(2000) }));
    const { shell, bytes } = folderWith({ 'in.csv': csvOf(rows) });
    const { status } = shell(
      `featmill split in.csv -o a1.csv -o b1.parquet --shares 80,20 --threads 1 ${flags} &&` +
        `cat in.csv | featmill split -o a3.csv -o b3.parquet --shares 80,20 --threads 3 ${flags}`,
    );
    expect(status).toBe(0);
    expect([bytes('a1.csv').equals(bytes('a3.csv')), bytes('b1.parquet').equals(bytes('b3.parquet'))]).toEqual([
      true,
      true,
    ]);
  },
);

test('it reports the rows and the labels of each part, and a label too rare to split', () => {
  const { run } = folderWith({ 'in.csv': `y\n${'a\n'.repeat(6)}${'b\n'.repeat(2)}rare\n` });
  const { stderr } = run('split in.csv -o a.csv -o b.csv --shares 50,50 --stratify y');
  expect(stderr).toContain('too few rows to be in every part: "rare" (1 row)');
  expect(stderr).toContain(': 4 rows (44.4%); "a" 75.0%, "b" 25.0%');
});

test.each([
  ['--shares 80,20 --key k', /in.csv:3: the key "k" is null/],
  ['--shares 80,20 --time t', /in.csv:3: the time "t" is missing/],
  ['--shares 80,20 --time k', /--time needs dates or numbers/],
  ['--shares 80,30', /add up to 110/],
  ['--shares 100,0', /above 0/],
  ['--shares 80,10,10', /3 shares for 2 outputs/],
  ['--shares 80,20 --key k --time t', /cannot both/],
  ['--shares 80,20 --stratify nope', /nope/],
  ['--folds 3', /takes one -o/],
])('%s is refused, and leaves no part', async (flags, message) => {
  const { path, list } = folderWith({ 'in.csv': 'k,t,x\na,1,1\n,,2\nb,3,3\n' });
  const words = ['split', path('in.csv'), '-o', path('a.csv'), '-o', path('b.csv'), ...flags.split(' ')];
  await expect(featmillHere(...words)).rejects.toThrow(message);
  expect(list()).toEqual(['in.csv']);
});
