import { checked, count, distinctTexts, int, list, maybe, object, oneOf, text } from '../../codecs.ts';
import { quote, UsageError } from '../../errors.ts';
import { lookUp } from '../../runtime/kernels/columns.ts';
import type { Resources } from '../../runtime/resources.ts';
import { numberColumn } from '../../table/columns.ts';
import { Dictionary, lookUpAll } from '../../table/dictionary.ts';
import type { Field } from '../../table/schema.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { firstNearDuplicate, nearMatchText } from '../kit/label-report.ts';
import { beyondSpark, handleInvalid, optional, withDefault } from '../kit/params.ts';
import { fitByAggregate, fixedState } from '../kit/stage.ts';
import { compareLabels, type LabelCount, labelCounts, mostFrequentFirst } from '../statistics/label-counts.ts';
import { UnindexedLabels } from './unindexed-labels.ts';

/** Spark's name for the category that `keep` adds. */
export const UNKNOWN_LABEL = '__unknown';
const NO_INDEX = -1;
/** A column with more labels holds IDs, which are not worth the time to compare. */
const MOST_LABELS_COMPARED = 2000;

export const LABEL_ORDERS = {
  frequencyDesc: mostFrequentFirst,
  frequencyAsc: (a: LabelCount, b: LabelCount) => a.count - b.count || compareLabels(a, b),
  alphabetDesc: (a: LabelCount, b: LabelCount) => compareLabels(b, a),
  alphabetAsc: compareLabels,
};

export const labelOrder = oneOf('frequencyDesc', 'frequencyAsc', 'alphabetDesc', 'alphabetAsc');

interface Pooling {
  readonly minCount?: number;
  readonly maxCategories?: number;
}

function poolsRareLabels({ minCount, maxCategories }: Pooling): boolean {
  return minCount !== undefined || maxCategories !== undefined;
}

function mayHavePooled({ minCount = 1, maxCategories }: Pooling, labelCount: number): boolean {
  return minCount > 1 || labelCount === maxCategories;
}

function splitOffRare(counted: LabelCount[], pooling: Pooling): { common: LabelCount[]; rare: LabelCount[] } {
  if (!poolsRareLabels(pooling)) return { common: counted, rare: [] };
  const { minCount = 0, maxCategories = counted.length } = pooling;
  counted.sort(mostFrequentFirst);
  const commonCount = Math.min(counted.filter((entry) => entry.count >= minCount).length, maxCategories);
  return { common: counted.slice(0, commonCount), rare: counted.slice(commonCount) };
}

/** Spark's indexer learns no label from a number that is NaN. The text `NaN` is a label like any other. */
export function withoutNaN(counted: LabelCount[], { type }: Field): LabelCount[] {
  return type === 'double' || type === 'float' ? counted.filter(({ label }) => label !== 'NaN') : counted;
}

function warnOfNearDuplicates(counted: readonly LabelCount[], { name }: Field, resources: Resources): void {
  if (counted.length > MOST_LABELS_COMPARED) return;
  const match = firstNearDuplicate(counted.map(({ label }) => label));
  if (match) resources.warn(`column ${quote(name)}: ${nearMatchText(match)}, but each gets its own index`);
}

export const stringIndexer = defineColumnStage({
  name: 'StringIndexer',
  summary: 'Number the distinct labels of a column from 0, the commonest first.',
  example: {
    data: 'city\nOslo\nRome\nOslo\nLima',
    params: { inputCol: 'city', outputCol: 'city_index' },
  },
  accepts: ['label'],
  params: {
    stringOrderType: withDefault(
      labelOrder,
      'frequencyDesc',
      'The order of the labels. Equally common ones go by the alphabet.',
    ),
    handleInvalid: handleInvalid('For a null or an unseen label: stop, drop the row, or give it the next index.'),
    labels: beyondSpark(optional(distinctTexts, 'The labels in order, in place of a fit.')),
    labelsArray: beyondSpark(optional(list(distinctTexts), 'The labels of each input column, in place of a fit.')),
    minCount: beyondSpark(optional(int({ min: 1 }), 'Labels seen fewer times share the index that `keep` gives.')),
    maxCategories: beyondSpark(
      optional(int({ min: 1 }), 'Labels past this many of the commonest share that index too.'),
    ),
  },
  // `rare` holds the pooled labels, unless `keep` makes it needless to tell them from unseen ones.
  state: checked(
    object({ labels: distinctTexts, counts: maybe(list(count)), rare: maybe(list(text)) }),
    ({ labels, counts }) =>
      counts && counts.length !== labels.length ? 'must have a count for each label' : undefined,
  ),

  check(params) {
    if (params.labels && params.labelsArray) {
      throw new UsageError('labels and labelsArray are both given', 'keep one of them', ['labelsArray']);
    }
    if ((params.labels || params.labelsArray) && poolsRareLabels(params)) {
      throw new UsageError(
        'minCount and maxCategories need a fit, but the labels are given',
        'leave out one or the other',
      );
    }
  },

  schema({ params, count: columns }, state) {
    const lists = params.labels ? 1 : (params.labelsArray?.length ?? columns);
    if (lists !== columns) {
      const path = [params.labels ? 'labels' : 'labelsArray'];
      throw new UsageError(
        `labels are given for ${lists} of ${columns} columns`,
        'give labelsArray a list for each',
        path,
      );
    }
    if (!state) return { type: 'double', awaitsFit: true };
    const hasExtra = params.handleInvalid === 'keep' || poolsRareLabels(params);
    const labels = hasExtra ? [...state.labels, UNKNOWN_LABEL] : state.labels;
    return { type: 'double', categories: { count: labels.length, labels } };
  },

  fit({ params, position, input }) {
    const labels = params.labels ?? params.labelsArray?.[position];
    if (labels) return fixedState({ labels });
    return fitByAggregate(labelCounts, (counted, resources) => {
      const { common, rare } = splitOffRare(withoutNaN(counted, input), params);
      if (common.length + rare.length === 0 && params.handleInvalid !== 'error') {
        resources.warn(`column ${quote(input.name)} has no labels to learn, so every later label is unseen`);
      }
      common.sort(LABEL_ORDERS[params.stringOrderType]);
      warnOfNearDuplicates(common, input, resources);
      const needsRare = rare.length > 0 && params.handleInvalid !== 'keep';
      return {
        labels: common.map((entry) => entry.label),
        counts: common.map((entry) => entry.count),
        rare: needsRare ? rare.map((entry) => entry.label) : undefined,
      };
    });
  },

  transform({ params, input }, { labels, rare = [] }) {
    const known = Dictionary.of(labels.concat(rare));
    const extraIndex = labels.length;
    const hasUnlistedRare = params.handleInvalid === 'keep' && mayHavePooled(params, labels.length);
    const reporter = new UnindexedLabels(input, labels, hasUnlistedRare);
    return (column, rows) => {
      const { codes } = column;
      const indexOfCode = lookUpAll(known, column.dictionary);
      // The first entry is for a null.
      const table = new Float64Array(indexOfCode.length + 1).fill(NO_INDEX);
      for (let code = 0; code < indexOfCode.length; code++) {
        if (indexOfCode[code] < extraIndex) table[code + 1] = indexOfCode[code];
      }
      const { values: indices, hasSentinel: lacksIndex } = lookUp(codes, table, NO_INDEX);
      if (!lacksIndex) return numberColumn(indices);
      const count = reporter.counter(column, rows);
      for (let row = 0; row < codes.length; row++) {
        if (indices[row] !== NO_INDEX) continue;
        indices[row] = extraIndex;
        const code = codes[row];
        const isRare = code >= 0 && indexOfCode[code] >= extraIndex;
        if (!isRare && params.handleInvalid === 'error') throw reporter.error(column, row);
        if (!isRare && params.handleInvalid === 'skip') rows.skip(row);
        if (code >= 0) count(code, isRare);
      }
      return numberColumn(indices);
    };
  },

  summaryTables: ({ input }, { labels, counts }) => [
    {
      title: input.name,
      columns: ['index', 'label', 'rows'],
      rows: labels.map((label, index) => [index, label, counts?.[index] ?? null]),
      bars: 'rows',
    },
  ],
});
