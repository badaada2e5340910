// Pairs at a known distance are found as often as the summary says.
import { expect, test } from 'vitest';
import { seededRandom } from '../helpers.ts';
import { fileOf, lshFolder, specOf } from './support.ts';

const PAIRS = 4000;

/** Rows 2i and 2i + 1 have 20 members between them, of which they share `shared`. Runs of slots are the hard case. */
function setPairs(shared) {
  const own = (20 - shared) / 2;
  const run = (start) => {
    const indices = Array.from({ length: shared + own }, (_, at) => start + at);
    return { size: 20 * PAIRS, indices, values: indices.map(() => 1) };
  };
  return Array.from({ length: PAIRS }, (_, pair) => [run(20 * pair), run(20 * pair + own)]).flat();
}

/** Rows 2i and 2i + 1 are 1 apart, and far from the rest. */
function pointPairs(size) {
  const random = seededRandom(size);
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  return Array.from({ length: PAIRS }, (_, pair) => {
    const centre = Array.from({ length: size }, (_, slot) => (slot === 0 ? 10 * pair : 0) + 100 * random());
    const step = Array.from({ length: size }, normal);
    const length = Math.hypot(...step);
    return [centre, centre.map((value, slot) => value + step[slot] / length)];
  }).flat();
}

async function measure(vectors, stage, flags) {
  const { run, report } = lshFolder({ 'spec.yaml': specOf(stage), 'a.jsonl': fileOf(vectors) });
  const rows = await run(`lsh join spec.yaml a.jsonl --select id ${flags}`);
  const planted = rows.filter((row) => row['datasetA.id'] % 2 === 0 && row['datasetB.id'] === row['datasetA.id'] + 1);
  return { measured: planted.length / PAIRS, expected: report().expectedRecall };
}

function expectAsPredicted({ measured, expected }) {
  const deviation = Math.sqrt((expected * (1 - expected)) / PAIRS);
  expect(Math.abs(measured - expected)).toBeLessThan(4 * deviation);
}

test.for([
  [14, 4, 5],
  [14, 25, 5],
  [10, 8, 3],
  [18, 3, 17],
  [4, 20, 2],
])('sets that share %s of 20, in %s tables of %s hashes', async ([shared, numHashTables, hashesPerTable]) => {
  const stage = { type: 'MinHashLSH', numHashTables, hashesPerTable };
  const result = await measure(setPairs(shared), stage, `--threshold ${1 - shared / 20 + 1e-9}`);
  expect(result.expected).toBeCloseTo(1 - (1 - (shared / 20) ** hashesPerTable) ** numHashTables, 6);
  expectAsPredicted(result);
});

test.for([
  [1, 2, 2, 2],
  [2, 1, 1, 1],
  [30, 0.2, 2, 1],
  [30, 0.4, 4, 3],
])('points of %s slots, in buckets of %s, %s tables of %s hashes', async ([size, ...settings]) => {
  const [bucketLength, numHashTables, hashesPerTable] = settings;
  const stage = { type: 'BucketedRandomProjectionLSH', bucketLength, numHashTables, hashesPerTable };
  expectAsPredicted(await measure(pointPairs(size), stage, '--threshold 1.000001'));
});

test.for([0.8, 0.99])('--recall %s is reached, whatever the spec says', { tags: 'slow' }, async (recall) => {
  const sets = await measure(setPairs(14), { type: 'MinHashLSH' }, `--threshold 0.300001 --recall ${recall}`);
  const stage = { type: 'BucketedRandomProjectionLSH', bucketLength: 1e-6 };
  const points = await measure(pointPairs(30), stage, `--threshold 1.000001 --recall ${recall}`);
  for (const result of [sets, points]) {
    expect(result.expected).toBeGreaterThanOrEqual(recall);
    expectAsPredicted(result);
  }
});

test('a recall that would take too many tables is reached by the exact search', async () => {
  const result = await measure(setPairs(2), { type: 'MinHashLSH' }, '--threshold 0.95 --recall 0.99');
  expect(result).toEqual({ measured: 1, expected: 1 });
});
