// How Spark's TargetEncoderModel saves its statistics: a row for each input column.

import { count, doubles } from '../../codecs.ts';
import { UsageError } from '../../errors.ts';
import type { StructValue } from '../../formats/parquet/nested-values.ts';
import type { Encoding, LearnedTargets } from '../../stages/categories/target-encodings.ts';
import { cell, leaf, listOf, type SavedLayout } from '../saved/layout.ts';

/** Under this category Spark keeps the statistics of all rows. */
const ALL_CATEGORIES = 2 ** 31 - 1;

/** For a binary label Spark's statistic is the count of ones, and for any other the mean. */
function readEncoding(row: StructValue, isBinary: boolean): Encoding {
  const [categories, counts, stats] = ['categories', 'counts', 'stats'].map((name) => cell(row, name, doubles));
  const meanAt = (at: number): number => (isBinary ? stats[at] / counts[at] : stats[at]);
  const overall = categories.indexOf(ALL_CATEGORIES);
  if (overall < 0) throw new UsageError('data.categories lacks the entry for all rows');
  const order = [...categories.keys()].filter((at) => at !== overall).sort((a, b) => categories[a] - categories[b]);
  return {
    categories: Float64Array.from(order, (at) => categories[at]),
    counts: Float64Array.from(order, (at) => counts[at]),
    means: Float64Array.from(order, meanAt),
    overallMean: meanAt(overall),
  };
}

function encodingRow(encoding: Encoding, index: number, isBinary: boolean): StructValue {
  const counts = [...encoding.counts, encoding.counts.reduce((sum, rows) => sum + rows, 0)];
  const means = [...encoding.means, encoding.overallMean];
  const stats = isBinary ? means.map((mean, at) => Math.round(mean * counts[at])) : means;
  return { index, categories: [...encoding.categories, ALL_CATEGORIES], counts, stats };
}

export const targetEncoderLayout: SavedLayout<LearnedTargets[]> = {
  read(rows, { targetType }) {
    const ordered = rows.toSorted((a, b) => cell(a, 'index', count) - cell(b, 'index', count));
    return ordered.map((row) => ({ encodings: [readEncoding(row, targetType === 'binary')] }));
  },
  write: (states, { targetType }) => ({
    columns: [
      { name: 'index', columnType: leaf('int') },
      ...['categories', 'counts', 'stats'].map((name) => ({ name, columnType: listOf(leaf('double')) })),
    ],
    rows: states.map(({ encodings }, index) => encodingRow(encodings[0], index, targetType === 'binary')),
  }),
};
