// The three commands against a comparison of every two rows, in one segment and in many.
import { beforeAll, describe, expect, test } from 'vitest';
import { seededRandom } from '../helpers.ts';
import { allPairs, fileOf, groupsOf, KINDS, lshFolder, specOf } from './support.ts';

const [ROWS, QUERIES, K] = [900, 500, 4];
const valuesOf = (rows) => rows.map(Object.values);

describe.for(Object.keys(KINDS))('%s', (name) => {
  const { rows, vectorOf, distance, threshold, stage } = KINDS[name];
  const all = rows(7, ROWS + QUERIES);
  const [a, b] = [all.slice(0, ROWS), all.slice(ROWS)];
  const files = { 'spec.yaml': specOf(stage), 'a.jsonl': fileOf(a.map(vectorOf)), 'b.jsonl': fileOf(b.map(vectorOf)) };
  const hashesByFile = {};
  let within = [];
  let fromQueries = [];
  let across = [];
  // A run that skips these tests need not compare a million pairs, nor a later file keep them.
  beforeAll(() => {
    within = allPairs(distance, a).filter((pair) => pair[2] < threshold);
    fromQueries = allPairs(distance, b, a);
    across = fromQueries.filter((pair) => pair[2] < threshold);
    return () => {
      fromQueries = [];
    };
  });

  /** Whether a row of one file and a row of another are candidates, by the hashes that `transform` writes. */
  async function candidateTest({ run }, mode, first, second) {
    if (mode === '--exact') return () => true;
    async function hashesOf(file) {
      hashesByFile[file] ??= (await run(`transform spec.yaml ${file}`)).map(({ hashes }) => hashes.flat());
      return hashesByFile[file];
    }
    const [left, right] = [await hashesOf(first), await hashesOf(second)];
    return ([i, j]) => left[i].some((hash, table) => hash === right[j][table]);
  }

  describe.for([
    ['--exact', '1G'],
    ['--exact', '0'],
    ['--threads 1', '1G'],
    ['--threads 1', '0'],
  ])('%s --memory %s', ([mode, memory]) => {
    const flags = `${mode} --memory ${memory} --select id`;

    test('a self-join and dedup use just the near candidates', async () => {
      const folder = lshFolder(files);
      const expected = within.filter(await candidateTest(folder, mode, 'a.jsonl', 'a.jsonl'));
      expect(expected.length).toBeGreaterThan(500);
      expect(valuesOf(await folder.run(`lsh join spec.yaml a.jsonl --threshold ${threshold} ${flags}`))).toEqual(
        expected,
      );
      const groups = groupsOf(ROWS, expected);
      const dedup = `lsh dedup spec.yaml a.jsonl --threshold ${threshold} ${flags}`;
      expect(valuesOf(await folder.run(`${dedup},group --group-col group`))).toEqual([...groups.entries()]);
      expect(valuesOf(await folder.run(dedup)).flat()).toEqual([...new Set(groups)]);
    });

    test('a join of two files gives just the near candidates', async () => {
      const folder = lshFolder(files);
      const expected = across.filter(await candidateTest(folder, mode, 'b.jsonl', 'a.jsonl'));
      expect(expected.length).toBeGreaterThan(500);
      const found = await folder.run(`lsh join spec.yaml b.jsonl a.jsonl --threshold ${threshold} ${flags}`);
      expect(valuesOf(found)).toEqual(expected);
    });

    test('neighbours are the nearest candidates, the earlier row first in a tie', async () => {
      const folder = lshFolder(files);
      const isCandidate = await candidateTest(folder, mode, 'b.jsonl', 'a.jsonl');
      const expected = b.flatMap((_, query) => {
        const candidates = fromQueries.slice(query * ROWS, (query + 1) * ROWS).filter(isCandidate);
        return candidates.sort((one, other) => one[2] - other[2]).slice(0, K);
      });
      const found = await folder.run(`lsh neighbors spec.yaml a.jsonl --queries b.jsonl -k ${K} ${flags}`);
      expect(valuesOf(found)).toEqual(expected);
    });
  });

  test('a key finds what the same row finds as a query, within the threshold', async () => {
    const { run } = lshFolder(files);
    const [query] = across[0];
    const expected = across.filter(([probeRow]) => probeRow === query).sort((one, other) => one[2] - other[2]);
    const key = JSON.stringify(vectorOf(b[query]));
    const found = await run(`lsh neighbors spec.yaml a.jsonl --key ${key} -k 900 --threshold ${threshold} --exact`);
    expect(found.map(({ id, distCol }) => [query, id, distCol])).toEqual(expected);
  });
});

test.for([0.05, 0.25, 0.5, 0.9, 1, 1.5])('the exact join of sets misses nothing at the threshold %s', async (limit) => {
  const { rows, vectorOf, distance, stage } = KINDS.sets;
  const sets = rows(3, 150);
  const { run } = lshFolder({ 'spec.yaml': specOf(stage), 'a.jsonl': fileOf(sets.map(vectorOf)) });
  const found = await run(`lsh join spec.yaml a.jsonl --threshold ${limit} --exact --select id`);
  expect(valuesOf(found)).toEqual(allPairs(distance, sets).filter((pair) => pair[2] < limit));
});

test.for([1, 2, 3])('--text gives the distances of the shingles of %s words themselves', async (length) => {
  const random = seededRandom(length);
  const wordsOf = () => Array.from({ length: random() * 12 }, () => ['mill', 'ö', 'grain'][Math.floor(random() * 3)]);
  const texts = Array.from({ length: 200 }, wordsOf);
  const shinglesOf = (words) => [
    ...new Set(words.slice(length - 1).map((_, at) => words.slice(at, at + length).join())),
  ];
  const expected = allPairs(KINDS.sets.distance, texts.map(shinglesOf)).filter((pair) => pair[2] < 0.7);
  const { run } = lshFolder({ 'a.jsonl': fileOf(texts.map((words) => words.join(' '))) });
  const found = await run(`lsh join a.jsonl --text x --shingle ${length} --threshold 0.7 --exact --select id`);
  expect(expected.length).toBeGreaterThan(100);
  expect(valuesOf(found)).toEqual(expected);
});
