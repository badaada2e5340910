// The Spark adapters of Word2Vec and PCA.
import { doubles, text } from '../../codecs.ts';
import { UsageError } from '../../errors.ts';
import type { Components } from '../../stages/pca/pca.ts';
import type { WordVectors } from '../../stages/word2vec/word2vec.ts';
import { asStagePerColumn } from '../rewrite/each-column.ts';
import { asVectorStage } from '../rewrite/one-vector.ts';
import { cell, leaf, listOf, matrixCell, matrixLines, oneRow, type SavedLayout, VECTOR } from '../saved/layout.ts';
import type { Adapters } from './adapter.ts';
import { fitStagePerColumn, fitVectorStage } from './fit.ts';

const word2VecLayout: SavedLayout<WordVectors[]> = {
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

const pcaLayout: SavedLayout<Components> = {
  read: ([row]) => ({
    explainedVariance: cell(row, 'explainedVariance', doubles),
    components: matrixLines(row, 'pc', 'columns'),
  }),
  write: ({ components, explainedVariance }) =>
    oneRow([matrixCell('pc', components, 'columns'), ['explainedVariance', VECTOR, [...explainedVariance]]]),
  impliedParams: ({ components }) => ({ k: components.length }),
};

export const EMBEDDING_ADAPTERS = {
  Word2Vec: {
    layout: word2VecLayout,
    fit: fitStagePerColumn,
    rewrite: asStagePerColumn,
    likelyInputType: 'array<string>',
  },
  PCA: { layout: pcaLayout, fit: fitVectorStage, rewrite: asVectorStage },
} satisfies Adapters;
