// The candidates of an exact search of dense vectors: the pairs that a product of rounded vectors cannot rule out.
import { type Ball, NearPairsKernel } from '../runtime/kernels/near-pairs.ts';
import type { Parallelism } from '../runtime/resources.ts';
import type { Segment } from './segments.ts';

/** Below these, rounding the vectors costs more than it saves. */
const MIN_PROBES = 4;
const MIN_PAIRS = 2 ** 12;
/** Below this many products, starting a thread costs more than it saves. */
const MIN_PRODUCTS_FOR_THREADS = 2 ** 30;
/** The kernel keeps a heap of this size for each probe vector. A longer list of neighbours is not filtered by rank. */
const MAX_NEAREST = 2 ** 13;
const CENTRE_SAMPLE = 31;
const RADIUS_SAMPLE = 512;
/** The ball's radius is twice the distance within which this share of the sample lies, so outliers do not set it. */
const INLIER_SHARE = 0.99;
/** Outside these, squares of doubles underflow or overflow, and the exact distance is not the true one. */
const RADIUS_RANGE = { min: 1e-100, max: 1e100 };
/** Covers the rounding of a cosine, which is of the same size however small the distance. */
const COSINE_ROUNDING = 1e-10;
/** In a smaller ball of unit vectors, that rounding would exceed the kernel's margin. */
const MIN_COSINE_RADIUS = 0.5;

function sampleOf({ count, offsets, values }: Segment, most: number, normalizes: boolean): Float64Array[] {
  const length = Math.min(count, most);
  return Array.from({ length }, (_, index) => {
    const item = Math.floor((index * count) / length);
    const vector = new Float64Array(values.subarray(offsets[item], offsets[item + 1]));
    const norm = normalizes ? Math.sqrt(vector.reduce((sum, value) => sum + value * value, 0)) : 1;
    return norm === 1 ? vector : vector.map((value) => value / norm);
  });
}

function distanceBetween(one: Float64Array, other: Float64Array): number {
  let squares = 0;
  for (let slot = 0; slot < one.length; slot++) squares += (one[slot] - other[slot]) ** 2;
  return Math.sqrt(squares);
}

function ballAround(probe: Segment, build: Segment, normalizes: boolean): Ball {
  const central = sampleOf(build, CENTRE_SAMPLE, normalizes);
  const medianOf = (slot: number): number =>
    Float64Array.from(central, (vector) => vector[slot]).sort()[central.length >> 1];
  const centre = central[0].map((_, slot) => medianOf(slot));
  const reaches = [probe, build].map((segment) => {
    const sample = sampleOf(segment, RADIUS_SAMPLE, normalizes);
    const distances = Float64Array.from(sample, (vector) => distanceBetween(vector, centre)).sort();
    return distances[Math.floor(INLIER_SHARE * (sample.length - 1))];
  });
  return { centre, radius: Math.max(2 * Math.max(...reaches), normalizes ? MIN_COSINE_RADIUS : 0) };
}

export class DenseFilter {
  private kernel: NearPairsKernel | undefined;
  private probe: Segment | undefined;
  private candidates = new Int32Array(0);
  /** The index of each probe item in the current block. */
  private readonly indexOfItem = new Map<number, number>();
  /** The threshold as a Euclidean distance. */
  private readonly reach: number;

  constructor(
    private readonly isCosine: boolean,
    threshold: number,
    private readonly parallelism: Parallelism,
  ) {
    // Between unit vectors, the squared distance is twice the cosine distance.
    this.reach = isCosine ? Math.sqrt(2 * (threshold + COSINE_ROUNDING)) : threshold;
  }

  /** The most items that `prepare` takes. */
  get blockSize(): number {
    return (this.kernel as NearPairsKernel).maxProbes;
  }

  /** Starts a pair of segments. Returns false if it is not worth filtering, or cannot be. */
  begin(probe: Segment, build: Segment, nearest = 0): boolean {
    const size = build.offsets[1];
    if (size === 0 || probe.count < MIN_PROBES || probe.count * build.count < MIN_PAIRS) return false;
    const ball = ballAround(probe, build, this.isCosine);
    if (!(ball.radius > RADIUS_RANGE.min && ball.radius < RADIUS_RANGE.max)) return false;
    if (!this.kernel || this.kernel.shape.maxBuildCount < build.count) {
      this.close();
      const { signal } = this.parallelism;
      const threads = probe.count * build.count * size < MIN_PRODUCTS_FOR_THREADS ? 1 : this.parallelism.threads;
      // Segments differ a little in size, and the spare pages cost nothing until they are written.
      const maxBuildCount = Math.ceil(1.1 * build.count);
      const shape = { size, maxBuildCount, nearest: nearest > MAX_NEAREST ? 0 : nearest, normalizes: this.isCosine };
      this.kernel = new NearPairsKernel(shape, { threads, signal });
      this.candidates = new Int32Array(maxBuildCount);
    }
    this.probe = probe;
    this.indexOfItem.clear();
    return this.kernel.setBuildSide(build.values, build.count, ball);
  }

  /** Finds the candidates of these distinct probe items among the build items from `start` up to `end`. */
  async prepare(items: readonly number[], start: number, end: number): Promise<void> {
    const { values } = this.probe as Segment;
    this.indexOfItem.clear();
    if (!(await (this.kernel as NearPairsKernel).mark(values, items, start, end, this.reach))) return;
    for (const [index, item] of items.entries()) this.indexOfItem.set(item, index);
  }

  /** Ascending build items, valid until the next call. Undefined if the item was not prepared, so any may be near. */
  candidatesOf(item: number): Int32Array | undefined {
    const index = this.indexOfItem.get(item);
    if (index === undefined) return undefined;
    const { candidates } = this;
    const marks = (this.kernel as NearPairsKernel).marksOf(index);
    let count = 0;
    for (let word = 0; word < marks.length; word++) {
      for (let bits = marks[word]; bits !== 0; bits &= bits - 1) {
        candidates[count++] = 32 * word + 31 - Math.clz32(bits & -bits);
      }
    }
    return candidates.subarray(0, count);
  }

  close(): void {
    this.kernel?.close();
    this.kernel = undefined;
  }
}
