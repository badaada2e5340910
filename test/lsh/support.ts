// Seeded rows with near-copies among them, and what brute force makes of them.
import { featmillHere, folderWith, jsonLines, seededRandom } from '../helpers.ts';

export const SET_SIZE = 5000;
export const sparseOf = (set) => ({ size: SET_SIZE, indices: set, values: set.map(() => 1) });
const rising = (members) => [...new Set(members)].sort((a, b) => a - b);

/** Each row is new, a copy of an earlier one, or an earlier one altered. */
function family(seed, count, create, alter) {
  const random = seededRandom(seed);
  const rows = [];
  while (rows.length < count) {
    const kind = rows.length === 0 ? 0 : random();
    const earlier = rows[Math.floor(random() * rows.length)];
    if (kind < 0.4) rows.push(create(random));
    else rows.push(kind < 0.55 ? earlier : alter(earlier, random));
  }
  return rows;
}

const member = (random) => Math.floor(random() ** 2 * SET_SIZE);
const createSet = (random) => rising(Array.from({ length: 1 + random() * 40 }, () => member(random)));
const alterSet = (set, random) => rising([...set.filter(() => random() > 0.12), member(random)]);
const createPoint = (random) => Array.from({ length: 20 }, () => (random() < 0.5 ? 0 : 4 * random() - 2));
const alterPoint = (point, random) => point.map((value) => value && value + 0.8 * (random() - 0.5));

function jaccard(a, b) {
  let shared = 0;
  for (const item of a) if (b.includes(item)) shared++;
  return 1 - shared / (a.length + b.length - shared);
}

const euclidean = (a, b) => Math.sqrt(a.reduce((sum, value, at) => sum + (value - b[at]) * (value - b[at]), 0));

const points = {
  rows: (seed, count) => family(seed, count, createPoint, alterPoint),
  distance: euclidean,
  threshold: 1,
  stage: { type: 'BucketedRandomProjectionLSH', bucketLength: 0.3, numHashTables: 3, hashesPerTable: 2 },
};

export const KINDS = {
  sets: {
    rows: (seed, count) => family(seed, count, createSet, alterSet),
    vectorOf: sparseOf,
    distance: jaccard,
    threshold: 0.4,
    stage: { type: 'MinHashLSH', numHashTables: 3, hashesPerTable: 2 },
  },
  'dense points': { ...points, vectorOf: (point) => point },
  'sparse points': {
    ...points,
    vectorOf(point) {
      const indices = [...point.keys()].filter((slot) => point[slot] !== 0);
      return { size: point.length, indices, values: indices.map((slot) => point[slot]) };
    },
  },
};

export const specOf = (stage) => ({ stages: [{ inputCol: 'x', outputCol: 'hashes', ...stage }] });
export const fileOf = (vectors) => vectors.map((x, id) => `${JSON.stringify({ id, x })}\n`).join('');

/** A folder whose `run` takes words, of which those with an extension are its files, and gives the rows written. */
export function lshFolder(files) {
  const folder = folderWith(files);
  const placed = (word) => (/^[a-z]+\.[a-z]+$/.test(word) ? folder.path(word) : word);
  const write = (line) => featmillHere(...line.split(' ').map(placed));
  async function run(line) {
    await write(`${line} -o out.jsonl --report report.json`);
    return jsonLines(folder.read('out.jsonl'));
  }
  return { ...folder, write, run, report: () => JSON.parse(folder.read('report.json')) };
}

/** As [row of a, row of b, distance]. Without `b`, the pairs within `a`. */
export function allPairs(distance, a, b) {
  return a.flatMap((left, i) => (b ?? a).flatMap((right, j) => (b || j > i ? [[i, j, distance(left, right)]] : [])));
}

/** For each row, the first row that the pairs lead to. */
export function groupsOf(count, pairs) {
  let groups = Array.from({ length: count }, (_, row) => row);
  for (const [a, b] of pairs) {
    const [low, high] = [Math.min(groups[a], groups[b]), Math.max(groups[a], groups[b])];
    if (low !== high) groups = groups.map((group) => (group === high ? low : group));
  }
  return groups;
}
