import { checked, double, doubles, object } from '../../codecs.ts';
import { UsageError } from '../../errors.ts';
import { rescaleBlock } from '../../runtime/kernels/number-blocks.ts';
import { rescaleColumn } from '../../runtime/kernels/number-columns.ts';
import { numberColumn } from '../../table/columns.ts';
import { rescaledVector } from '../../table/slots.ts';
import type { Owned } from '../../typed-arrays.ts';
import { defineVectorStage } from '../kit/define-vector.ts';
import { withDefault } from '../kit/params.ts';
import { type BlockTransform, fitByAggregate, type SlotsTransform } from '../kit/stage.ts';
import { slotFindings } from '../kit/summary-tables.ts';
import { slotMinMax } from '../statistics/min-max.ts';
import { warnOfMinMax } from './fit-warnings.ts';
import { keepsSparse, mapSlots, type ValueMap } from './slot-maps.ts';

interface Original {
  readonly originalMin: Owned<Float64Array>;
  readonly originalMax: Owned<Float64Array>;
}

interface Target {
  readonly min: number;
  readonly max: number;
}

/** 0 for a constant slot. */
function factorsFor({ min, max }: Target, { originalMin, originalMax }: Original): Float64Array {
  return originalMax.map((highest, slot) => {
    const range = highest - originalMin[slot];
    return range === 0 ? 0 : (max - min) / range;
  });
}

/** What a constant slot becomes. */
function atMiddle(values: Float64Array, { min, max }: Target): Float64Array {
  return values.map((value) => (Number.isNaN(value) ? value : (min + max) / 2));
}

function rescalingBlock(target: Target, original: Original): BlockTransform {
  const factors = factorsFor(target, original);
  const constantSlots = [...factors.keys()].filter((slot) => factors[slot] === 0);
  return (block) => {
    const rescaled = rescaleBlock(block, original.originalMin, factors, target.min);
    for (const slot of constantSlots) {
      const start = slot * block.rows;
      rescaled.values.set(atMiddle(block.values.subarray(start, start + block.rows), target), start);
    }
    return rescaled;
  };
}

function rescalingColumns(target: Target, original: Original): SlotsTransform {
  const factors = factorsFor(target, original);
  const rescaled = (values: Float64Array, slot: number): Float64Array => {
    if (factors[slot] === 0) return atMiddle(values, target);
    return rescaleColumn(values, original.originalMin[slot], factors[slot], target.min);
  };
  return (columns) => columns.map(({ values, nulls }, slot) => numberColumn(rescaled(values, slot), nulls));
}

function rescaling(target: Target, original: Original): ValueMap {
  const { min, max } = target;
  const { originalMin } = original;
  const middle = (min + max) / 2;
  const factors = factorsFor(target, original);
  return (values, slots) => {
    for (let at = 0; at < values.length; at++) {
      const slot = slots[at];
      if (factors[slot] !== 0) values[at] = (values[at] - originalMin[slot]) * factors[slot] + min;
      else if (!Number.isNaN(values[at])) values[at] = middle;
    }
  };
}

export const minMaxScaler = defineVectorStage({
  name: 'MinMaxScaler',
  summary: "Map each slot's range onto [min, max]. A constant slot lands in the middle.",
  example: {
    data: 'age,income\n20,30000\n40,50000\n60,35000',
    params: { inputCols: ['age', 'income'] },
  },
  slotToSlot: 'independent',
  params: {
    min: withDefault(double(), 0, 'What the least value of the fit becomes. New data may fall below it.'),
    max: withDefault(double(), 1, 'What the greatest value of the fit becomes. New data may rise above it.'),
  },
  state: checked(object({ originalMin: doubles, originalMax: doubles }), ({ originalMin, originalMax }) => {
    return originalMin.length === originalMax.length ? undefined : 'must have as many minimums as maximums';
  }),

  check({ min, max }) {
    if (!(min < max))
      throw new UsageError(`min is ${min}, which is not below max, ${max}`, 'give a smaller min, or a larger max', [
        'min',
      ]);
  },

  inputSize: (state) => state.originalMin.length,

  schema: ({ params, input }, state) => ({
    ...rescaledVector(input, state?.originalMin.length),
    sparse: input.sparse && state && keepsSparse(state.originalMin.length, rescaling(params, state)),
  }),

  fit: (context) =>
    fitByAggregate(slotMinMax, (extremes, resources) => {
      warnOfMinMax(context, resources, extremes);
      return { originalMin: extremes.min, originalMax: extremes.max };
    }),

  transform: ({ params }, state) => mapSlots(state.originalMin.length, rescaling(params, state)),
  transformSlots: ({ params }, state) => rescalingColumns(params, state),
  transformBlock: ({ params }, state) => rescalingBlock(params, state),
  summaryTables: ({ input }, state) => [slotFindings(input, { min: state.originalMin, max: state.originalMax })],
});
