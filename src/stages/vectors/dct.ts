import { boolean } from '../../codecs.ts';
import { quote, RowError } from '../../errors.ts';
import type { CosineTransform } from '../../math/cosine-transform.ts';
import { sizeAt, toDense } from '../../table/vectors.ts';
import { defineVectorStage } from '../kit/define-vector.ts';
import { withDefault } from '../kit/params.ts';

/** Rows may differ in size, and each size has its own tables. */
const MOST_PLANS_KEPT = 16;

export const dct = defineVectorStage({
  name: 'DCT',
  summary: 'Take the discrete cosine transform of each vector (DCT-II, scaled so that lengths are kept).',
  example: {
    data: 'signal\n"[0.0,1.0,-2.0,3.0]"\n"[-1.0,2.0,4.0,-7.0]"',
    params: { inputCol: 'signal', outputCol: 'spectrum' },
  },
  params: {
    inverse: withDefault(boolean, false, 'Take the inverse transform.'),
  },
  schema: ({ input }) => ({ type: 'vector', size: input.size }),

  async transform({ params, input }) {
    const { planCosineTransform } = await import('../../math/cosine-transform.ts');
    const plans = new Map<number, CosineTransform>();
    const planFor = (size: number): CosineTransform => {
      let plan = plans.get(size);
      if (!plan) {
        if (plans.size === MOST_PLANS_KEPT) plans.clear();
        plan = planCosineTransform(size, params.inverse);
        plans.set(size, plan);
      }
      return plan;
    };
    return (vectors) => {
      const result = toDense(vectors);
      for (let row = 0; row < result.length; row++) {
        const size = sizeAt(result, row);
        if (size === 0) {
          const message = `column ${quote(input.name)} has an empty vector`;
          throw new RowError(row, message, 'drop such rows with VectorSizeHint');
        }
        planFor(size)(result.values, result.offsets[row]);
      }
      return result;
    };
  },
});
