// StringEncoder: its parameters, state and transform. The fit is loaded on first use.
import { checked, count, int, list, object, type ValueOf } from '../../codecs.ts';
import { DataError, quote, UsageError } from '../../errors.ts';
import { findLabels, labelAt } from '../../table/label-table.ts';
import { take } from '../../table/take.ts';
import { denseVectors } from '../../table/vectors.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { countList, distinctLabels } from '../kit/label-codecs.ts';
import { allFinite, packedFloats } from '../kit/packed-numbers.ts';
import { type ParamsOf, withDefault } from '../kit/params.ts';
import { fitByAggregate } from '../kit/stage.ts';
import { usedCodes } from '../statistics/label-counts.ts';
import { labelSample } from '../statistics/label-sample.ts';
import { charNGrams, smoothIdf, tfIdfRows } from './char-n-grams.ts';

const SHOWN_N_GRAMS = 6;
const nGramLength = int({ min: 1, max: 8 });

const PARAMS = {
  k: withDefault(int({ min: 1, max: 300 }), 30, 'How many components. Those past the rank of the texts are 0.'),
  minN: withDefault(nGramLength, 3, 'The fewest characters of an n-gram.'),
  maxN: withDefault(nGramLength, 4, 'The most characters of an n-gram.'),
  vocabSize: withDefault(int({ min: 1, max: 2 ** 18 }), 4096, 'The most n-grams to keep: those in the most rows.'),
};

/** A component has a loading for each n-gram. All are scaled alike, so that their variances add up to 1. */
const STATE = checked(
  object({ vocabulary: distinctLabels, docFreq: countList, numDocs: count, components: list(packedFloats, 1) }),
  ({ vocabulary, docFreq, numDocs, components }) => {
    if (vocabulary.length === 0) return 'must have a vocabulary';
    if ([docFreq, ...components].some(({ length }) => length !== vocabulary.length)) {
      return 'must have a docFreq, and a loading in each component, for each n-gram';
    }
    if (docFreq.some((rows) => rows > numDocs)) return 'must have no docFreq above numDocs';
    return components.every(allFinite) ? undefined : 'must have finite components';
  },
);

export type StringEncoderParams = ParamsOf<typeof PARAMS>;
export type StringEncoding = ValueOf<typeof STATE>;

function heaviestNGrams(component: Float32Array, { vocabulary }: StringEncoding): string {
  const terms = [...component.keys()].sort((a, b) => Math.abs(component[b]) - Math.abs(component[a]));
  return terms
    .slice(0, SHOWN_N_GRAMS)
    .map((term) => quote(labelAt(vocabulary, term)))
    .join(', ');
}

export const stringEncoder = defineColumnStage({
  name: 'StringEncoder',
  summary: 'Embed short, messy strings: TF-IDF of character n-grams, reduced to k components. A null gives zeros.',
  beyondSpark: true,
  example: {
    data: 'job\nNurse\nhead nurse\nTruck driver\nbus driver\ndriver',
    params: { inputCol: 'job', outputCol: 'job_vector', k: 2 },
  },
  accepts: ['label'],
  params: PARAMS,
  state: STATE,

  check({ minN, maxN }) {
    if (minN > maxN) throw new UsageError(`minN is ${minN}, which is above maxN, ${maxN}`, 'raise maxN', ['minN']);
  },

  schema({ params: { k } }, state) {
    if (state && state.components.length > k)
      throw new UsageError(`state must have at most ${k} components, as k says`);
    return { type: 'vector', size: k };
  },

  fit: ({ params, input }) =>
    fitByAggregate(labelSample, async (sample, resources) => {
      const { learnEncoding } = await import('./string-encoder-fit.ts');
      const encoding = await learnEncoding(sample, params, resources);
      if (!encoding) throw new DataError(`column ${quote(input.name)} has no text to learn from`, 'leave it out');
      return encoding;
    }),

  async transform({ params }, state) {
    const { projectionOnto } = await import('../../math/linear/projection.ts');
    const project = projectionOnto(state.components);
    const idf = smoothIdf(state);
    const rank = state.components.length;
    return (column) => {
      const used = usedCodes(column);
      const places = new Int32Array(column.dictionary.length);
      for (let place = 0; place < used.length; place++) places[used[place]] = place;
      const grams = charNGrams(take(column.dictionary, used), params);
      const projected = project(tfIdfRows(grams.offsets, findLabels(state.vocabulary, grams.items), idf));
      const values = new Float64Array(column.length * params.k);
      for (let row = 0; row < column.length; row++) {
        if (column.codes[row] < 0) continue;
        const from = places[column.codes[row]] * rank;
        for (let slot = 0; slot < rank; slot++) values[row * params.k + slot] = projected[from + slot];
      }
      return denseVectors(column.length, params.k, values);
    };
  },

  summaryTables({ input }, state) {
    const rows = state.components.map((component, index) => [index, heaviestNGrams(component, state)]);
    return [{ title: input.name, columns: ['component', 'heaviest n-grams'], rows }];
  },
});
