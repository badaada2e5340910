// The Spark adapter of FrequencyEncoder: a StringIndexer finds each label, and SQL looks up its count.
import { rowsCounted } from '../../stages/categories/frequency-encoder.ts';
import { columnMappingsOf, labelSql } from '../rewrite/each-column.ts';
import { asDouble, sqlDouble, sqlName } from '../rewrite/sql-text.ts';
import type { Adapters } from './adapter.ts';
import { countLabels, finishFit, fitEachColumn } from './fit.ts';

/** Spark parses one long string much sooner than as many numbers, and splits it only once. */
function countsSql(counts: Float64Array): string {
  return `split('${[...counts, 0].join(',')}', ',')`;
}

export const FREQUENCY_ENCODER_ADAPTERS = {
  FrequencyEncoder: {
    layout: 'inlined',
    fit: (request) =>
      fitEachColumn(request, async (mapping) => {
        const isNull = `${sqlName(mapping.input.sources[0])} IS NULL`;
        const [[nulls]] = await request.query<[number]>(`SELECT count_if(${isNull}) FROM __THIS__`);
        return finishFit(request, mapping, { ...(await countLabels(request, mapping)), nulls });
      }),
    rewrite(step, builder) {
      const { params, state } = step.record;
      for (const { input, output, position } of columnMappingsOf(step)) {
        const { labels, counts, nulls } = state[position];
        const [label, index] = [builder.prepare(labelSql(input)), builder.tempColumn()];
        builder.add('StringIndexer', { inputCol: label, outputCol: index, handleInvalid: 'keep' }, [{ labels }]);
        const count = asDouble(`${countsSql(counts)}[CAST(${sqlName(index)} AS INT)]`);
        const divisor = sqlDouble(params.normalize ? rowsCounted(state[position]) : 1);
        builder.compute(output, `if(${sqlName(label)} IS NULL, ${sqlDouble(nulls)}, ${count}) / ${divisor}`);
      }
    },
  },
} satisfies Adapters;
