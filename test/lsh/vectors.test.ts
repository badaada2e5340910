// `--vector`, `--metric cosine` and `dedup --against`, against a comparison of every two rows.
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../helpers.ts';
import { allPairs, fileOf, groupsOf, KINDS, lshFolder, specOf } from './support.ts';

const valuesOf = (rows) => rows.map(Object.values);
const dot = (a, b) => a.reduce((sum, value, at) => sum + value * b[at], 0);
const cosine = (a, b) => Math.min(2, Math.max(0, 1 - dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b))));
const DISTANCES = { cosine, euclidean: KINDS['dense points'].distance };

function points(seed, count, size, draw) {
  const random = seededRandom(seed);
  return Array.from({ length: count }, (_, row) => Array.from({ length: size }, () => draw(random, row)));
}

const SHAPES = {
  floats: points(1, 260, 33, (random) => Math.fround(random() - 0.5)),
  'tight clusters of many slots': points(
    7,
    260,
    96,
    (random, row) => (((row % 37) * (random() < 0.02 ? 2 : 1)) % 11) + 0.1 * random(),
  ),
  'far from the origin': points(2, 260, 3, (random) => 1e6 + random()),
  'a few huge rows': points(3, 260, 8, (random, row) => (random() - 0.5) * (row % 125 === 7 ? 1e9 : 1)),
  'closer than the rounding': points(4, 260, 5, (random, row) => (row % 5) + 1 + 3e-4 * random()),
  'a grid with ties': points(5, 260, 4, (random) => 1 + Math.floor(4 * random())),
};

describe.for(Object.keys(DISTANCES))('an exact %s search', (metric) => {
  test.for(Object.keys(SHAPES))('of %s misses nothing', async (shape) => {
    const [a, b] = [SHAPES[shape].slice(0, 200), SHAPES[shape].slice(200)];
    const { run } = lshFolder({ 'a.jsonl': fileOf(a), 'b.jsonl': fileOf(b) });
    const flags = `--vector x --metric ${metric} --select id`;
    const fromQueries = allPairs(DISTANCES[metric], b, a);
    const nearest = b.flatMap((_, query) =>
      fromQueries
        .slice(query * a.length, (query + 1) * a.length)
        .sort((one, other) => one[2] - other[2])
        .slice(0, 3),
    );
    expect(valuesOf(await run(`lsh neighbors a.jsonl --queries b.jsonl -k 3 ${flags}`))).toEqual(nearest);

    const pairs = allPairs(DISTANCES[metric], a);
    const threshold = Float64Array.from(pairs, (pair) => pair[2]).sort()[300];
    const near = pairs.filter((pair) => pair[2] < threshold);
    expect(valuesOf(await run(`lsh join a.jsonl --threshold ${threshold} ${flags}`))).toEqual(near);
    const kept = await run(`lsh dedup a.jsonl --threshold ${threshold} ${flags}`);
    expect(valuesOf(kept).flat()).toEqual([...new Set(groupsOf(a.length, near))]);
  });
});

test('floats followed by doubles keep every digit', async () => {
  const [floats, doubles] = [[[0.5, 1]], [[0.1, 1]]];
  const { run } = lshFolder({ 'a.jsonl': fileOf(floats), 'b.jsonl': fileOf(doubles) });
  const found = await run('lsh neighbors a.jsonl b.jsonl --vector x --key [0,1] -k 2 --select id');
  expect(found.map(({ distCol }) => distCol)).toEqual([DISTANCES.euclidean([0.1], [0]), 0.5]);
});

test('a large cluster of dense near-copies is not compared pair by pair', async () => {
  const { run, report } = lshFolder({ 'a.jsonl': fileOf(points(6, 6000, 4, (random) => random())) });
  expect(await run('lsh dedup a.jsonl --vector x --threshold 5')).toHaveLength(1);
  expect(report().candidates).toBeLessThan(7000);
});

describe('cosine', () => {
  test('a zero vector matches nothing and is counted, and length does not matter', async () => {
    const rows = [
      [0, 0],
      [0, 0],
      [3e200, 4e200],
      [3e-200, 4e-200],
      [4, -3],
    ];
    const { run, report } = lshFolder({ 'a.jsonl': fileOf(rows) });
    const found = valuesOf(await run('lsh join a.jsonl --vector x --metric cosine --threshold 2 --select id'));
    expect(found.map(([one, other, distance]) => [one, other, Number(distance.toFixed(12))])).toEqual([
      [2, 3, 0],
      [2, 4, 1],
      [3, 4, 1],
    ]);
    expect(report().empty).toBe(2);
  });

  test('sparse vectors are as far apart as dense ones', async () => {
    const rows = KINDS['dense points'].rows(8, 150).map((point) => [...point, ...Array(200).fill(0)]);
    const { run } = lshFolder({ 'a.jsonl': fileOf(rows.map(KINDS['sparse points'].vectorOf)) });
    const found = await run('lsh join a.jsonl --vector x --metric cosine --threshold 0.4 --select id');
    expect(valuesOf(found)).toEqual(allPairs(cosine, rows).filter((pair) => pair[2] < 0.4));
  });

  test.for([0.8, 0.95])('reaches a stated recall of %d for pairs at the threshold', async (recall) => {
    const firsts = points(9, 600, 24, (random) => random() - 0.5);
    const seconds = points(10, 600, 24, (random) => random() - 0.5).map((other, row) => {
      const first = firsts[row];
      const across = other.map((value, at) => value - (first[at] * dot(first, other)) / dot(first, first));
      const weight = Math.tan(Math.acos(1 - 0.099)) * Math.sqrt(dot(first, first) / dot(across, across));
      return first.map((value, at) => value + weight * across[at]);
    });
    const { run, report } = lshFolder({ 'a.jsonl': fileOf([...firsts, ...seconds]) });
    const join = 'lsh join a.jsonl --vector x --metric cosine --threshold 0.1 --select id';
    const exact = new Set(valuesOf(await run(join)).map(String));
    expect(exact.size).toBeGreaterThanOrEqual(600);
    const found = valuesOf(await run(`${join} --recall ${recall}`));
    const { expectedRecall, candidates } = report();
    expect(found.filter((pair) => !exact.has(String(pair)))).toEqual([]);
    expect(expectedRecall).toBeGreaterThanOrEqual(recall);
    expect(candidates).toBeLessThan(1200 ** 2 / 20);
    const standardError = Math.sqrt((expectedRecall * (1 - expectedRecall)) / exact.size);
    expect(found.length / exact.size).toBeGreaterThan(expectedRecall - 3 * standardError);
  });
});

describe.for(Object.keys(KINDS))('dedup --against, of %s', (name) => {
  const { rows, vectorOf, threshold, stage } = KINDS[name];
  const all = rows(11, 1400).map(vectorOf);
  const files = { 'spec.yaml': specOf(stage), 'a.jsonl': fileOf(all.slice(0, 700)), 'b.jsonl': fileOf(all.slice(700)) };

  test.for(['--exact', '--memory 0'])('drops just the rows that a join pairs, with %s', async (mode) => {
    const { run, report } = lshFolder(files);
    const flags = `--threshold ${threshold} --select id ${mode}`;
    const pairs = await run(`lsh join spec.yaml a.jsonl b.jsonl ${flags.replace('--memory 0', '--memory 1G')}`);
    const paired = new Set(pairs.map((pair) => pair['datasetB.id']));
    const expected = [...Array(700).keys()].filter((id) => !paired.has(id));
    expect(Math.min(paired.size, expected.length)).toBeGreaterThan(100);
    expect(valuesOf(await run(`lsh dedup spec.yaml b.jsonl --against a.jsonl ${flags}`)).flat()).toEqual(expected);
    expect(report()).toMatchObject({ pairs: paired.size, rowsOut: expected.length });
  });
});

test.for([
  ['dedup a.jsonl --vector x --text x --threshold 1', 'both given'],
  ['dedup a.jsonl --text x --metric cosine --threshold 1', '--metric needs --vector'],
  ['dedup a.jsonl --vector x --metric cosine --threshold 95', 'at most 2'],
  ['dedup a.jsonl --vector x --against a.jsonl --group-col g --threshold 1', 'makes no groups'],
  ['neighbors a.jsonl --vector x --metric cosine --key [0,0] -k 1', 'no direction'],
])('lsh %s is refused', async ([line, message]) => {
  await expect(lshFolder({ 'a.jsonl': fileOf([[1, 2]]) }).run(`lsh ${line}`)).rejects.toThrow(message);
});
