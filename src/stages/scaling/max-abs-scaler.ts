import { object } from '../../codecs.ts';
import { rescaledVector } from '../../table/slots.ts';
import { defineVectorStage } from '../kit/define-vector.ts';
import { fitByAggregate } from '../kit/stage.ts';
import { slotFindings } from '../kit/summary-tables.ts';
import { slotMinMax } from '../statistics/min-max.ts';
import { warnOfMinMax } from './fit-warnings.ts';
import { scaleBlock, scaleColumns, scaleSlots, spreads } from './slot-maps.ts';

/** A slot that the fit saw only as zero is left as it is. */
function factorsFor(maxAbs: Float64Array): Float64Array {
  return maxAbs.map((largest) => (largest === 0 ? 1 : 1 / largest));
}

export const maxAbsScaler = defineVectorStage({
  name: 'MaxAbsScaler',
  summary: 'Scale each slot into [-1, 1], keeping zeros.',
  example: {
    data: 'gain,volume\n-4,10\n2,0\n1,40',
    params: { inputCols: ['gain', 'volume'] },
  },
  slotToSlot: 'independent',
  params: {},
  state: object({ maxAbs: spreads }),
  inputSize: (state) => state.maxAbs.length,
  schema: ({ input }, state) => rescaledVector(input, state?.maxAbs.length),

  fit: (context) =>
    fitByAggregate(slotMinMax, ({ min, max }, resources) => {
      warnOfMinMax(context, resources, { min, max });
      return { maxAbs: max.map((highest, slot) => Math.max(Math.abs(highest), Math.abs(min[slot]))) };
    }),

  transform(_context, { maxAbs }) {
    const factors = factorsFor(maxAbs);
    return (vectors) => scaleSlots(vectors, factors);
  },

  transformSlots: (_context, { maxAbs }) => scaleColumns(factorsFor(maxAbs)),
  transformBlock: (_context, { maxAbs }) => scaleBlock(factorsFor(maxAbs)),

  summaryTables: ({ input }, { maxAbs }) => [slotFindings(input, { maxAbs })],
});
