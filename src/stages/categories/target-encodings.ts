// What TargetEncoder learns: the label's mean in each category, over all rows and outside each fold.
import { type Codec, checked, distinctTexts, double, doubles, isMapping, list, object } from '../../codecs.ts';
import { DataError } from '../../errors.ts';
import { CategoryIndex, distinctCategories } from '../statistics/category-index.ts';
import { type CategoryTargets, NULL_CATEGORY } from '../statistics/category-targets.ts';

/** The label's count and mean in each category, and its mean over all of them. */
export interface Targets {
  readonly counts: Float64Array;
  readonly means: Float64Array;
  readonly overallMean: number;
}

export interface Encoding extends Targets {
  /** In ascending order, so a null comes first. */
  readonly categories: Float64Array;
  /** For each fold, the statistics of the other, or the earlier, folds. Only the training rows use them, so they are not saved. */
  readonly outsideFold?: Targets[];
}

/** What is learned of one column. */
export interface LearnedTargets {
  /** The class whose share each encoding is, unless the label is used as a number. */
  readonly classes?: string[];
  readonly encodings: Encoding[];
}

const savedEncoding: Codec<Encoding> = checked(
  object({ categories: doubles, counts: doubles, means: doubles, overallMean: double() }),
  ({ categories, counts, means }) => {
    if (counts.length !== categories.length || means.length !== categories.length) {
      return 'must have a count and a mean for each category';
    }
    if (!counts.every((count) => Number.isInteger(count) && count > 0)) return 'must have counts above 0';
    const rises = categories.every((category, at) => {
      return Number.isInteger(category) && (at === 0 ? category >= NULL_CATEGORY : category > categories[at - 1]);
    });
    return rises ? undefined : 'must have rising whole categories from -1';
  },
);

const savedClasses = checked(object({ classes: distinctTexts, encodings: list(savedEncoding, 1) }), (learned) => {
  if (learned.classes.length !== learned.encodings.length) return 'must have an encoding for each class';
  const [first, ...others] = learned.encodings.map(({ categories }) => categories.join());
  return others.every((categories) => categories === first) ? undefined : 'must have the same categories in each class';
});

/** Without classes, the one encoding is saved by itself, as format version 1 has it. */
export const savedTargets: Codec<LearnedTargets> = {
  ...savedEncoding,
  read(value, path) {
    if (isMapping(value) && 'classes' in value) return savedClasses.read(value, path);
    return { encodings: [savedEncoding.read(value, path)] };
  },
  write: ({ classes, encodings }) =>
    classes ? savedClasses.write({ classes, encodings }) : savedEncoding.write(encodings[0]),
};

function meansOf(sums: Float64Array, counts: Float64Array): Float64Array {
  const means = new Float64Array(sums.length);
  for (let position = 0; position < means.length; position++) means[position] = sums[position] / counts[position];
  return means;
}

/** Adds up the folds that pass the test, where taking one from the total would let its labels leak in through rounding. */
function targetsOf(
  isUsed: (fold: number) => boolean,
  measured: CategoryTargets,
  positions: Int32Array,
  size: number,
): Targets {
  const counts = new Float64Array(size);
  const sums = new Float64Array(size);
  let count = 0;
  let sum = 0;
  for (let at = 0; at < positions.length; at++) {
    if (!isUsed(measured.folds[at])) continue;
    counts[positions[at]] += measured.counts[at];
    sums[positions[at]] += measured.sums[at];
    count += measured.counts[at];
    sum += measured.sums[at];
  }
  return { counts, means: meansOf(sums, counts), overallMean: sum / count };
}

export interface CrossFitting {
  readonly folds: number | undefined;
  readonly ordered: boolean | undefined;
}

export function learnEncoding(measured: CategoryTargets, { folds, ordered }: CrossFitting): Encoding {
  const categories = distinctCategories(measured.categories);
  const positions = new CategoryIndex(categories).positionsOfCategories(measured.categories);
  const among = (isUsed: (fold: number) => boolean): Targets =>
    targetsOf(isUsed, measured, positions, categories.length);

  function forFold(own: number): Targets {
    const earlier = ordered ? among((fold) => fold < own) : undefined;
    if (earlier && hasRows(earlier)) return earlier;
    const others = among((fold) => fold !== own);
    if (!hasRows(others)) throw new DataError(`no row outside fold ${own} has a label`, 'leave folds out');
    // With no earlier rows, every category gets the overall mean.
    return earlier ? { ...earlier, overallMean: others.overallMean } : others;
  }

  const outsideFold = folds === undefined ? undefined : Array.from({ length: folds }, (_, fold) => forFold(fold));
  return { categories, ...among(() => true), outsideFold };
}

function hasRows({ counts }: Targets): boolean {
  return counts.some((count) => count > 0);
}

export function smoothedMeans({ counts, means, overallMean }: Targets, smoothing: number): Float64Array {
  const smoothed = new Float64Array(counts.length);
  for (let position = 0; position < counts.length; position++) {
    const count = counts[position];
    const weight = count / (count + smoothing);
    smoothed[position] = count === 0 ? overallMean : weight * means[position] + (1 - weight) * overallMean;
  }
  return smoothed;
}
