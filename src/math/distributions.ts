// Survival functions (p-values) of the χ² and F distributions. They are computed directly, since one minus the CDF
// would be zero for anything below 1e-16.
import cephes from 'cephes';

/** Await this before calling the functions below. */
export const distributionsLoaded: Promise<unknown> = cephes.compiled;

/** Cephes throws where the answer is below the smallest double. */
function zeroOnUnderflow(compute: () => number): number {
  try {
    return compute();
  } catch (error) {
    if (error instanceof Error && error.message.includes('underflow')) return 0;
    throw error;
  }
}

/** The probability that a chi-squared variable exceeds `score`. */
export function chiSquaredTail(score: number, freedom: number): number {
  if (score <= 0) return 1;
  return zeroOnUnderflow(() => cephes.igamc(freedom / 2, score / 2));
}

/** The probability of at least `successes` in `trials`, each of which succeeds with `chance`. */
export function binomialTail(successes: number, trials: number, chance: number): number {
  if (successes <= 0) return 1;
  return zeroOnUnderflow(() => cephes.incbet(successes, trials - successes + 1, chance));
}

/** The probability that an F variable exceeds `score`. */
export function fTail(score: number, upperFreedom: number, lowerFreedom: number): number {
  if (Number.isNaN(score)) return score;
  if (score <= 0) return 1;
  const spread = upperFreedom * score;
  if (spread === Number.POSITIVE_INFINITY) return 0;
  const [upper, lower] = [upperFreedom / 2, lowerFreedom / 2];
  // With many rows, a small score would be rounded away in an argument that is close to 1.
  if (score < 1) return 1 - zeroOnUnderflow(() => cephes.incbet(upper, lower, spread / (lowerFreedom + spread)));
  return zeroOnUnderflow(() => cephes.incbet(lower, upper, lowerFreedom / (lowerFreedom + spread)));
}
