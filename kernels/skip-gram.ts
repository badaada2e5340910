// Skip-gram with hierarchical softmax, in shards that each change their own copies of the rows that they meet.
// The table has a row for each word, and after those a row for each inner node of the Huffman tree.

/** A shard starts with the end of its copies, a row of zeros, and the path of the word at hand. */
const COPIES_END: usize = 0;
const PATH_ROWS: usize = 64;
const PATH_SIGNS: usize = 512;
const STEPS: usize = 1024;
const ZERO_ROW: usize = 2048;
/** Before each copy stands the number of its row. */
const COPY_HEADER: usize = 16;
const SENTENCE_END = -1;
/** As in Spark, a node that is this sure of its answer is left alone. */
const SURE_SCORE: f32 = 6;
/** A change that all shards agree on is made this many times. From 2 on, a row would swing and never rest. */
const MOST_OVERSHOOT: f32 = 1.75;

let table: usize = 0;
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
  bytesPerRow: usize,
  parentsAt: usize,
  shardsAt: usize,
  bytesPerShard: usize,
  copyTableInShard: usize,
  copiesInShard: usize,
  window: u32,
): void {
  table = tableAt;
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

function rowOf(copy: usize): usize {
  return load<u32>(copy - COPY_HEADER);
}

function copyRow(to: usize, from: usize): void {
  const bytes = rowBytes;
  for (let at: usize = 0; at < bytes; at += 16) v128.store(to + at, v128.load(from + at));
}

function makeCopy(shard: usize, row: usize): usize {
  const copy = <usize>load<u32>(shard, COPIES_END) + COPY_HEADER;
  store<u32>(shard, copy + rowBytes, COPIES_END);
  store<u32>(copy - COPY_HEADER, row);
  store<u32>(copyEntry(shard, row), copy);
  copyRow(copy, table + row * rowBytes);
  return copy;
}

function copyOf(shard: usize, row: usize): usize {
  const copy: usize = load<u32>(copyEntry(shard, row));
  return copy === 0 ? makeCopy(shard, row) : copy;
}

function forgetCopies(shard: usize): void {
  const end: usize = load<u32>(shard, COPIES_END);
  for (let copy = shard + copiesOffset + COPY_HEADER; copy < end; copy += COPY_HEADER + rowBytes) {
    store<u32>(copyEntry(shard, rowOf(copy)), 0);
  }
  store<u32>(shard, shard + copiesOffset, COPIES_END);
}

/** Lists the nodes above the word, and then the row of zeros to fill a last group. Returns 4 times their count. */
function tracePath(shard: usize, word: usize): usize {
  let end: usize = 0;
  for (let link: usize = load<u32>(parents + (word << 2)); link !== 0; end += 4) {
    const node = link >> 1;
    store<u32>(shard + end, inline.always(copyOf(shard, node)), PATH_ROWS);
    store<f32>(shard + end, 1 - 2 * <f32>(link & 1), PATH_SIGNS);
    link = load<u32>(parents + (node << 2));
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
  return v128.and(steps, f32x4.lt(square, f32x4.splat(SURE_SCORE * SURE_SCORE)));
}

/** Scores two words against three nodes of the path, and notes the six steps to take. */
function scoreNodes(path: usize, first: usize, second: usize, rate: f32, secondRate: f32): void {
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
  const signs = v128.load(path, PATH_SIGNS);
  const firstScores = inline.always(laneSums(firstA, firstB, firstC));
  const secondScores = inline.always(laneSums(secondA, secondB, secondC));
  v128.store(path, inline.always(stepsFor(firstScores, signs, rate)), STEPS);
  v128.store(path, inline.always(stepsFor(secondScores, signs, secondRate)), STEPS + 512);
}

/** Moves two words and two nodes of the path toward each other, or apart, by their four steps. */
function moveNodes(path: usize, first: usize, second: usize): void {
  const nodeA: usize = load<u32>(path, PATH_ROWS);
  const nodeB: usize = load<u32>(path, PATH_ROWS + 4);
  const firstA = v128.load32_splat(path, STEPS);
  const firstB = v128.load32_splat(path, STEPS + 4);
  const secondA = v128.load32_splat(path, STEPS + 512);
  const secondB = v128.load32_splat(path, STEPS + 516);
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
  for (let path = shard; path < end; path += 12) scoreNodes(path, first, second, rate, secondRate);
  for (let path = shard; path < end; path += 8) moveNodes(path, first, second);
}

/** The words from `from` up to `to`, but for the one at `centre`, learn to predict that one. */
function trainWindow(shard: usize, from: usize, centre: usize, to: usize, rate: f32): void {
  const pathBytes = tracePath(shard, load<u32>(centre));
  const nobody = shard + ZERO_ROW;
  let waiting = nobody;
  for (let at = from; at < to; at += 4) {
    if (at === centre) continue;
    const word = inline.always(copyOf(shard, load<u32>(at)));
    if (waiting === nobody) {
      waiting = word;
    } else if (waiting === word) {
      trainTwo(shard, pathBytes, word, nobody, rate);
    } else {
      trainTwo(shard, pathBytes, waiting, word, rate);
      waiting = nobody;
    }
  }
  if (waiting !== nobody) trainTwo(shard, pathBytes, waiting, nobody, rate);
}

/** Trains a shard, from the table as it is now, on sentences of word numbers that each end in SENTENCE_END. */
export function trainShard(index: usize, start: usize, end: usize, rate: f32, seed: u32): void {
  const shard = shardAt(index);
  forgetCopies(shard);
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

function squaredDistance(from: usize, to: usize): f32 {
  const bytes = rowBytes;
  let sum = f32x4.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    const change = f32x4.sub(v128.load(to + at), v128.load(from + at));
    sum = addProduct(sum, change, change);
  }
  return f32x4.extract_lane(laneSums(sum, sum, sum), 0);
}

/**
 * Adds the shards' changes to a row. Changes in unrelated directions, as to a rare row, count in full. Where each shard
 * has made the same correction, their sum would overshoot, so it shrinks toward the size of one.
 * `own` is the first shard's copy, and is used up.
 */
function mergeRow(own: usize, nextShard: usize, shardsEnd: usize): void {
  const row = rowOf(own);
  const target = table + row * rowBytes;
  const bytes = rowBytes;
  let apart: f32 = 0;
  for (let shard = nextShard; shard < shardsEnd; shard += shardBytes) {
    const copy: usize = load<u32>(copyEntry(shard, row));
    if (copy === 0) continue;
    if (apart === 0) apart = squaredDistance(target, own);
    apart += squaredDistance(target, copy);
    for (let at: usize = 0; at < bytes; at += 16) {
      const change = f32x4.sub(v128.load(copy + at), v128.load(target + at));
      v128.store(own + at, f32x4.add(v128.load(own + at), change));
    }
  }
  const allowed = apart * MOST_OVERSHOOT;
  const together: f32 = apart === 0 ? 0 : squaredDistance(target, own);
  const share = f32x4.splat(together > allowed ? allowed / together : 1);
  for (let at: usize = 0; at < bytes; at += 16) {
    const before = v128.load(target + at);
    v128.store(target + at, addProduct(before, share, f32x4.sub(v128.load(own + at), before)));
  }
}

/** Puts into the table the rows that this shard is the first to hold, with the changes of all `count` shards. */
export function mergeShard(index: usize, count: usize): void {
  const shard = shardAt(index);
  const end: usize = load<u32>(shard, COPIES_END);
  for (let copy = shard + copiesOffset + COPY_HEADER; copy < end; copy += COPY_HEADER + rowBytes) {
    let holder = firstShard;
    while (load<u32>(copyEntry(holder, rowOf(copy))) === 0) holder += shardBytes;
    if (holder === shard) mergeRow(copy, shard + shardBytes, shardAt(count));
  }
}
