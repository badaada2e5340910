// Exact Jaccard, Euclidean and cosine distances. Sums run in index order, as in Spark, so that the bits agree.
import type { SketchPlan, VectorForm, Vectors } from '../stages/lsh/sketch.ts';

/** The distance between vector `i` of `a` and vector `j` of `b`. It may stop early and give Infinity above `limit`. */
export type Distance = (a: Vectors, i: number, b: Vectors, j: number, limit: number) => number;

/** Keeps rounding from ruling out a distance that is at the limit. */
const SLACK = 1 + 1e-9;
/** A dense sum of squares is compared with its limit after every this many slots. */
const SLOTS_PER_CHECK = 16;

const jaccard: Distance = (a, i, b, j, limit) => {
  let left = a.offsets[i];
  let right = b.offsets[j];
  const leftEnd = a.offsets[i + 1];
  const rightEnd = b.offsets[j + 1];
  const leftSize = leftEnd - left;
  const rightSize = rightEnd - right;
  const total = leftSize + rightSize;
  // Two sets at Jaccard distance d have a symmetric difference of total × d / (2 - d) members.
  const mostUnshared = limit < 1 ? ((total * limit) / (2 - limit)) * SLACK : total;
  if (Math.abs(leftSize - rightSize) > mostUnshared) return Number.POSITIVE_INFINITY;
  // Shingles are compared by their full hashes in `values`, as two different ones may share an index.
  const leftMembers = a.values.length > 0 ? a.values : a.indices;
  const rightMembers = b.values.length > 0 ? b.values : b.indices;
  let shared = 0;
  let unshared = 0;
  while (left < leftEnd && right < rightEnd) {
    if (leftMembers[left] === rightMembers[right]) {
      shared++;
      left++;
      right++;
      continue;
    }
    if (++unshared > mostUnshared) return Number.POSITIVE_INFINITY;
    if (leftMembers[left] < rightMembers[right]) left++;
    else right++;
  }
  return 1 - shared / (total - shared);
};

const denseEuclidean: Distance = (a, i, b, j, limit) => {
  const { values: left } = a;
  const { values: right } = b;
  const end = a.offsets[i + 1];
  const shift = b.offsets[j] - a.offsets[i];
  const mostSquares = limit * limit * SLACK;
  let squares = 0;
  for (let at = a.offsets[i]; at < end; ) {
    const stop = Math.min(end, at + SLOTS_PER_CHECK);
    for (; at < stop; at++) {
      const gap = left[at] - right[at + shift];
      squares += gap * gap;
    }
    if (squares > mostSquares) return Number.POSITIVE_INFINITY;
  }
  return Math.sqrt(squares);
};

const sparseEuclidean: Distance = (a, i, b, j, limit) => {
  let left = a.offsets[i];
  let right = b.offsets[j];
  const leftEnd = a.offsets[i + 1];
  const rightEnd = b.offsets[j + 1];
  const mostSquares = limit * limit * SLACK;
  let squares = 0;
  while (left < leftEnd || right < rightEnd) {
    const takesLeft = right === rightEnd || (left < leftEnd && a.indices[left] <= b.indices[right]);
    const takesRight = left === leftEnd || (right < rightEnd && b.indices[right] <= a.indices[left]);
    const gap = (takesLeft ? a.values[left++] : 0) - (takesRight ? b.values[right++] : 0);
    squares += gap * gap;
    if (squares > mostSquares) return Number.POSITIVE_INFINITY;
  }
  return Math.sqrt(squares);
};

/** Equal vectors are exactly 0 apart, and rounding cannot take a distance out of its range. */
function cosineDistance(product: number, leftSquares: number, rightSquares: number): number {
  return Math.min(2, Math.max(0, 1 - product / Math.sqrt(leftSquares * rightSquares)));
}

const denseCosine: Distance = (a, i, b, j) => {
  const { values: left } = a;
  const { values: right } = b;
  const end = a.offsets[i + 1];
  const shift = b.offsets[j] - a.offsets[i];
  let product = 0;
  let leftSquares = 0;
  let rightSquares = 0;
  for (let at = a.offsets[i]; at < end; at++) {
    const one = left[at];
    const other = right[at + shift];
    product += one * other;
    leftSquares += one * one;
    rightSquares += other * other;
  }
  return cosineDistance(product, leftSquares, rightSquares);
};

const sparseCosine: Distance = (a, i, b, j) => {
  let left = a.offsets[i];
  let right = b.offsets[j];
  const leftEnd = a.offsets[i + 1];
  const rightEnd = b.offsets[j + 1];
  let product = 0;
  let leftSquares = 0;
  let rightSquares = 0;
  while (left < leftEnd || right < rightEnd) {
    const takesLeft = right === rightEnd || (left < leftEnd && a.indices[left] <= b.indices[right]);
    const takesRight = left === leftEnd || (right < rightEnd && b.indices[right] <= a.indices[left]);
    const one = takesLeft ? a.values[left++] : 0;
    const other = takesRight ? b.values[right++] : 0;
    product += one * other;
    leftSquares += one * one;
    rightSquares += other * other;
  }
  return cosineDistance(product, leftSquares, rightSquares);
};

const DISTANCES: Readonly<Record<VectorForm, Distance>> = {
  sets: jaccard,
  shingles: jaccard,
  dense: denseEuclidean,
  sparse: sparseEuclidean,
};

export function distanceOf({ form, isCosine }: SketchPlan): Distance {
  if (!isCosine) return DISTANCES[form];
  return form === 'dense' ? denseCosine : sparseCosine;
}
