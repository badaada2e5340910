// What the `lsh` commands write and say, and what they refuse.
import { once } from 'node:events';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Console } from '../../src/cli/display/console.ts';
import { YieldTimer } from '../../src/runtime/event-loop.ts';
import { folderWith, jsonLines, seededRandom } from '../helpers.ts';
import { fileOf, lshFolder, specOf } from './support.ts';

const MILL = 'the old mill grinds the grain of the whole wide valley';
const POSTS = `id,price,body\n007,1.10,${MILL}\n008,2.50,cat\n009,,dog\n010,3.00,${MILL.toUpperCase()}  too\n011,4.0,\n012,5.5,cat\n`;
const TEXT = '--text body --threshold 0.2';
const SHINGLES = [
  { type: 'Tokenizer', inputCol: 'body', outputCol: 'words' },
  { type: 'NGram', inputCol: 'words', outputCol: 'shingles', n: 3 },
  { type: 'HashingTF', inputCol: 'shingles', outputCol: 'x' },
];
const MIN_HASH = { type: 'MinHashLSH', inputCol: 'x', outputCol: 'hashes', numHashTables: 8 };
const POINTS = specOf({ type: 'BucketedRandomProjectionLSH', bucketLength: 100, numHashTables: 4 });
const pairsOf = (rows) => rows.map((row) => [row['datasetA.id'], row['datasetB.id']]);

describe('output', () => {
  test('dedup keeps cells as they came, and texts too short for a shingle', () => {
    const { stdout, stderr } = folderWith().run(`lsh dedup ${TEXT}`, { input: POSTS });
    expect(stdout).toBe(POSTS.replace(/^010.*\n/m, ''));
    expect(stderr).toMatch(/6 rows, 1 candidate, 1 pair, 5 rows out\n.*expected recall 99\.\d+% at distance 0.2\n/);
    expect(stderr).toContain('never paired: 4 rows with an empty set');
  });

  test('a join gives both rows as they came, though the stages replace a column', () => {
    const [header, first, , , fourth] = POSTS.split('\n');
    const names = ['A', 'B'].map((side) => header.replace(/\w+/g, `dataset${side}.$&`));
    const written = folderWith({ 'p.csv': POSTS }).output(`lsh join p.csv ${TEXT}`);
    expect(written).toBe(`${names},distCol\n${first},${fourth},${1 - 9 / 10}\n`);
  });

  test.for([
    ['price,id', 'datasetA.price,datasetA.id,datasetB.price,datasetB.id,distCol'],
    ['datasetB.body,datasetA.id,distCol', 'datasetA.id,datasetB.body,distCol'],
    ['!body,!datasetA.*', 'datasetB.id,datasetB.price,distCol'],
  ])('--select %s', async ([select, header]) => {
    const { write, read } = lshFolder({ 'p.csv': POSTS });
    await write(`lsh join p.csv ${TEXT} --select ${select} -o out.csv`);
    expect(read('out.csv').split('\n')[0]).toBe(header);
  });

  test('queries need not have the columns of the data, even one that --types names', async () => {
    const { run } = lshFolder({ 'p.csv': POSTS, 'q.csv': `ticket,body\nT1,hm\nT2,${MILL}\n` });
    const rows = await run('lsh neighbors p.csv --text body --queries q.csv -k 1 --types id=int --select ticket,id');
    expect(rows).toEqual([{ 'query.ticket': 'T2', id: 7, distCol: 0 }]);
  });

  test('shingles of characters find misspelt names', async () => {
    const { run } = lshFolder({ 'p.csv': 'name\nWindmill Flour Ltd\nRiver Oats\nWind mill Flour Ltd.\n' });
    const rows = await run('lsh dedup p.csv --text name --shingle-unit character --threshold 0.2 --group-col g');
    expect(rows.map(({ g }) => g)).toEqual([0, 1, 0]);
  });

  test('rows that a stage skips keep their numbers, and dedup keeps them', async () => {
    const filter = { type: 'SQLTransformer', statement: 'SELECT x FROM __THIS__ WHERE id <> 1' };
    const spec = { stages: [filter, ...POINTS.stages] };
    const { run, report } = lshFolder({ 'spec.yaml': spec, 'a.jsonl': fileOf([[5.5], [1.5], [1.5], null, [1.5]]) });
    const rows = await run('lsh dedup spec.yaml a.jsonl --threshold 1 --group-col g');
    expect(rows.map(({ g }) => g)).toEqual([0, 1, 2, 3, 2]);
    expect(report()).toMatchObject({ rowsIn: 5, skipped: 1, empty: 1 });
  });

  test('a spec is fitted on the first input alone, and its own output is left untouched', async () => {
    const scaler = { type: 'MaxAbsScaler', inputCol: 'x' };
    const spec = { stages: [scaler, ...POINTS.stages], output: 'features.csv' };
    const files = { 'spec.yaml': spec, 'a.jsonl': fileOf([[2.5]]), 'b.jsonl': fileOf([[7.5]]) };
    const { output, list } = folderWith(files);
    const [pair] = jsonLines(
      output('lsh join spec.yaml - b.jsonl --threshold 9 --from jsonl', { input: files['a.jsonl'] }),
    );
    expect(pair).toMatchObject({ 'datasetA.x': [2.5], 'datasetB.x': [7.5], distCol: 2 });
    expect(list()).not.toContain('features.csv');
  });

  test('columns of every type are fetched from several files, through Parquet', async () => {
    const rowOf = (id) => ({
      id,
      x: [(id % 3) + 0.5],
      tags: id === 4 ? null : [`t${id}`, null],
      big: 2 ** 40 + id,
      kind: id === 1 ? null : 'same',
      v: id % 2 ? [1.5, id] : { size: 2, indices: [1], values: [0.5] },
    });
    const { write, run } = lshFolder({ 'spec.yaml': POINTS, 'none.yaml': { stages: [] } });
    const parts = folderWith();
    for (const [part, ids] of [
      [0, 1],
      [2, 3],
      [4, 5],
    ].entries()) {
      parts.write('rows.jsonl', ids.map((id) => `${JSON.stringify(rowOf(id))}\n`).join(''));
      await write(`transform none.yaml ${parts.path('rows.jsonl')} -o ${parts.path(`${part}.parquet`)}`);
    }
    parts.shell('rm rows.jsonl');
    const rows = await run(`transform none.yaml ${parts.dir}`);
    const prefixed = (side, id) => Object.entries(rows[id]).map(([name, value]) => [`dataset${side}.${name}`, value]);
    const expected = [0, 1, 2].map((id) =>
      Object.fromEntries([...prefixed('A', id), ...prefixed('B', id + 3), ['distCol', 0]]),
    );
    await write(`lsh join spec.yaml ${parts.dir} --threshold 0.5 --memory 0 -o pairs.parquet`);
    expect(await run('transform none.yaml pairs.parquet')).toEqual(expected);
  });

  test('an input with no rows gives the header', async () => {
    const { write, read } = lshFolder({ 'p.csv': 'id,body\n' });
    await write(`lsh join p.csv ${TEXT} --select id -o out.csv`);
    expect(read('out.csv')).toBe('datasetA.id,datasetB.id,distCol\n');
  });
});

describe('hashes that the rows came with', () => {
  test.for(['csv', 'jsonl', 'parquet'])('the %s that transform wrote can meet a plain file', async (format) => {
    const spec = { stages: [...SHINGLES, { ...MIN_HASH, handleInvalid: 'keep' }] };
    const { write, run } = lshFolder({ 'spec.yaml': spec, 'p.csv': POSTS });
    await write('fit spec.yaml p.csv -o model.json');
    await write(`transform model.json p.csv -o made.${format}`);
    const expected = await run('lsh join model.json p.csv p.csv --threshold 0.2 --select id');
    expect(expected).toHaveLength(4);
    expect(await run(`lsh join model.json made.${format} p.csv --threshold 0.2 --select id`)).toEqual(expected);
    expect(await run(`lsh join spec.yaml p.csv made.${format} --threshold 0.2 --select id`)).toEqual(expected);
  });

  test('they are used as they are, and only a row without them is hashed', async () => {
    const stage = { type: 'BucketedRandomProjectionLSH', bucketLength: 1 };
    const cells = ['[[7.0]]', '[[8.0]]', '[[7.0]]', '', '[[0.0]]'].map((hashes, id) => `${id},[0.0],${hashes}\n`);
    const { run } = lshFolder({ 'spec.yaml': specOf(stage), 'a.csv': `id,x,hashes\n${cells.join('')}` });
    expect(pairsOf(await run('lsh join spec.yaml a.csv --threshold 1'))).toEqual([
      [0, 2],
      [3, 4],
    ]);
    expect(await run('lsh join spec.yaml a.csv --threshold 1 --recall 0.9')).toHaveLength(10);
  });
});

describe('the stage', () => {
  const withMode = (handleInvalid) => ({ stages: [...SHINGLES, { ...MIN_HASH, handleInvalid }] });

  test('an empty set is refused by its line, skipped, or kept with null hashes', async () => {
    const modes = { 'error.yaml': withMode('error'), 'skip.yaml': withMode('skip'), 'keep.yaml': withMode('keep') };
    const { run } = lshFolder({ ...modes, 'p.csv': POSTS });
    await expect(run('transform error.yaml p.csv')).rejects.toThrow(/p\.csv:3: stage 4 \(MinHashLSH\).*empty set/);
    expect((await run('transform skip.yaml p.csv')).map(({ id }) => id)).toEqual(['007', '010']);
    expect((await run('transform keep.yaml p.csv')).map(({ hashes }) => hashes?.length ?? 0)).toEqual([
      8, 0, 0, 8, 0, 0,
    ]);
  });

  test('inspect draws the recall against the distance', () => {
    const spec = { stages: [...SHINGLES, { ...MIN_HASH, numHashTables: 2, hashesPerTable: 2 }] };
    const { output } = folderWith({ 'spec.yaml': spec, 'p.csv': POSTS });
    output('fit spec.yaml p.csv -o model.json');
    expect(output('inspect model.json')).toMatch(/distance +recall\n(.*\n)+ +0\.5 +0\.4375 +█/);
  });

  test('a model whose state does not suit its tables is refused', async () => {
    const { write, read, path } = lshFolder({ 'spec.yaml': withMode('keep'), 'p.csv': POSTS });
    await write('fit spec.yaml p.csv -o model.json');
    const broken = lshFolder({ 'model.json': read('model.json').replace(/("numHashTables": ?)8/, '$19') });
    await expect(broken.run(`transform model.json ${path('p.csv')}`)).rejects.toThrow(
      '8 randCoefficients for 9 hashes',
    );
  });
});

test.for([
  ['lsh join points.yaml a.jsonl wide.jsonl --threshold 1', 1, /wide\.jsonl:1: .*size 3, where size 2/],
  ['lsh dedup sets.yaml uneven.jsonl --threshold 1', 1, /uneven\.jsonl:2: .*size 3, where size 2/],
  ['lsh neighbors sets.yaml a.jsonl --key [1,2,3] -k 1', 2, /key has size 3, but the rows have size 2/],
  ['lsh neighbors sets.yaml a.jsonl --key [1, -k 1', 2, /not a vector/],
  ['lsh neighbors sets.yaml a.jsonl -k 1', 2, /--key and --queries/],
  ['lsh neighbors sets.yaml a.jsonl --key [1,2] -k 1 --recall 0.9', 2, /--recall needs --threshold/],
  ['lsh neighbors sets.yaml a.jsonl --key [1,2] -k 1 --dist-col id', 2, /two columns "id"/],
  ['lsh join sets.yaml a.jsonl', 2, /--threshold is missing/],
  ['lsh join sets.yaml a.jsonl --threshold 0', 2, /--threshold must be a number above 0/],
  ['lsh join sets.yaml a.jsonl --threshold NaN', 2, /--threshold must be a number above 0/],
  ['lsh dedup sets.yaml a.jsonl --threshold 80', 2, /Jaccard distance is at most 1/],
  ['lsh join sets.yaml a.jsonl --threshold 1 --recall 99', 2, /--recall must be .* at most 1/],
  ['lsh join sets.yaml a.jsonl --threshold 1 --recall 0.9 --exact', 2, /both given/],
  ['lsh join sets.yaml a.jsonl --threshold 1 --select idd', 2, /no column "idd"/],
  ['lsh join sets.yaml hashed.jsonl --threshold 1', 1, /hashed\.jsonl:1: .*one hash for each of the stage's 8 tables/],
  ['lsh join scaler.yaml a.jsonl --threshold 1', 2, /must be an LSH stage, but it is stage 1 \(Normalizer\)/],
  ['lsh join sorted.yaml a.jsonl --threshold 1', 2, /stage 1 \(SQLTransformer\) makes a new table/],
  ['lsh neighbors a.jsonl --text id --key [1] -k 1', 2, /cannot be used with --text/],
  ['lsh join doubled.yaml a.jsonl --threshold 1', 2, /several rows of one row/],
  ['lsh dedup a.jsonl --threshold 1', 2, /no spec or model/],
  ['lsh dedup a.ndjson --threshold 1', 2, /no spec or model/],
  ['lsh dedup a.jsonl --text body --threshold 1', 2, /no column "body"/],
  ['lsh dedup sets.yaml a.jsonl --threshold 1 --group-col id', 2, /already is a column "id"/],
])('%s is refused', async ([line, exitCode, message]) => {
  const sorting = { type: 'SQLTransformer', statement: 'SELECT * FROM __THIS__ ORDER BY id DESC' };
  const { run, list } = lshFolder({
    'points.yaml': POINTS,
    'sets.yaml': { stages: [MIN_HASH] },
    'scaler.yaml': specOf({ type: 'Normalizer' }),
    'doubled.yaml': {
      stages: [{ ...sorting, statement: 'SELECT x, explode(array(1, 2)) AS n FROM __THIS__' }, MIN_HASH],
    },
    'sorted.yaml': { stages: [sorting, MIN_HASH] },
    'a.jsonl': fileOf([[1.5, 2]]),
    'wide.jsonl': fileOf([[1.5, 2, 3]]),
    'uneven.jsonl': fileOf([
      [1.5, 2],
      [1.5, 2, 3],
    ]),
    'hashed.jsonl': '{"x":[1.5,2],"hashes":[[1.0]]}\n',
  });
  await expect(run(line)).rejects.toMatchObject({ exitCode, message: expect.stringMatching(message) });
  expect(list()).not.toContain('out.jsonl');
});

describe('size and skew', () => {
  const crowd = (count, bodyOf) =>
    `id,body\n${Array.from({ length: count }, (_, id) => `${id},${bodyOf(id)}\n`).join('')}`;

  test('200,000 copies of one text are never compared', { tags: 'slow' }, async () => {
    const { run, report } = lshFolder({ 'p.csv': crowd(200_000, () => 'buy cheap flour now') });
    expect(await run(`lsh dedup p.csv ${TEXT}`)).toEqual([{ id: 0, body: 'buy cheap flour now' }]);
    expect(report()).toMatchObject({ candidates: 0, pairs: 199_999 });
  });

  test('200,000 different texts of one shingle are all kept, though some share a slot', { tags: 'slow' }, async () => {
    const { write, report } = lshFolder({ 'p.csv': crowd(200_000, (id) => `sack number ${id}`) });
    await write(`lsh dedup p.csv ${TEXT} -o out.csv --report report.json`);
    expect(report().candidates).toBeGreaterThan(0);
    expect(report()).toMatchObject({ pairs: 0, rowsOut: 200_000 });
  });

  test('a crowd of near-copies takes about one comparison a row', async () => {
    const { run, report } = lshFolder({ 'p.csv': crowd(20_000, (id) => `${MILL} ${id}`) });
    expect(await run(`lsh dedup p.csv ${TEXT}`)).toHaveLength(1);
    expect(report().candidates).toBeLessThan(25_000);
  });

  test('billions of pairs start to come at once', { tags: 'slow' }, () => {
    const { shell } = folderWith({ 'p.csv': crowd(100_000, () => 'buy cheap flour now') });
    const { status, stdout } = shell(`featmill lsh join p.csv ${TEXT} --select id | head -3`);
    expect([status, stdout]).toEqual([0, 'datasetA.id,datasetB.id,distCol\n0,1,0.0\n0,2,0.0\n']);
  });

  test.for(['join', 'dedup'])('%s tells how far its search has come, over all segments', async (command) => {
    const { run } = lshFolder({
      'spec.yaml': POINTS,
      'a.jsonl': fileOf(Array.from({ length: 2000 }, (_, id) => [id + 0.5, 1])),
    });
    const told = vi.spyOn(Console.prototype, 'searchProgress');
    const isDue = vi.spyOn(YieldTimer.prototype, 'isDue').mockReturnValue(true);
    onTestFinished(() => {
      told.mockRestore();
      isDue.mockRestore();
    });
    await run(`lsh ${command} spec.yaml a.jsonl --threshold 0.1 --memory 0`);
    const shares = told.mock.calls.map(([share]) => share);
    expect(shares).toEqual(shares.toSorted((a, b) => a - b));
    expect(shares[0]).toBe(0);
    expect(shares.at(-1)).toBeGreaterThan(0.99);
    expect(shares.at(-1)).toBeLessThanOrEqual(1);
  });

  test('a huge bucket is warned of, and the join can then be interrupted', { tags: 'slow' }, async () => {
    const spec = specOf({ type: 'BucketedRandomProjectionLSH', bucketLength: 1e9 });
    const { start, list } = folderWith({
      'spec.yaml': spec,
      'a.csv': `x\n${Array.from({ length: 300_000 }, (_, id) => `[${id}.5]\n`).join('')}`,
    });
    const child = start('lsh join spec.yaml a.csv --threshold 0.1 -o out.csv');
    const [warning] = await once(child.stderr, 'data');
    child.kill('SIGINT');
    await once(child, 'exit');
    expect(String(warning)).toMatch(/one bucket holds 300,000 different rows.*shorten bucketLength/);
    expect(list()).toEqual(['a.csv', 'spec.yaml']);
  });

  test.for([
    `join p.csv ${TEXT} --to parquet`,
    `dedup p.csv ${TEXT} --group-col g`,
    'neighbors p.csv --text body --threshold 0.2 --queries p.csv -k 2 --select id',
  ])('lsh %s gives the same bytes at any thread count and memory', { tags: 'slow' }, (line) => {
    const bodyOf = (id) => {
      const random = seededRandom(1 + ((id * 7919) % 4001));
      return `${Array.from({ length: 25 }, () =>
        Math.floor(random() * 1e9)
          .toString(36)
          .repeat(5),
      ).join(' ')} ${id % 7}`;
    };
    const { output, bytes } = folderWith({ 'p.csv': crowd(7500, bodyOf) });
    expect(bytes('p.csv').length).toBeGreaterThan(5 * 2 ** 20);
    output(`lsh ${line} --threads 1 -o one`);
    output(`lsh ${line} --threads 3 --memory 6M -o three`);
    expect(bytes('one').length).toBeGreaterThan(100_000);
    expect(bytes('one').equals(bytes('three'))).toBe(true);
  });
});
