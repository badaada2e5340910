import { type Codec, checked, double, doubles, int, object, oneOf } from '../../codecs.ts';
import { DataError, quote, RowError } from '../../errors.ts';
import { isNull, type NumberColumn, numberColumn } from '../../table/columns.ts';
import { categoryLabel } from '../../table/label-table.ts';
import type { Field } from '../../table/schema.ts';
import type { BatchRows } from '../kit/batch-rows.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { beyondSpark, optional, withDefault } from '../kit/params.ts';
import { fitByAggregate } from '../kit/stage.ts';
import { CategoryIndex, distinctCategories } from '../statistics/category-index.ts';
import { type CategoryTargets, categoryTargets, NULL_CATEGORY } from '../statistics/category-targets.ts';

/** The label's count and mean in each category, and its mean over all of them. */
interface Targets {
  readonly counts: Float64Array;
  readonly means: Float64Array;
  readonly overallMean: number;
}

export interface Encoding extends Targets {
  /** In ascending order, so a null comes first. */
  readonly categories: Float64Array;
  /** For each fold, the statistics of the other folds. Only the training rows use them, so they are not saved. */
  readonly outsideFold?: Targets[];
}

const MOST_FOLDS = 100;
/** A fold that holds no row, so that its out-of-fold statistics are those of all the rows. */
const NO_FOLD = -1;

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

function meansOf(sums: Float64Array, counts: Float64Array): Float64Array {
  const means = new Float64Array(sums.length);
  for (let position = 0; position < means.length; position++) means[position] = sums[position] / counts[position];
  return means;
}

/** Adds up the other folds, where taking one from the total would let its labels leak in through rounding. */
function targetsOutside(fold: number, measured: CategoryTargets, positions: Int32Array, size: number): Targets {
  const counts = new Float64Array(size);
  const sums = new Float64Array(size);
  let count = 0;
  let sum = 0;
  for (let at = 0; at < positions.length; at++) {
    if (measured.folds[at] === fold) continue;
    counts[positions[at]] += measured.counts[at];
    sums[positions[at]] += measured.sums[at];
    count += measured.counts[at];
    sum += measured.sums[at];
  }
  if (count === 0) throw new DataError(`no row outside fold ${fold} has a label`, 'leave folds out');
  return { counts, means: meansOf(sums, counts), overallMean: sum / count };
}

function learnEncoding(measured: CategoryTargets, folds: number | undefined): Encoding {
  const categories = distinctCategories(measured.categories);
  const positions = new CategoryIndex(categories).positionsOfCategories(measured.categories);
  const outside = (fold: number): Targets => targetsOutside(fold, measured, positions, categories.length);
  const outsideFold = folds === undefined ? undefined : Array.from({ length: folds }, (_, fold) => outside(fold));
  return { categories, ...outside(NO_FOLD), outsideFold };
}

function smoothedMeans({ counts, means, overallMean }: Targets, smoothing: number): Float64Array {
  const smoothed = new Float64Array(counts.length);
  for (let position = 0; position < counts.length; position++) {
    const count = counts[position];
    const weight = count / (count + smoothing);
    smoothed[position] = count === 0 ? overallMean : weight * means[position] + (1 - weight) * overallMean;
  }
  return smoothed;
}

/** The encoding of each category by its position, and that of any other. */
interface EncodingTable {
  readonly means: Float64Array;
  readonly unseen: number;
}

/** With several tables, row i of the input takes table i mod their number. */
function encodeRows(positions: Int32Array, tables: readonly EncodingTable[], rows: BatchRows): Float64Array {
  const firstRow = rows.firstRow ?? 0;
  const encoded = new Float64Array(positions.length);
  for (let row = 0; row < encoded.length; row++) {
    const table = tables.length === 1 ? tables[0] : tables[(firstRow + rows.originOf(row)) % tables.length];
    encoded[row] = positions[row] < 0 ? table.unseen : table.means[positions[row]];
  }
  return encoded;
}

function categoryName(input: Field, category: number): string | number | null {
  return category === NULL_CATEGORY ? null : (categoryLabel(input.categories?.labels, category) ?? category);
}

function categoryAt(column: NumberColumn, row: number, input: Field): string | number | null {
  const value = column.values[row];
  return isNull(column, row) ? null : (categoryLabel(input.categories?.labels, value) ?? value);
}

function unseenCategory(column: NumberColumn, row: number, input: Field): RowError {
  const name = categoryAt(column, row, input);
  const shown = typeof name === 'string' ? quote(name) : name;
  const message = `column ${quote(input.name)} has ${shown}, which the fit never saw with a label`;
  return new RowError(row, message, 'set handleInvalid to "keep" to go on');
}

export const targetEncoder = defineColumnStage({
  name: 'TargetEncoder',
  summary: 'Replace each category by the mean label of its rows. Text is indexed first.',
  example: {
    data: 'shop,label\n0,1\n0,0\n1,1\n1,1',
    params: { inputCol: 'shop', outputCol: 'shop_rate' },
  },
  accepts: ['number'],
  needsLabel: true,
  indexesText: true,
  params: {
    targetType: withDefault(oneOf('binary', 'continuous'), 'binary', 'Whether the label is 0 or 1, or any number.'),
    smoothing: withDefault(double({ min: 0 }), 0, "How many rows' weight the overall mean has in each category."),
    handleInvalid: withDefault(
      oneOf('error', 'keep'),
      'error',
      'For an unseen category: stop, or give the overall mean.',
    ),
    folds: beyondSpark(
      optional(
        int({ min: 2, max: MOST_FOLDS }),
        '`pipeline run` encodes row i from the rows outside fold i mod `folds`, so that no row sees its own label.',
      ),
    ),
  },
  state: savedEncoding,
  schema: () => ({ type: 'double' }),

  fit({ params: { targetType, folds }, input, label }) {
    const labelName = label?.name ?? 'label';
    const options = { name: input.name, labelName, isBinary: targetType === 'binary', folds: folds ?? 1 };
    return fitByAggregate(categoryTargets(options), (measured, resources) => {
      if (measured.counts.length === 0) {
        throw new DataError(`no row has a label in column ${quote(labelName)}`, 'name another with labelCol');
      }
      const encoding = learnEncoding(measured, folds);
      const column = `column ${quote(input.name)}`;
      if (!Number.isFinite(encoding.overallMean)) {
        const problem = `holds infinite values, so the encodings of ${column} are not finite`;
        resources.warn(`column ${quote(labelName)} ${problem}; drop those rows first`);
      }
      if (encoding.categories.every((category) => category === NULL_CATEGORY)) {
        resources.warn(`${column} has only missing values, so every later value is unseen; leave it out`);
      }
      return encoding;
    });
  },

  transform({ params: { smoothing, handleInvalid }, input }, encoding) {
    const index = new CategoryIndex(encoding.categories);
    const tableOf = (targets: Targets) => ({ means: smoothedMeans(targets, smoothing), unseen: targets.overallMean });
    const wholeTables = [tableOf(encoding)];
    const foldTables = encoding.outsideFold?.map(tableOf) ?? wholeTables;
    return (column, rows) => {
      const positions = index.positionsOfRows(column);
      for (let row = positions.indexOf(-1); row >= 0; row = positions.indexOf(-1, row + 1)) {
        if (handleInvalid === 'error') throw unseenCategory(column, row, input);
        rows.countUnseen(input.name, () => String(categoryAt(column, row, input)));
      }
      return numberColumn(encodeRows(positions, rows.isTrainingData ? foldTables : wholeTables, rows));
    };
  },

  summaryTables({ params, input }, encoding) {
    const encodings = smoothedMeans(encoding, params.smoothing);
    const rows = Array.from(encoding.categories, (category, at) => {
      return [categoryName(input, category), encoding.counts[at], encodings[at]];
    });
    return [{ title: input.name, columns: ['category', 'rows', 'encoding'], rows, bars: 'encoding' }];
  },
});
