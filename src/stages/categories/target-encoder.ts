import { boolean, double, int, oneOf } from '../../codecs.ts';
import { DataError, quote, RowError, UsageError } from '../../errors.ts';
import { columnsToRows } from '../../runtime/kernels/transpose.ts';
import type { Resources } from '../../runtime/resources.ts';
import { isNull, type NumberColumn, numberColumn } from '../../table/columns.ts';
import { categoryLabel } from '../../table/label-table.ts';
import { type Field, isNumeric } from '../../table/schema.ts';
import { namedSlot } from '../../table/slots.ts';
import { gather } from '../../table/take.ts';
import { denseVectors } from '../../table/vectors.ts';
import type { BatchRows } from '../kit/batch-rows.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { beyondSpark, optional, withDefault } from '../kit/params.ts';
import { fitByAggregate } from '../kit/stage.ts';
import { type ClassCounts, categoryClasses, targetsOfClasses } from '../statistics/category-classes.ts';
import { CategoryIndex } from '../statistics/category-index.ts';
import { categoryTargets, NULL_CATEGORY } from '../statistics/category-targets.ts';
import { type Encoding, learnEncoding, savedTargets, smoothedMeans, type Targets } from './target-encodings.ts';

const MOST_FOLDS = 100;
const SHOWN_CLASSES = 5;
const LABEL_KINDS = { binary: ['number', 'text'], continuous: ['number'], multiclass: ['label'] } as const;

/** The encoding of each category by its position, and that of any other. */
interface EncodingTable {
  readonly means: Float64Array;
  readonly unseen: number;
}

/** With several tables, row i of the input takes table i mod their number. */
function encodeRows(positions: Int32Array, tables: readonly EncodingTable[], rows: BatchRows): Float64Array {
  if (tables.length === 1 && !positions.includes(-1)) return gather(tables[0].means, positions);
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

function requireLabelledRows(count: number, labelName: string): void {
  if (count === 0)
    throw new DataError(`no row has a label in column ${quote(labelName)}`, 'name another with labelCol');
}

function warnOfUselessEncoding(encoding: Encoding, input: Field, labelName: string, resources: Resources): void {
  const column = `column ${quote(input.name)}`;
  if (!Number.isFinite(encoding.overallMean)) {
    const problem = `holds infinite values, so the encodings of ${column} are not finite`;
    resources.warn(`column ${quote(labelName)} ${problem}; drop those rows first`);
  }
  if (encoding.categories.every((category) => category === NULL_CATEGORY)) {
    resources.warn(`${column} has only missing values, so every later value is unseen; leave it out`);
  }
}

/** The classes that get an encoding. Of two, that is the later one, as it is 1 of 0 and 1. */
function encodedClasses(counts: ClassCounts, isBinary: boolean, label: Field): string[] {
  const byValue = (a: string, b: string): number => Number(a) - Number(b);
  const byCodePoints = (a: string, b: string): number => Buffer.compare(Buffer.from(a), Buffer.from(b));
  const classes = [...counts.keys()].sort(isNumeric(label.type) ? byValue : byCodePoints);
  if (!isBinary) return classes;
  if (classes.length === 2) return classes.slice(1);
  const shown = classes.slice(0, SHOWN_CLASSES).map(quote).join(', ') + (classes.length > SHOWN_CLASSES ? ', …' : '');
  const message = `column ${quote(label.name)} has the classes ${shown}, but a binary label has two`;
  throw new DataError(message, 'set targetType to "multiclass"');
}

/** Whether the label is read as classes, and not as a number. */
export function hasClasses(targetType: string, label: Field): boolean {
  return targetType === 'multiclass' || label.type === 'string';
}

export const targetEncoder = defineColumnStage({
  name: 'TargetEncoder',
  summary: 'Replace each category by the mean label of its rows. Text is indexed first.',
  example: {
    data: 'shop,label\n0,1\n0,0\n1,1\n1,1',
    params: { inputCol: 'shop', outputCol: 'shop_rate' },
  },
  accepts: ['number'],
  labelAccepts: ({ targetType }) => LABEL_KINDS[targetType],
  indexesText: true,
  params: {
    targetType: withDefault(
      oneOf('binary', 'continuous', 'multiclass'),
      'binary',
      'The label is 0 or 1 (or, beyond Spark, one of two texts), any number, or one of several classes (beyond Spark too).',
    ),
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
    ordered: beyondSpark(
      optional(
        boolean,
        "Use only the folds before the row's own, as CatBoost does. Otherwise trees can learn a fold's labels from what it lacks.",
      ),
    ),
  },
  state: savedTargets,

  check({ folds, ordered }) {
    if (ordered && folds === undefined) throw new UsageError('ordered needs folds', 'try folds: 50', ['ordered']);
  },

  schema({ params: { targetType } }, learned) {
    if (targetType !== 'multiclass') {
      if (learned && learned.encodings.length > 1)
        throw new UsageError('state must have one encoding, as targetType says');
      return { type: 'double' };
    }
    if (learned && !learned.classes) throw new UsageError('state must have classes, as targetType says');
    const slots = learned?.classes?.map((name) => namedSlot(name));
    return { type: 'vector', size: slots?.length, slots, valueSlots: true };
  },

  fit({ params: { targetType, folds, ordered }, input, label: given }) {
    const label = given as Field;
    const options = { name: input.name, labelName: label.name, isBinary: targetType === 'binary', folds: folds ?? 1 };
    if (hasClasses(targetType, label)) {
      return fitByAggregate(categoryClasses(options, label), (counts, resources) => {
        requireLabelledRows(counts.size, label.name);
        const classes = encodedClasses(counts, options.isBinary, label);
        const encodings = targetsOfClasses(counts, classes).map((measured) =>
          learnEncoding(measured, { folds, ordered }),
        );
        warnOfUselessEncoding(encodings[0], input, label.name, resources);
        return { classes, encodings };
      });
    }
    return fitByAggregate(categoryTargets(options), (measured, resources) => {
      requireLabelledRows(measured.counts.length, label.name);
      const encoding = learnEncoding(measured, { folds, ordered });
      warnOfUselessEncoding(encoding, input, label.name, resources);
      return { encodings: [encoding] };
    });
  },

  transform({ params: { smoothing, handleInvalid, targetType }, input }, { encodings }) {
    const index = new CategoryIndex(encodings[0].categories);
    const tableOf = (targets: Targets) => ({ means: smoothedMeans(targets, smoothing), unseen: targets.overallMean });
    const wholeTables = encodings.map((encoding) => [tableOf(encoding)]);
    const foldTables = encodings.map((encoding, at) => encoding.outsideFold?.map(tableOf) ?? wholeTables[at]);
    return (column, rows) => {
      const positions = index.positionsOfRows(column);
      for (let row = positions.indexOf(-1); row >= 0; row = positions.indexOf(-1, row + 1)) {
        if (handleInvalid === 'error') throw unseenCategory(column, row, input);
        rows.countUnseen(input.name, () => String(categoryAt(column, row, input)));
      }
      const encoded = (rows.isTrainingData ? foldTables : wholeTables).map((each) => encodeRows(positions, each, rows));
      if (targetType !== 'multiclass') return numberColumn(encoded[0]);
      return denseVectors(column.length, encoded.length, columnsToRows(encoded, column.length));
    };
  },

  summaryTables({ params, input }, { classes, encodings }) {
    const [{ categories, counts }] = encodings;
    const means = encodings.map((encoding) => smoothedMeans(encoding, params.smoothing));
    const rows = Array.from(categories, (category, at) => {
      return [categoryName(input, category), counts[at], ...means.map((ofClass) => ofClass[at])];
    });
    const titles = classes?.map((name) => `share of ${name}`) ?? ['encoding'];
    const bars = titles.length === 1 ? titles[0] : undefined;
    return [{ title: input.name, columns: ['category', 'rows', ...titles], rows, bars }];
  },
});
