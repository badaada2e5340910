// The data of the models that treat each column on its own, and so have a state for each.

import { count, double, doubles, list, text } from '../../codecs.ts';
import { UsageError } from '../../errors.ts';
import type { StructValue } from '../../formats/parquet/nested-values.ts';
import type { WordVectors } from '../../stages/word2vec/word2vec.ts';
import { cell, inputsOf, leaf, listOf, oneRow, type SavedLayout } from './layout.ts';

const TEXTS = listOf(leaf('string'));

export const stringIndexer: SavedLayout<{ labels: string[] }[]> = {
  read: ([row]) => cell(row, 'labelsArray', list(list(text))).map((labels) => ({ labels })),
  write: (states) => oneRow([['labelsArray', listOf(TEXTS), states.map(({ labels }) => labels)]]),
};

const oneHotEncoder: SavedLayout<{ categories: number }[]> = {
  read: ([row]) => cell(row, 'categorySizes', list(count)).map((categories) => ({ categories })),
  write: (states) => oneRow([['categorySizes', listOf(leaf('int')), states.map(({ categories }) => categories)]]),
};

const countVectorizer: SavedLayout<{ vocabulary: string[] }[]> = {
  read: ([row]) => [{ vocabulary: cell(row, 'vocabulary', list(text)) }],
  write: ([{ vocabulary }]) => oneRow([['vocabulary', TEXTS, vocabulary]]),
};

const imputer: SavedLayout<{ surrogate: number }[]> = {
  read: ([row], params) => inputsOf(params).map((name) => ({ surrogate: cell(row, name, double()) })),
  write(states, params) {
    const surrogates = new Map(inputsOf(params).map((name, at) => [name, states[at].surrogate]));
    return oneRow([...surrogates].map(([name, surrogate]) => [name, leaf('double'), surrogate]));
  },
};

const word2Vec: SavedLayout<WordVectors[]> = {
  read(rows) {
    const size = cell(rows[0], 'vector', doubles).length;
    const vectors = new Float32Array(rows.length * size);
    for (const [at, row] of rows.entries()) {
      const vector = cell(row, 'vector', doubles);
      if (vector.length !== size) throw new UsageError('data.vector must have one size for all words');
      vectors.set(vector, at * size);
    }
    return [{ vocabulary: rows.map((row) => cell(row, 'word', text)), vectors }];
  },
  write([{ vocabulary, vectors }]) {
    const size = vectors.length / vocabulary.length;
    return {
      columns: [
        { name: 'word', columnType: leaf('string') },
        { name: 'vector', columnType: listOf(leaf('float')) },
      ],
      rows: vocabulary.map((word, at) => ({ word, vector: [...vectors.subarray(at * size, (at + 1) * size)] })),
    };
  },
  impliedParams: ([{ vocabulary, vectors }]) => ({ vectorSize: vectors.length / vocabulary.length }),
};

interface Encoding {
  readonly categories: Float64Array;
  readonly counts: Float64Array;
  readonly means: Float64Array;
  readonly overallMean: number;
}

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

const targetEncoder: SavedLayout<Encoding[]> = {
  read(rows, { targetType }) {
    const ordered = rows.toSorted((a, b) => cell(a, 'index', count) - cell(b, 'index', count));
    return ordered.map((row) => readEncoding(row, targetType === 'binary'));
  },
  write: (states, { targetType }) => ({
    columns: [
      { name: 'index', columnType: leaf('int') },
      ...['categories', 'counts', 'stats'].map((name) => ({ name, columnType: listOf(leaf('double')) })),
    ],
    rows: states.map((encoding, index) => encodingRow(encoding, index, targetType === 'binary')),
  }),
};

export const COLUMN_LAYOUTS: Record<string, SavedLayout> = {
  StringIndexer: stringIndexer,
  OneHotEncoder: oneHotEncoder,
  CountVectorizer: countVectorizer,
  Imputer: imputer,
  Word2Vec: word2Vec,
  TargetEncoder: targetEncoder,
};
