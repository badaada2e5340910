// The Spark adapter of StringEncoder: SQL makes the n-grams, and four of Spark's stages count, weigh and project them.
import { MOST_SAMPLED_LABELS, sampleOfLabels } from '../../stages/statistics/label-sample.ts';
import { type NGramRange, smoothIdf } from '../../stages/text/char-n-grams.ts';
import { columnMappingsOf, labelSql } from '../rewrite/each-column.ts';
import { sqlString } from '../rewrite/sql-text.ts';
import type { Adapters } from './adapter.ts';
import { countLabels, finishFit, fitEachColumn } from './fit.ts';

function nGramsSql(label: string, { minN, maxN }: NGramRange): string {
  const words = `filter(split(lower(coalesce(${label}, '')), ${sqlString('\\s+')}), word -> word != '')`;
  const padded = `transform(${words}, word -> concat(' ', word, ' '))`;
  const lengths = `sequence(${minN}, least(${maxN}, greatest(${minN}, length(word))))`;
  const ofLength = 'transform(sequence(1, greatest(1, length(word) - n + 1)), i -> substr(word, i, n))';
  return `flatten(transform(${padded}, word -> flatten(transform(${lengths}, n -> ${ofLength}))))`;
}

export const STRING_ENCODER_ADAPTERS = {
  StringEncoder: {
    layout: 'inlined',
    fit: (request) =>
      fitEachColumn(request, async (mapping) => {
        const counted = await countLabels(request, mapping, `ORDER BY hash(label) LIMIT ${MOST_SAMPLED_LABELS}`);
        return finishFit(request, mapping, sampleOfLabels(counted));
      }),
    rewrite(step, builder) {
      const { params, state } = step.record;
      for (const { input, output, position } of columnMappingsOf(step)) {
        const { vocabulary, components } = state[position];
        const grams = builder.prepare(nGramsSql(labelSql(input), params));
        const [counts, weighted, unit] = [builder.tempColumn(), builder.tempColumn(), builder.tempColumn()];
        builder.add('CountVectorizer', { inputCol: grams, outputCol: counts }, [{ vocabulary }]);
        const scalingVec = smoothIdf(state[position]);
        builder.add('ElementwiseProduct', { inputCol: counts, outputCol: weighted, scalingVec });
        builder.add('Normalizer', { inputCol: weighted, outputCol: unit, p: 2 });
        // Spark's PCAModel multiplies without centring, which is just what a truncated SVD needs.
        const padded = Array.from(
          { length: params.k },
          (_, at) => components[at] ?? new Float32Array(vocabulary.length),
        );
        const axes = { components: padded, explainedVariance: new Float64Array(params.k) };
        builder.add('PCA', { inputCol: unit, outputCol: builder.output(output), k: params.k }, axes);
      }
    },
  },
} satisfies Adapters;
