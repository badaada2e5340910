import { boolean, checked, count, object } from '../../codecs.ts';
import { DataError } from '../../errors.ts';
import { countNulls, type DictionaryColumn, numberColumn } from '../../table/columns.ts';
import { findLabels, labelStrings, takeLabels } from '../../table/label-table.ts';
import { stringAt } from '../../table/text.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { countList, distinctLabels } from '../kit/label-codecs.ts';
import { withDefault } from '../kit/params.ts';
import { type Aggregator, fitByAggregate } from '../kit/stage.ts';
import {
  type CountedText,
  codesWhere,
  countAndHash,
  labelCountAccumulator,
  orderLabels,
  takeCounts,
} from '../statistics/label-counts.ts';

const STATE = checked(object({ labels: distinctLabels, counts: countList, nulls: count }), (state) => {
  if (state.counts.length !== state.labels.length) return 'must have a count for each label';
  return rowsCounted(state) > 0 ? undefined : 'must count at least one row';
});

interface CountedWithNulls extends CountedText {
  readonly nulls: number;
}

const labelAndNullCounts: Aggregator<DictionaryColumn, CountedWithNulls, CountedWithNulls> = {
  partial: (column) => ({ ...countAndHash(column), nulls: countNulls(column) }),
  accumulator() {
    const labels = labelCountAccumulator();
    let nulls = 0;
    return {
      add(part, firstRow) {
        labels.add(part, firstRow);
        nulls += part.nulls;
      },
      total: () => ({ ...labels.total(), nulls }),
      byteCount: labels.byteCount,
    };
  },
};

export function rowsCounted({ counts, nulls }: { counts: Float64Array; nulls: number }): number {
  return counts.reduce((sum, rows) => sum + rows, nulls);
}

export const frequencyEncoder = defineColumnStage({
  name: 'FrequencyEncoder',
  summary: 'Replace each label by how often the fit saw it. A null is a label too, and an unseen one gets 0.',
  beyondSpark: true,
  example: {
    data: 'city\nOslo\nRome\nOslo\nLima',
    params: { inputCol: 'city', outputCol: 'city_share' },
  },
  accepts: ['label'],
  params: {
    normalize: withDefault(boolean, true, "Give the label's share of the rows, in place of their number."),
  },
  state: STATE,
  schema: () => ({ type: 'double' }),

  fit: () =>
    fitByAggregate(labelAndNullCounts, (counted) => {
      if (rowsCounted(counted) === 0) throw new DataError('there are no rows to count', 'fit on data that has rows');
      const codes = codesWhere(counted.text.length, () => true);
      const ordered = orderLabels(counted, codes, 'frequencyDesc');
      const labels = takeLabels(counted.text, ordered);
      return { labels, counts: takeCounts(counted.counts, ordered), nulls: counted.nulls };
    }),

  transform({ params, input }, state) {
    const { labels, counts, nulls } = state;
    const divisor = params.normalize ? rowsCounted(state) : 1;
    return ({ codes, dictionary }, rows) => {
      const indexOfCode = findLabels(labels, dictionary);
      const encoded = new Float64Array(codes.length);
      for (let row = 0; row < codes.length; row++) {
        const code = codes[row];
        if (code < 0) encoded[row] = nulls / divisor;
        else if (indexOfCode[code] >= 0) encoded[row] = counts[indexOfCode[code]] / divisor;
        else rows.countUnseen(input.name, () => stringAt(dictionary, code));
      }
      return numberColumn(encoded);
    };
  },

  summaryTables({ input }, { labels, counts, nulls }) {
    const rows = labelStrings(labels).map((label, index): [string | null, number] => [label, counts[index]]);
    if (nulls > 0) rows.push([null, nulls]);
    return [{ title: input.name, columns: ['label', 'rows'], rows, bars: 'rows' }];
  },
});
