// Word2Vec: its parameters, state and transform. The training is loaded on first use.
import { checked, count, distinctTexts, double, int, list, long, maybe, object, type ValueOf } from '../../codecs.ts';
import { UsageError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { BulkDictionary } from '../../table/bulk-dictionary.ts';
import type { ListColumn, TextColumn, VectorColumn } from '../../table/columns.ts';
import { textFromStrings } from '../../table/text.ts';
import { denseVectors } from '../../table/vectors.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { allFinite, packedFloats } from '../kit/packed-numbers.ts';
import { type ParamsOf, withDefault } from '../kit/params.ts';
import { fitByAggregate } from '../kit/stage.ts';
import { encodedCorpus } from './corpus.ts';

const PARAMS = {
  vectorSize: withDefault(int({ min: 1, max: LIMITS.denseSlots }), 100, "The slots of each word's vector."),
  windowSize: withDefault(int({ min: 1 }), 5, 'The most words on each side that count as context.'),
  minCount: withDefault(int({ min: 0 }), 5, 'The fewest times that a word must come to get a vector.'),
  maxIter: withDefault(int({ min: 0 }), 1, 'How many times to go through the text.'),
  stepSize: withDefault(double({ above: 0 }), 0.025, 'The rate of learning at the start. It falls evenly to zero.'),
  maxSentenceLength: withDefault(int({ min: 1 }), 1000, 'A longer row is cut into sentences of this many words.'),
  numPartitions: withDefault(int({ min: 1 }), 1, 'Above 8, lets a large text train on that many cores, up to 64.'),
  seed: withDefault(long, -1961189076n, 'The same seed and input give the same vectors, on any number of threads.'),
};

/** `vectors` holds the vector of each word of `vocabulary`, one after another. */
const STATE = checked(
  object({ vocabulary: distinctTexts, counts: maybe(list(count)), vectors: packedFloats }),
  ({ vocabulary, counts, vectors }) => {
    if (vocabulary.length === 0) return 'must have a word';
    if (counts && counts.length !== vocabulary.length) return 'must have a count for each word';
    return allFinite(vectors) ? undefined : 'must have finite vectors';
  },
);

export type Word2VecParams = ParamsOf<typeof PARAMS>;
export type WordVectors = ValueOf<typeof STATE>;

/** As in Spark, a word without a vector adds nothing to the sum but counts in the divisor. */
function averageVectors(rows: ListColumn<TextColumn>, known: BulkDictionary, vectors: Float32Array): VectorColumn {
  const { items, offsets, length } = rows;
  const size = vectors.length / known.size;
  const words = known.find(items);
  const means = new Float64Array(length * size);
  for (let row = 0; row < length; row++) {
    const mean = row * size;
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      if (words[at] < 0) continue;
      const vector = words[at] * size;
      for (let slot = 0; slot < size; slot++) means[mean + slot] += vectors[vector + slot];
    }
    const share = 1 / Math.max(1, offsets[row + 1] - offsets[row]);
    for (let slot = 0; slot < size; slot++) means[mean + slot] *= share;
  }
  return denseVectors(length, size, means);
}

export const word2Vec = defineColumnStage({
  name: 'Word2Vec',
  summary: "Learn a vector for each word from the words around it, and give each row the mean of its words' vectors.",
  example: {
    data: 'words\n"[""wind"",""turns"",""the"",""mill""]"\n"[""water"",""turns"",""the"",""wheel""]"',
    params: { inputCol: 'words', outputCol: 'meaning', vectorSize: 2, minCount: 1 },
  },
  accepts: ['tokens'],
  params: PARAMS,
  state: STATE,

  schema({ params: { vectorSize } }, state) {
    if (state && state.vectors.length !== state.vocabulary.length * vectorSize) {
      throw new UsageError(`state must have a vector of ${vectorSize} slots (vectorSize) for each word`);
    }
    return { type: 'vector', size: vectorSize };
  },

  fit: ({ params }) =>
    fitByAggregate(encodedCorpus, async (corpus, resources) => {
      const { train } = await import('./train.ts');
      return train(corpus, params, resources);
    }),

  transform(_context, { vocabulary, vectors }) {
    const known = new BulkDictionary();
    known.add(textFromStrings(vocabulary));
    return (rows) => averageVectors(rows, known, vectors);
  },

  summaryTables: ({ input }, { vocabulary, counts }) => [
    {
      title: input.name,
      columns: ['word', 'count'],
      rows: vocabulary.map((word, at) => [word, counts?.[at] ?? null]),
      bars: 'count',
    },
  ],
});
