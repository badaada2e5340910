// The hash family for Euclidean distance: projections onto random unit vectors, cut into buckets.

import { DataError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { JavaRandom } from '../../math/java-random.ts';
import { projectionOnto } from '../../math/linear/projection.ts';
import { murmur3Long } from '../../math/murmur3.ts';
import { pow } from '../../math/pow.ts';
import { int32Halves, type VectorColumn } from '../../table/columns.ts';
import { rowRange, take } from '../../table/take.ts';
import { indicesOf } from '../../table/vectors.ts';
import type { Owned } from '../../typed-arrays.ts';
import { type Hasher, hashCount, type LshFamily, type TableParams } from './family.ts';

export interface ProjectionParams extends TableParams {
  readonly bucketLength: number;
}

export interface Directions {
  /** One for each hash, as Spark saves them. */
  readonly randUnitVectors: Owned<Float64Array>[];
  /** With several hashes a table: the share of a bucket by which each hash's grid is moved. Spark moves none. */
  readonly shifts?: Owned<Float64Array>;
}

/**
 * In one dimension all directions are the same, so their lengths are varied a little to make the hashes independent.
 */
const LENGTH_JITTER = 0.04;
const INTEGRATION_STEPS = 2000;
/** The angle has a standard deviation of about 1 / √size, and next to no weight past so many of those. */
const INTEGRATED_DEVIATIONS = 8;

/** The kernel works on 12 directions at once, keeps its own copy of them, and takes a while to load. */
const MIN_KERNEL_DIRECTIONS = 4;
const MAX_KERNEL_NUMBERS = 2 ** 22;
const MIN_KERNEL_PRODUCTS = 2 ** 18;
/** The projections of this many rows and hashes are held at once. */
const MAX_PROJECTIONS = 2 ** 20;

function drawDirection(random: JavaRandom, size: number): Owned<Float64Array> {
  const direction = new Float64Array(size);
  let squares = 0;
  for (let slot = 0; slot < size; slot++) {
    direction[slot] = random.nextGaussian();
    squares += direction[slot] * direction[slot];
  }
  const scale = 1 / Math.sqrt(squares);
  return direction.map((value) => value * scale);
}

export function drawDirections(random: JavaRandom, length: number, size: number): Owned<Float64Array>[] {
  if (length * size > LIMITS.denseSlots) {
    const message = `${length} directions of ${size} slots are more than the limit of ${LIMITS.denseSlots} numbers`;
    throw new DataError(message, 'use fewer features or fewer hashes');
  }
  return Array.from({ length }, () => drawDirection(random, size));
}

function draw(params: ProjectionParams, size: number): Directions {
  const length = hashCount(params);
  const random = new JavaRandom(params.seed);
  const randUnitVectors = drawDirections(random, length, size);
  if (params.hashesPerTable === 1) return { randUnitVectors };
  if (size === 1) {
    for (const direction of randUnitVectors) direction[0] *= 1 + LENGTH_JITTER * (random.nextDouble() - 0.5);
  }
  return { randUnitVectors, shifts: Float64Array.from({ length }, () => random.nextDouble()) };
}

function dotProduct({ offsets, indices, values }: VectorColumn, row: number, direction: Float64Array): number {
  const start = offsets[row];
  const end = offsets[row + 1];
  let sum = 0;
  if (indices) {
    for (let at = start; at < end; at++) sum += values[at] * direction[indices[at]];
  } else {
    for (let at = start; at < end; at++) sum += values[at] * direction[at - start];
  }
  return sum;
}

/** Gives each row's dot product with each direction, row by row. The kernel adds in the same order as `dotProduct`. */
export function dotProductsWith(directions: readonly Float64Array[]): (vectors: VectorColumn) => Float64Array {
  const numbers = directions.length * directions[0].length;
  const suitsKernel = directions.length >= MIN_KERNEL_DIRECTIONS && numbers <= MAX_KERNEL_NUMBERS;
  let project: ReturnType<typeof projectionOnto> | undefined;
  return (vectors) => {
    const { length, offsets, values } = vectors;
    const stored = offsets[length];
    if (suitsKernel && stored * directions.length >= MIN_KERNEL_PRODUCTS) {
      project ??= projectionOnto(directions);
      return project({ offsets, indices: indicesOf(vectors).subarray(0, stored), values: values.subarray(0, stored) });
    }
    const products = new Float64Array(length * directions.length);
    for (let row = 0, at = 0; row < length; row++) {
      for (const direction of directions) products[at++] = dotProduct(vectors, row, direction);
    }
    return products;
  };
}

/** Combines one table's hashes, given as the 32-bit halves of their doubles, into a number of 31 bits. */
function fold(halves: Int32Array): number {
  let folded = 0;
  for (let at = 0; at < halves.length; at += 2) folded = murmur3Long(halves[at], halves[at + 1], folded);
  return folded >>> 1;
}

/** Gives the hasher a few rows at a time, so that many hashes of many rows take little memory. */
export function inRowBlocks(params: TableParams, hash: Hasher): Hasher {
  const step = Math.ceil(MAX_PROJECTIONS / hashCount(params));
  return (vectors) => {
    if (vectors.length <= step) return hash(vectors);
    const buckets = new Float64Array(vectors.length * params.numHashTables);
    for (let start = 0; start < vectors.length; start += step) {
      const block = take(vectors, rowRange(start, Math.min(vectors.length, start + step)));
      buckets.set(hash(block), start * params.numHashTables);
    }
    return buckets;
  };
}

function hasher(params: ProjectionParams, { randUnitVectors, shifts }: Directions): Hasher {
  const { numHashTables, hashesPerTable } = params;
  const perLength = 1 / params.bucketLength;
  const cells = new Float64Array(hashesPerTable);
  const halves = int32Halves(cells);
  const project = dotProductsWith(randUnitVectors);
  return inRowBlocks(params, (vectors) => {
    const products = project(vectors);
    const buckets = new Float64Array(vectors.length * numHashTables);
    for (let row = 0, at = 0; row < vectors.length; row++) {
      for (let table = 0, hash = 0; table < numHashTables; table++) {
        for (let cell = 0; cell < hashesPerTable; cell++, hash++) {
          const shift = shifts ? shifts[hash] : 0;
          cells[cell] = Math.floor(products[at++] * perLength + shift);
        }
        buckets[row * numHashTables + table] = hashesPerTable === 1 ? cells[0] : fold(halves);
      }
    }
    return buckets;
  });
}

/**
 * Two rows that project g apart collide with probability 1 - g / bucketLength. Here g is their distance times sin θ,
 * where θ has a density proportional to cos θ to the power of size - 2.
 */
function collisionProbability({ bucketLength }: ProjectionParams, size: number, distance: number): number {
  const probabilityAt = (sine: number): number => Math.max(0, 1 - (distance * sine) / bucketLength);
  if (size <= 1) return probabilityAt(1);
  const widestAngle = Math.min(Math.PI / 2, INTEGRATED_DEVIATIONS / Math.sqrt(size));
  let chances = 0;
  let weights = 0;
  for (let step = 0.5; step < INTEGRATION_STEPS; step++) {
    const angle = (widestAngle * step) / INTEGRATION_STEPS;
    const weight = pow(Math.cos(angle), size - 2);
    chances += weight * probabilityAt(Math.sin(angle));
    weights += weight;
  }
  return chances / weights;
}

export const projectionFamily: LshFamily<ProjectionParams, Directions> = {
  metric: 'euclidean',
  draw,
  inputSize: (state) => state.randUnitVectors[0].length,
  hasher,
  collisionProbability,
};
