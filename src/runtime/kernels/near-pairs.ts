// Marks the pairs of dense vectors that may be near, by a matrix product of 16-bit integers on all threads.
//
// Vectors are moved into a ball, scaled and rounded. The move can only shorten a distance, and rounding changes it by
// at most half a unit in each slot of each vector. So a pair that is not marked is certain not to be near.
import type { NearPairsCall } from '../kernel-bindings.ts';
import type { Parallelism } from '../resources.ts';
import { MemoryLayout, SharedMemoryKernel } from '../shared-memory-kernel.ts';
import { SharedMemoryPool } from '../shared-memory-pool.ts';

/** As in the kernel. */
const PANEL_VECTORS = 12;
const RADIUS = 23_000;
const OVERFLOWED = 2;
/** Covers the rounding of doubles, here and in the exact distance. */
const ERROR_MARGIN = 0.01;
/** The probe vectors of one call stay in the processor's cache while the build side goes by. */
const MAX_PROBES_PER_CALL = 32;
const MAX_PROBES = 1024;
const MIN_PROBES = 32;
const MIN_CALLS = 16;
const MAX_MARK_BYTES = 2 ** 24;
const STAGED_VALUES = 2 ** 15;

export type Floats = Float32Array | Float64Array;

/** A ball that holds most vectors. Any ball gives right answers, and a tight one marks the fewest pairs. */
export interface Ball {
  readonly centre: Float64Array;
  readonly radius: number;
}

export interface NearPairsShape {
  readonly size: number;
  readonly maxBuildCount: number;
  /** Marks only what may be among so many nearest of each probe vector; 0 for no such limit. */
  readonly nearest: number;
  /** Vectors are first scaled to length 1. */
  readonly normalizes: boolean;
}

/** The addresses of rounded vectors, of their squared norms, of those of their first slots, and of their kinds. */
interface Rounded {
  readonly cells: number;
  readonly norms: number;
  readonly headNorms: number;
  readonly kinds: number;
  /** The vectors in a panel. */
  readonly width: number;
}

export class NearPairsKernel {
  /** The most probe vectors that `mark` takes. It does not depend on the thread count. */
  readonly maxProbes: number;
  private readonly kernel = SharedMemoryKernel.load<NearPairsCall>('near-pairs');
  private readonly pool: SharedMemoryPool<NearPairsCall>;
  private readonly buffer: ArrayBuffer;
  private readonly pairs: number;
  private readonly probesPerCall: number;
  private readonly markBytes: number;
  private readonly marksAt: number;
  private readonly zerosAt: number;
  private readonly scratch: number[];
  private readonly build: Rounded;
  private readonly probes: Rounded;
  private readonly centre: Float64Array;
  private readonly staging: Float64Array;
  private radius = 1;
  private buildCount = 0;

  constructor(
    readonly shape: NearPairsShape,
    parallelism: Parallelism,
  ) {
    const { size, maxBuildCount, nearest, normalizes } = shape;
    const layout = new MemoryLayout();
    const pairs = Math.ceil(size / 2);
    const allocRounded = (count: number, width: number): Rounded => ({
      cells: layout.alloc(4 * pairs * (count + width)),
      norms: layout.alloc(4 * (count + width)),
      headNorms: layout.alloc(4 * (count + width)),
      kinds: layout.alloc(count + width),
      width,
    });
    this.pairs = pairs;
    this.markBytes = 4 * Math.ceil(maxBuildCount / 32) + 4;
    const affordable = 2 ** Math.floor(Math.log2(MAX_MARK_BYTES / this.markBytes));
    this.maxProbes = Math.max(MIN_PROBES, Math.min(MAX_PROBES, affordable));
    this.probesPerCall = Math.min(MAX_PROBES_PER_CALL, this.maxProbes / MIN_CALLS);
    this.build = allocRounded(maxBuildCount, PANEL_VECTORS);
    this.probes = allocRounded(this.maxProbes, 2);
    this.marksAt = layout.alloc(this.maxProbes * this.markBytes);
    const scratchBytes = 4 * (2 * PANEL_VECTORS + 1 + this.probesPerCall * (1 + nearest));
    this.scratch = Array.from({ length: this.maxProbes / this.probesPerCall }, () => layout.alloc(scratchBytes));
    this.zerosAt = normalizes ? layout.alloc(16 * pairs) : 0;
    const centreAt = layout.alloc(16 * pairs);
    const stagedValues = 2 * pairs * Math.ceil(STAGED_VALUES / (2 * pairs));
    const stagingAt = layout.alloc(8 * stagedValues);
    this.buffer = this.kernel.reserve(layout);
    this.centre = new Float64Array(this.buffer, centreAt, size);
    this.staging = new Float64Array(this.buffer, stagingAt, stagedValues);
    this.pool = new SharedMemoryPool(this.kernel, parallelism);
  }

  /** Rounds the build side. Returns false if a vector is too long for that. */
  setBuildSide(values: Floats, count: number, { centre, radius }: Ball): boolean {
    this.centre.set(centre);
    this.radius = radius;
    this.buildCount = count;
    return this.round(values, count, (index) => index, this.build);
  }

  /**
   * Compares the vectors `items` of `values` with at least the build vectors from `start` up to `end`. Returns false
   * if a vector is too long to be rounded.
   */
  async mark(
    values: Floats,
    items: readonly number[],
    start: number,
    end: number,
    threshold: number,
  ): Promise<boolean> {
    const { build, probes, pairs, markBytes, probesPerCall } = this;
    if (!this.round(values, items.length, (index) => items[index], probes)) return false;
    const calls: NearPairsCall[] = [];
    for (let first = 0; first < items.length; first += probesPerCall) {
      calls.push([
        'markNearPairs',
        probes.cells + 4 * pairs * first,
        probes.norms + 4 * first,
        probes.headNorms + 4 * first,
        probes.kinds + first,
        Math.min(probesPerCall, items.length - first),
        build.cells,
        build.norms,
        build.headNorms,
        build.kinds,
        this.buildCount,
        Math.floor(start / PANEL_VECTORS),
        Math.ceil(end / PANEL_VECTORS),
        pairs,
        (threshold / this.radius) * RADIUS,
        Math.sqrt(this.shape.size) + ERROR_MARGIN,
        this.shape.nearest,
        this.marksAt + first * markBytes,
        markBytes,
        this.scratch[calls.length],
      ]);
    }
    await this.pool.run(calls);
    return true;
  }

  /** A bit for each build vector, for the probe vector at this index of the last call to `mark`. */
  marksOf(index: number): Int32Array {
    return new Int32Array(this.buffer, this.marksAt + index * this.markBytes, Math.ceil(this.buildCount / 32));
  }

  close(): void {
    this.pool.close();
  }

  private round(values: Floats, count: number, itemAt: (index: number) => number, target: Rounded): boolean {
    const { staging, pairs, centre, radius, zerosAt } = this;
    const { size } = this.shape;
    const { cells, width, norms, headNorms, kinds } = target;
    const step = staging.length / (2 * pairs);
    for (let first = 0; first < count; first += step) {
      const staged = Math.min(step, count - first);
      for (let index = 0; index < staged; index++) {
        const start = itemAt(first + index) * size;
        staging.set(values.subarray(start, start + size), 2 * pairs * index);
      }
      const source = [staging.byteOffset, staged, pairs, zerosAt, centre.byteOffset, radius] as const;
      this.kernel.run(['roundVectors', ...source, cells, width, first, norms, headNorms, kinds]);
    }
    return !new Uint8Array(this.buffer, kinds, count).includes(OVERFLOWED);
  }
}
