// Skip-gram with hierarchical softmax, in shards that each change their own copies of the rows that they meet.
// The table has a row for each word, and after those a row for each inner node of the Huffman tree.

/**
 * A shard's memory starts with the current word's path: its nodes, their signs, and two context words' gradient steps.
 */
const PATH_ROWS: usize = 0;
const PATH_SIGNS: usize = 512;
const FIRST_STEPS: usize = 1024;
const SECOND_STEPS: usize = 1536;
/** Stands in for a missing word or node. */
const ZERO_ROW: usize = 2048;
/** Marks a row that is yet to be copied. */
const NEEDS_COPY = 1;
const SENTENCE_END = -1;
/** As in Spark, a node whose score is beyond this is not updated. */
const MAX_EXP: f32 = 6;
/** An update that all shards agree on is applied this many times over. At 2 or more, a row would oscillate. */
const MAX_OVERSHOOT: f32 = 1.75;

let table: usize = 0;
let rowCount: usize = 0;
let rowBytes: usize = 0;
let parents: usize = 0;
let firstShard: usize = 0;
let shardBytes: usize = 0;
let copyTableOffset: usize = 0;
let copiesOffset: usize = 0;
let windowSize: u32 = 0;

/** `parentsAt` holds, for each row, twice its parent's row plus the branch that leads to it; 0 for the root. */
export function configure(
  tableAt: usize,
  rows: usize,
  bytesPerRow: usize,
  parentsAt: usize,
  shardsAt: usize,
  bytesPerShard: usize,
  copyTableInShard: usize,
  copiesInShard: usize,
  window: u32,
): void {
  table = tableAt;
  rowCount = rows;
  rowBytes = bytesPerRow;
  parents = parentsAt;
  firstShard = shardsAt;
  shardBytes = bytesPerShard;
  copyTableOffset = copyTableInShard;
  copiesOffset = copiesInShard;
  windowSize = window;
}

function shardAt(index: usize): usize {
  return firstShard + index * shardBytes;
}

/** Where the shard notes the address of its copy of the row, or 0. */
function copyEntry(shard: usize, row: usize): usize {
  return shard + copyTableOffset + (row << 2);
}

function copyOf(shard: usize, row: usize): usize {
  return load<u32>(copyEntry(shard, row));
}

function linkOf(row: usize): usize {
  return load<u32>(parents + (row << 2));
}

function copyRow(to: usize, from: usize): void {
  const bytes = rowBytes;
  for (let at: usize = 0; at < bytes; at += 16) v128.store(to + at, v128.load(from + at));
}

/** Marks the words and the nodes above them. */
function markRows(shard: usize, start: usize, end: usize): void {
  for (let at = start; at < end; at += 4) {
    if (load<i32>(at) === SENTENCE_END) continue;
    for (let row: usize = load<u32>(at); copyOf(shard, row) === 0; row = linkOf(row) >> 1) {
      store<u32>(copyEntry(shard, row), NEEDS_COPY);
      if (linkOf(row) === 0) break;
    }
  }
}

/** The copies are in the table's order, so that both this and the merge go through memory in one direction. */
function copyMarkedRows(shard: usize): void {
  let copy = shard + copiesOffset;
  for (let row: usize = 0; row < rowCount; row++) {
    if (copyOf(shard, row) === 0) continue;
    store<u32>(copyEntry(shard, row), copy);
    copyRow(copy, table + row * rowBytes);
    copy += rowBytes;
  }
}

/**
 * Lists the nodes above the word, padded with the row of zeros. Returns the list's length in bytes, without padding.
 */
function tracePath(shard: usize, word: usize): usize {
  let end: usize = 0;
  for (let link = linkOf(word); link !== 0; end += 4) {
    const node = link >> 1;
    store<u32>(shard + end, copyOf(shard, node), PATH_ROWS);
    store<f32>(shard + end, 1 - 2 * <f32>(link & 1), PATH_SIGNS);
    link = linkOf(node);
  }
  v128.store(shard + end, i32x4.splat(<i32>(shard + ZERO_ROW)), PATH_ROWS);
  v128.store(shard + end, f32x4.splat(0), PATH_SIGNS);
  return end;
}

function addProduct(sum: v128, left: v128, right: v128): v128 {
  return f32x4.add(sum, f32x4.mul(left, right));
}

/** Lanes 0 and 2 add up to the sum of `a`, and lanes 1 and 3 to that of `b`. */
function foldTwo(a: v128, b: v128): v128 {
  return f32x4.add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
}

/** The sums of the lanes of three vectors, in the first three lanes. */
function laneSums(a: v128, b: v128, c: v128): v128 {
  const front = inline.always(foldTwo(a, b));
  const back = inline.always(foldTwo(c, c));
  return f32x4.add(v128.shuffle<f64>(front, back, 0, 2), v128.shuffle<f64>(front, back, 1, 3));
}

/** The rate times (label - sigmoid), as half of (sign - tanh(score / 2)). Lambert's fraction gives tanh to 0.0004. */
function stepsFor(scores: v128, signs: v128, rate: f32): v128 {
  const square = f32x4.mul(scores, scores);
  const above = addProduct(f32x4.splat(15120), square, f32x4.add(square, f32x4.splat(420)));
  const below = addProduct(f32x4.splat(30240), square, addProduct(f32x4.splat(3360), square, f32x4.splat(30)));
  const tanh = f32x4.div(f32x4.mul(scores, above), below);
  const steps = f32x4.mul(f32x4.sub(signs, tanh), f32x4.splat(rate * 0.5));
  return v128.and(steps, f32x4.lt(square, f32x4.splat(MAX_EXP * MAX_EXP)));
}

/** Scores two words against three nodes of the path. Six sums are the most that V8 keeps in registers. */
function scoreNodes(path: usize, first: usize, second: usize): void {
  const nodeA: usize = load<u32>(path, PATH_ROWS);
  const nodeB: usize = load<u32>(path, PATH_ROWS + 4);
  const nodeC: usize = load<u32>(path, PATH_ROWS + 8);
  let firstA = f32x4.splat(0);
  let secondA = firstA;
  let firstB = firstA;
  let secondB = firstA;
  let firstC = firstA;
  let secondC = firstA;
  let at = rowBytes;
  do {
    at -= 16;
    const x = v128.load(first + at);
    const y = v128.load(second + at);
    const a = v128.load(nodeA + at);
    firstA = addProduct(firstA, x, a);
    secondA = addProduct(secondA, y, a);
    const b = v128.load(nodeB + at);
    firstB = addProduct(firstB, x, b);
    secondB = addProduct(secondB, y, b);
    const c = v128.load(nodeC + at);
    firstC = addProduct(firstC, x, c);
    secondC = addProduct(secondC, y, c);
  } while (at !== 0);
  v128.store(path, inline.always(laneSums(firstA, firstB, firstC)), FIRST_STEPS);
  v128.store(path, inline.always(laneSums(secondA, secondB, secondC)), SECOND_STEPS);
}

/** Turns the scores of two words against four nodes into steps. */
function chooseSteps(path: usize, rate: f32, secondRate: f32): void {
  const signs = v128.load(path, PATH_SIGNS);
  v128.store(path, inline.always(stepsFor(v128.load(path, FIRST_STEPS), signs, rate)), FIRST_STEPS);
  v128.store(path, inline.always(stepsFor(v128.load(path, SECOND_STEPS), signs, secondRate)), SECOND_STEPS);
}

/** Moves two words and two nodes of the path toward each other, or apart, by their four steps. */
function moveNodes(path: usize, first: usize, second: usize): void {
  const nodeA: usize = load<u32>(path, PATH_ROWS);
  const nodeB: usize = load<u32>(path, PATH_ROWS + 4);
  const firstA = v128.load32_splat(path, FIRST_STEPS);
  const firstB = v128.load32_splat(path, FIRST_STEPS + 4);
  const secondA = v128.load32_splat(path, SECOND_STEPS);
  const secondB = v128.load32_splat(path, SECOND_STEPS + 4);
  let at = rowBytes;
  do {
    at -= 16;
    const x = v128.load(first + at);
    const y = v128.load(second + at);
    const a = v128.load(nodeA + at);
    const b = v128.load(nodeB + at);
    v128.store(nodeA + at, addProduct(addProduct(a, firstA, x), secondA, y));
    v128.store(nodeB + at, addProduct(addProduct(b, firstB, x), secondB, y));
    v128.store(first + at, addProduct(addProduct(x, firstA, a), firstB, b));
    v128.store(second + at, addProduct(addProduct(y, secondA, a), secondB, b));
  } while (at !== 0);
}

/** Two different words learn to predict the path at once, which halves the reads of its nodes. */
function trainTwo(shard: usize, pathBytes: usize, first: usize, second: usize, rate: f32): void {
  const secondRate: f32 = second === shard + ZERO_ROW ? 0 : rate;
  const end = shard + pathBytes;
  for (let path = shard; path < end; path += 12) scoreNodes(path, first, second);
  // The last pair of nodes may end in the row of zeros, which must stay so.
  store<f32>(end, 0, FIRST_STEPS);
  store<f32>(end, 0, SECOND_STEPS);
  for (let path = shard; path < end; path += 16) chooseSteps(path, rate, secondRate);
  for (let path = shard; path < end; path += 8) moveNodes(path, first, second);
}

/** The words from `from` up to `to`, but for the one at `centre`, learn to predict that one. */
function trainWindow(shard: usize, from: usize, centre: usize, to: usize, rate: f32): void {
  const pathBytes = tracePath(shard, load<u32>(centre));
  const zeroRow = shard + ZERO_ROW;
  let waiting = zeroRow;
  for (let at = from; at < to; at += 4) {
    if (at === centre) continue;
    const word = copyOf(shard, load<u32>(at));
    if (waiting === zeroRow) {
      waiting = word;
    } else if (waiting === word) {
      trainTwo(shard, pathBytes, word, zeroRow, rate);
    } else {
      trainTwo(shard, pathBytes, waiting, word, rate);
      waiting = zeroRow;
    }
  }
  if (waiting !== zeroRow) trainTwo(shard, pathBytes, waiting, zeroRow, rate);
}

/** Trains a shard, from the table as it is now, on sentences of word numbers that each end in SENTENCE_END. */
export function trainShard(index: usize, start: usize, end: usize, rate: f32, seed: u32): void {
  const shard = shardAt(index);
  markRows(shard, start, end);
  copyMarkedRows(shard);
  let random = seed;
  for (let sentence = start; sentence < end; ) {
    let sentenceEnd = sentence;
    while (load<i32>(sentenceEnd) !== SENTENCE_END) sentenceEnd += 4;
    for (let centre = sentence; centre < sentenceEnd; centre += 4) {
      random = random * 1664525 + 1013904223;
      const reach = (1 + ((<u64>random * windowSize) >> 32)) << 2;
      const from = centre - <usize>min<u64>(reach, centre - sentence);
      const last = centre + <usize>min<u64>(reach, sentenceEnd - 4 - centre);
      trainWindow(shard, from, centre, last + 4, rate);
    }
    sentence = sentenceEnd + 4;
  }
}

function sumOfLanes(lanes: v128): f32 {
  return f32x4.extract_lane(inline.always(laneSums(lanes, lanes, lanes)), 0);
}

/**
 * Adds the shards' updates to a row. Updates in unrelated directions, as to a rare word, count in full. Where all
 * shards made the same update their sum would overshoot, so it is scaled down. `copies` lists the addresses of the
 * shards' copies up to `end`. The first copy is overwritten.
 */
function mergeCopies(target: usize, copies: usize, end: usize): void {
  const bytes = rowBytes;
  const sums: usize = load<u32>(copies);
  let squaresApart = f32x4.splat(0);
  let squaresTogether = squaresApart;
  for (let at: usize = 0; at < bytes; at += 16) {
    const before = v128.load(target + at);
    let sum = f32x4.splat(0);
    let squares = sum;
    for (let entry = copies; entry < end; entry += 4) {
      const change = f32x4.sub(v128.load(<usize>load<u32>(entry) + at), before);
      sum = f32x4.add(sum, change);
      squares = addProduct(squares, change, change);
    }
    v128.store(sums + at, sum);
    squaresApart = f32x4.add(squaresApart, squares);
    squaresTogether = addProduct(squaresTogether, sum, sum);
  }
  const allowed = sumOfLanes(squaresApart) * MAX_OVERSHOOT;
  const together = sumOfLanes(squaresTogether);
  const share = f32x4.splat(together > allowed ? allowed / together : 1);
  for (let at: usize = 0; at < bytes; at += 16) {
    v128.store(target + at, addProduct(v128.load(target + at), share, v128.load(sums + at)));
  }
}

/** Brings the changes of `count` shards to some rows of the table. `scratch` has room for an address for each shard. */
export function mergeRows(from: usize, to: usize, count: usize, scratch: usize): void {
  const shardsEnd = shardAt(count);
  for (let row = from; row < to; row++) {
    let end = scratch;
    for (let shard = firstShard; shard < shardsEnd; shard += shardBytes) {
      const copy = copyOf(shard, row);
      store<u32>(copyEntry(shard, row), 0);
      store<u32>(end, copy);
      end += (<usize>(copy !== 0)) << 2;
    }
    if (end === scratch + 4) copyRow(table + row * rowBytes, load<u32>(scratch));
    else if (end > scratch) mergeCopies(table + row * rowBytes, scratch, end);
  }
}
