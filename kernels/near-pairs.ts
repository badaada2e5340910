// Rules out the pairs of dense vectors that cannot be near, by a matrix product of vectors rounded to 16-bit integers.
// The build side is stored in panels of 12 vectors, in which each pair of slots of all 12 lies side by side.

const PANEL_VECTORS: usize = 12;
/** One pair of slots of every vector of a panel. */
const PANEL_STEP: usize = 48;
/** The length of the longest vector before rounding. Any squared distance then fits 31 bits, up to 65,536 slots. */
const RADIUS: f64 = 23000;
/** The kinds of a rounded vector. One that was outside the ball is moved onto its surface. */
const INSIDE: u8 = 0;
const MOVED: u8 = 1;
const OVERFLOWED: u8 = 2;
/** Adding this to a double leaves the nearest integer in its low bits. */
const ROUNDER: f64 = 6755399441055744;

/** The heads are compared at every so many panels, even while that seldom rules a panel out. */
const PANELS_PER_TRIAL: usize = 64;

/** The head of a vector is its first sixth. The distance between two heads is a lower bound of the whole distance. */
function headPairsOf(pairs: usize): usize {
  return pairs / 6;
}

/** The sum of the squares of `factor` × vector − centre. */
function squaredLength(vector: usize, factor: f64, centre: usize, pairs: usize): f64 {
  const factors = f64x2.splat(factor);
  let sums = f64x2.splat(0);
  for (let at: usize = 0; at < 16 * pairs; at += 16) {
    const gaps = f64x2.sub(f64x2.mul(v128.load(vector + at), factors), v128.load(centre + at));
    sums = f64x2.add(sums, f64x2.mul(gaps, gaps));
  }
  return f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
}

/**
 * Rounds `count` vectors of `pairs` pairs of doubles, as the vectors from `first` on of `target`, whose panels hold
 * `width` vectors. The ball of `radius` about `centre` is scaled to RADIUS. `zeros` is 0, or else the address of a
 * vector of zeros, and each vector is then first scaled to length 1.
 */
export function roundVectors(
  vectors: usize,
  count: usize,
  pairs: usize,
  zeros: usize,
  centre: usize,
  radius: f64,
  target: usize,
  width: usize,
  first: usize,
  norms: usize,
  headNorms: usize,
  kinds: usize,
): void {
  const headBytes = headPairsOf(pairs) << 4;
  for (let index = first; index < first + count; index++) {
    const vector = vectors + 16 * pairs * (index - first);
    const factor = zeros === 0 ? 1.0 : 1.0 / sqrt(squaredLength(vector, 1, zeros, pairs));
    const length = sqrt(squaredLength(vector, factor, centre, pairs));
    const factors = f64x2.splat(factor);
    const scales = f64x2.splat(RADIUS / max(radius, length));
    let cell = target + 4 * ((index / width) * width * pairs + (index % width));
    let squares = i32x4.splat(0);
    for (let at: usize = 0; at < 16 * pairs; at += 16, cell += 4 * width) {
      if (at === headBytes) v128.store32_lane(headNorms + 4 * index, squares, 0);
      const gaps = f64x2.sub(f64x2.mul(v128.load(vector + at), factors), v128.load(centre + at));
      const rounded = f64x2.add(f64x2.mul(gaps, scales), f64x2.splat(ROUNDER));
      const pair = v128.shuffle<i16>(rounded, rounded, 0, 4, 0, 4, 0, 4, 0, 4);
      v128.store32_lane(cell, pair, 0);
      squares = i32x4.add(squares, i32x4.dot_i16x8_s(pair, pair));
    }
    store<i32>(norms + 4 * index, i32x4.extract_lane(squares, 0));
    if (!(length <= f64.MAX_VALUE)) store<u8>(kinds + index, OVERFLOWED);
    else store<u8>(kinds + index, length > radius ? MOVED : INSIDE);
  }
}

function addProducts(sums: v128, left: v128, right: v128): v128 {
  return i32x4.add(sums, i32x4.dot_i16x8_s(left, right));
}

/**
 * Writes the 12 dot products of the panel with each of two probe vectors, whose pairs of slots alternate. It is exported
 * so that it is not inlined: V8 switches to optimized code only at a call, and its caller runs for long.
 */
export function multiply(probes: usize, panel: usize, pairs: usize, dots: usize): void {
  let upperA = i32x4.splat(0);
  let upperB = upperA;
  let upperC = upperA;
  let lowerA = upperA;
  let lowerB = upperA;
  let lowerC = upperA;
  const end = probes + 8 * pairs;
  let probe = probes;
  let cells = panel;
  do {
    const upper = v128.load32_splat(probe);
    const lower = v128.load32_splat(probe, 4);
    const a = v128.load(cells);
    const b = v128.load(cells, 16);
    const c = v128.load(cells, 32);
    upperA = addProducts(upperA, upper, a);
    upperB = addProducts(upperB, upper, b);
    upperC = addProducts(upperC, upper, c);
    lowerA = addProducts(lowerA, lower, a);
    lowerB = addProducts(lowerB, lower, b);
    lowerC = addProducts(lowerC, lower, c);
    probe += 8;
    cells += PANEL_STEP;
  } while (probe < end);
  v128.store(dots, upperA);
  v128.store(dots, upperB, 16);
  v128.store(dots, upperC, 32);
  v128.store(dots, lowerA, 48);
  v128.store(dots, lowerB, 64);
  v128.store(dots, lowerC, 80);
}

function fourWithinLimit(dots: usize, norms: usize, limits: v128): i32 {
  const partial = i32x4.sub(v128.load(norms), i32x4.shl(v128.load(dots), 1));
  return i32x4.bitmask(i32x4.le_s(partial, limits));
}

/** A bit for each vector of a panel whose squared distance, less the probe's squared norm, is within the limit. */
function withinLimit(dots: usize, norms: usize, limit: i32): i32 {
  const limits = i32x4.splat(limit);
  const low = fourWithinLimit(dots, norms, limits) | (fourWithinLimit(dots + 16, norms + 16, limits) << 4);
  return low | (fourWithinLimit(dots + 32, norms + 32, limits) << 8);
}

/** Puts `value` in place of the largest of a max-heap. */
function replaceLargest(heap: usize, size: usize, value: i32): void {
  let at: usize = 0;
  for (let child: usize = 1; child < size; child = 2 * at + 1) {
    if (child + 1 < size && load<i32>(heap + 4 * child, 4) > load<i32>(heap + 4 * child)) child++;
    if (load<i32>(heap + 4 * child) <= value) break;
    store<i32>(heap + 4 * at, load<i32>(heap + 4 * child));
    at = child;
  }
  store<i32>(heap + 4 * at, value);
}

function squaredLimit(distance: f64): i32 {
  return <i32>min(ceil(distance * distance), <f64>i32.MAX_VALUE);
}

/**
 * For each probe vector, sets a bit in its row of `marks` for each build vector that may be closer than `threshold`
 * and, unless `nearest` is 0, among its `nearest` nearest. Only the panels from `firstPanel` up to `endPanel` are
 * searched. `error` bounds how far rounding moves a distance. `scratch` has 25 + `count` × (1 + `nearest`) integers.
 */
export function markNearPairs(
  probes: usize,
  probeNorms: usize,
  probeHeadNorms: usize,
  probeKinds: usize,
  count: usize,
  panels: usize,
  norms: usize,
  headNorms: usize,
  kinds: usize,
  buildCount: usize,
  firstPanel: usize,
  endPanel: usize,
  pairs: usize,
  threshold: f64,
  error: f64,
  nearest: usize,
  marks: usize,
  markBytes: usize,
  scratch: usize,
): void {
  const limits = scratch + 2 * PANEL_STEP;
  const heaps = limits + 4 * (count + 1);
  const headPairs = headPairsOf(pairs);
  let headsPayOff = false;
  memory.fill(marks, 0, count * markBytes);
  for (let probe: usize = 0; probe < count; probe++) {
    store<i32>(limits + 4 * probe, squaredLimit(threshold + error));
  }
  for (let at: usize = 0; at < count * nearest; at++) store<i32>(heaps + 4 * at, i32.MAX_VALUE);

  for (let panel = firstPanel; panel < endPanel; panel++) {
    const first = panel * PANEL_VECTORS;
    const panelNorms = norms + 4 * first;
    const present = (1 << (<i32>min(PANEL_VECTORS, buildCount - first))) - 1;
    const cells = panels + panel * pairs * PANEL_STEP;
    const comparesHeads = headPairs > 0 && (headsPayOff || panel % PANELS_PER_TRIAL === 0);
    let ruledOut: usize = 0;
    for (let probe: usize = 0; probe < count; probe++) {
      const limit = load<i32>(limits + 4 * probe);
      if (probe % 2 === 0 && comparesHeads) {
        multiply(probes + 4 * pairs * probe, cells, headPairs, scratch);
        const upperLimit = limit - load<i32>(probeHeadNorms + 4 * probe);
        const lowerLimit = load<i32>(limits + 4 * probe, 4) - load<i32>(probeHeadNorms + 4 * probe, 4);
        const upper = withinLimit(scratch, headNorms + 4 * first, upperLimit);
        if ((upper | withinLimit(scratch + PANEL_STEP, headNorms + 4 * first, lowerLimit)) === 0) {
          ruledOut += 2;
          probe++;
          continue;
        }
      }
      if (probe % 2 === 0) multiply(probes + 4 * pairs * probe, cells, pairs, scratch);
      const dots = scratch + (probe % 2) * PANEL_STEP;
      const probeNorm = load<i32>(probeNorms + 4 * probe);
      let near = withinLimit(dots, panelNorms, limit - probeNorm) & present;
      if (near === 0) continue;
      const mark = marks + probe * markBytes + (first >> 3);
      store<u16>(mark, load<u16>(mark) | (near << (<i32>first & 7)));
      // Moving a vector onto the ball can only shorten its distances, so they give no upper bound.
      if (nearest === 0 || load<u8>(probeKinds + probe) !== INSIDE) continue;

      const heap = heaps + 4 * probe * nearest;
      for (; near !== 0; near &= near - 1) {
        const lane = <usize>ctz(near);
        const squared = probeNorm + load<i32>(panelNorms + 4 * lane) - 2 * load<i32>(dots + 4 * lane);
        if (squared >= load<i32>(heap) || load<u8>(kinds + first + lane) !== INSIDE) continue;
        replaceLargest(heap, nearest, squared);
      }
      const farthest = sqrt(<f64>load<i32>(heap)) + error;
      store<i32>(limits + 4 * probe, squaredLimit(min(threshold, farthest) + error));
    }
    headsPayOff = ruledOut * 4 > count;
  }
}
