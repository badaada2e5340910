// How many rows of each stratum go to each part, and which ones.
import type { SeededRandom } from '../math/seeded-random.ts';

/** Within this of a whole number, a quota is that number and only rounding says otherwise. */
const ROUNDING_SLACK = 1e-9;

/**
 * For each stratum, the rows of each part. Each count is its quota rounded up or down. The parts that are furthest
 * behind are rounded up, so that the errors do not add up over the strata.
 */
export function allocate(stratumSizes: readonly number[], shares: readonly number[]): number[][] {
  const deficits = shares.map(() => 0);
  return stratumSizes.map((size) => {
    const quotas = shares.map((share) => share * size);
    const counts = quotas.map((quota) => Math.floor(quota + ROUNDING_SLACK));
    for (const [part, quota] of quotas.entries()) deficits[part] += quota - counts[part];
    const left = size - counts.reduce((sum, count) => sum + count);
    const fractional = [...shares.keys()].filter((part) => quotas[part] - counts[part] > ROUNDING_SLACK);
    for (const part of fractional.sort((a, b) => deficits[b] - deficits[a]).slice(0, left)) {
      counts[part]++;
      deficits[part]--;
    }
    return counts;
  });
}

/** Sequential sampling without replacement: every assignment with the allocated counts is equally likely. */
export class PartSampler {
  private readonly partCount: number;
  /** By stratum and then by part, the rows still to be assigned. */
  private readonly remaining: Float64Array;
  private readonly remainingInStratum: Float64Array;

  constructor(
    allocation: readonly (readonly number[])[],
    private readonly random: SeededRandom,
  ) {
    this.partCount = allocation[0]?.length ?? 0;
    this.remaining = Float64Array.from(allocation.flat());
    this.remainingInStratum = Float64Array.from(allocation, (counts) => counts.reduce((sum, count) => sum + count));
  }

  /** The part of the stratum's next row. */
  next(stratum: number): number {
    const { remaining } = this;
    const first = stratum * this.partCount;
    let draw = Math.floor(this.random.nextDouble() * this.remainingInStratum[stratum]--);
    let part = 0;
    while (draw >= remaining[first + part]) draw -= remaining[first + part++];
    remaining[first + part]--;
    return part;
  }
}
