import { type Codec, checked, distinctTexts, int, list, maybe, object, oneOf } from '../../codecs.ts';
import { quote, UsageError } from '../../errors.ts';
import { lookUp } from '../../runtime/kernels/columns.ts';
import type { Resources } from '../../runtime/resources.ts';
import { numberColumn } from '../../table/columns.ts';
import {
  findLabels,
  type LabelTable,
  labelStrings,
  labelTableOf,
  TableLabels,
  takeLabels,
} from '../../table/label-table.ts';
import type { Field } from '../../table/schema.ts';
import { stringAt } from '../../table/text.ts';
import { withDecimalSpellings } from '../kit/decimal-inputs.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { anyLabels, countList, distinctLabels } from '../kit/label-codecs.ts';
import { firstNearDuplicate, nearMatchText } from '../kit/label-report.ts';
import { beyondSpark, handleInvalid, optional, withDefault } from '../kit/params.ts';
import { fitByAggregate, fixedState } from '../kit/stage.ts';
import {
  type CountedText,
  codesWhere,
  indicesByFitCodes,
  labelCounts,
  orderLabels,
  positionsOfCodes,
  releaseCounted,
  takeCounts,
} from '../statistics/label-counts.ts';
import { UnindexedLabels } from './unindexed-labels.ts';

/** Spark's name for the category that `keep` adds. */
export const UNKNOWN_LABEL = '__unknown';
/** What `findLabels` gives for an unknown label. */
const NO_INDEX = -1;
/** A column with more labels holds IDs, which are not worth the time to compare. */
const MOST_LABELS_COMPARED = 2000;

export const labelOrder = oneOf('frequencyDesc', 'frequencyAsc', 'alphabetDesc', 'alphabetAsc');

interface IndexedLabels {
  readonly labels: LabelTable;
  readonly counts?: Float64Array;
  /** The pooled labels, unless `keep` makes it needless to tell them from unseen ones. */
  readonly rare?: LabelTable;
  /** By the code that the fit gave a label. Only the training rows use it, so it is not saved. */
  readonly indexOfFitCode?: Int32Array;
}

const savedLabels: Codec<IndexedLabels> = checked(
  object({ labels: distinctLabels, counts: maybe(countList), rare: maybe(anyLabels) }),
  ({ labels, counts }) => (counts && counts.length !== labels.length ? 'must have a count for each label' : undefined),
);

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

/** Both lists are of codes. The rare ones come the commonest first. */
function splitOffRare(
  counted: CountedText,
  codes: Int32Array,
  pooling: Pooling,
): { common: Int32Array; rare: Int32Array } {
  if (!poolsRareLabels(pooling)) return { common: codes, rare: new Int32Array(0) };
  const { minCount = 0, maxCategories = codes.length } = pooling;
  const ranked = orderLabels(counted, codes, 'frequencyDesc');
  const firstRare = ranked.findIndex((code, rank) => rank >= maxCategories || counted.counts[code] < minCount);
  const commonCount = firstRare < 0 ? ranked.length : firstRare;
  return { common: ranked.subarray(0, commonCount), rare: ranked.subarray(commonCount) };
}

/** Spark's indexer learns no label from a number that is NaN. The text `NaN` is a label like any other. */
export function codesWithoutNaN({ text }: CountedText, { type }: Field): Int32Array {
  const hasNaN = type === 'double' || type === 'float';
  const isNaNLabel = (code: number): boolean =>
    text.ends[code] - text.starts[code] === 'NaN'.length && stringAt(text, code) === 'NaN';
  return codesWhere(text.length, (code) => !hasNaN || !isNaNLabel(code));
}

function warnOfNearDuplicates(labels: LabelTable, { name }: Field, resources: Resources): void {
  if (labels.length > MOST_LABELS_COMPARED) return;
  const match = firstNearDuplicate(labelStrings(labels));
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
  state: savedLabels,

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
    const labels = new TableLabels(state.labels, hasExtra ? UNKNOWN_LABEL : undefined);
    return { type: 'double', categories: { count: labels.length, labels } };
  },

  fit({ params, position, input }) {
    const given = params.labels ?? params.labelsArray?.[position];
    if (given) return fixedState({ labels: labelTableOf(given) });
    return fitByAggregate(labelCounts, (counted, resources) => {
      const { common, rare } = splitOffRare(counted, codesWithoutNaN(counted, input), params);
      if (common.length + rare.length === 0 && params.handleInvalid !== 'error') {
        resources.warn(`column ${quote(input.name)} has no labels to learn, so every later label is unseen`);
      }
      const ordered = orderLabels(counted, common, params.stringOrderType);
      const labels = takeLabels(counted.text, ordered);
      warnOfNearDuplicates(labels, input, resources);
      const needsRare = rare.length > 0 && params.handleInvalid !== 'keep';
      const state = {
        labels,
        counts: takeCounts(counted.counts, ordered),
        rare: needsRare ? takeLabels(counted.text, rare) : undefined,
        indexOfFitCode: positionsOfCodes(ordered, counted.text.length),
      };
      releaseCounted(counted);
      return state;
    });
  },

  transform({ params, input, position }, state) {
    const labels = withDecimalSpellings(state.labels, input);
    const rare = state.rare && withDecimalSpellings(state.rare, input);
    const extraIndex = labels.length;
    const hasUnlistedRare = params.handleInvalid === 'keep' && mayHavePooled(params, labels.length);
    const reporter = new UnindexedLabels(input, labels, hasUnlistedRare);
    return (column, rows) => {
      const { codes } = column;
      const fitCodes = rows.fitCodes?.get(position);
      const indexOfCode =
        fitCodes && state.indexOfFitCode
          ? indicesByFitCodes(column, fitCodes, state.indexOfFitCode)
          : findLabels(labels, column.dictionary);
      // The first entry is for a null.
      const table = new Float64Array(indexOfCode.length + 1);
      table[0] = NO_INDEX;
      for (let code = 0; code < indexOfCode.length; code++) table[code + 1] = indexOfCode[code];
      const { values: indices, hasSentinel: lacksIndex } = lookUp(codes, table, NO_INDEX);
      if (!lacksIndex) return numberColumn(indices);
      const rareCodes = rare && findLabels(rare, column.dictionary);
      const count = reporter.counter(column, rows);
      for (let row = 0; row < codes.length; row++) {
        if (indices[row] !== NO_INDEX) continue;
        indices[row] = extraIndex;
        const code = codes[row];
        const isRare = code >= 0 && rareCodes !== undefined && rareCodes[code] >= 0;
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
      rows: labelStrings(labels).map((label, index) => [index, label, counts?.[index] ?? null]),
      bars: 'rows',
    },
  ],
});
