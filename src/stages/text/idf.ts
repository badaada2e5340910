// IDF: weights term counts by inverse document frequency.
import { checked, count, doubles, int, object } from '../../codecs.ts';
import { countPositive } from '../../runtime/kernels/columns.ts';
import type { VectorColumn } from '../../table/columns.ts';
import { rescaledVector } from '../../table/slots.ts';
import { gather } from '../../table/take.ts';
import type { Owned } from '../../typed-arrays.ts';
import { defineVectorStage } from '../kit/define-vector.ts';
import { withDefault } from '../kit/params.ts';
import { type Aggregator, fitByAggregate } from '../kit/stage.ts';
import { slotFindings } from '../kit/summary-tables.ts';
import { scaleSlots } from '../scaling/slot-maps.ts';
import { layOutSlots } from '../statistics/slot-layout.ts';

interface Frequencies {
  readonly numDocs: number;
  /** For each slot, the rows in which it is above zero. */
  readonly docFreq: Owned<Float64Array>;
}

/** The document frequencies of one batch: the slots that are above zero in some row, and in how many rows. */
interface PartialFrequencies {
  readonly size: number;
  readonly rows: number;
  readonly slots: Int32Array;
  readonly counts: Int32Array;
}

function countRowsBySlot(vectors: VectorColumn): PartialFrequencies {
  const { values, missing, size, length } = vectors;
  const { layout, positions } = layOutSlots(vectors);
  const found = countPositive(values, positions, missing, layout.width);
  const slots = layout.slots ? gather(layout.slots, found.positions) : found.positions;
  return { size, rows: length, slots, counts: found.counts };
}

const documentFrequencies: Aggregator<VectorColumn, PartialFrequencies, Frequencies> = {
  partial: countRowsBySlot,
  accumulator() {
    let numDocs = 0;
    let docFreq = new Float64Array(0);
    return {
      add({ size, rows, slots, counts }) {
        if (numDocs === 0) docFreq = new Float64Array(size);
        numDocs += rows;
        for (let at = 0; at < slots.length; at++) docFreq[slots[at]] += counts[at];
      },
      total: () => ({ numDocs, docFreq }),
    };
  },
};

export function inverseFrequencies({ numDocs, docFreq }: Frequencies, minDocFreq: number): Float64Array {
  return docFreq.map((frequency) => (frequency >= minDocFreq ? Math.log((numDocs + 1) / (frequency + 1)) : 0));
}

export const idf = defineVectorStage({
  name: 'IDF',
  summary: 'Weight term counts down by how many rows have the term: log((rows + 1) / (rows with it + 1)).',
  example: {
    data: 'counts\n"[1.0,2.0,0.0]"\n"[1.0,0.0,0.0]"\n"[1.0,1.0,3.0]"',
    params: { inputCol: 'counts', outputCol: 'features' },
  },
  slotToSlot: 'independent',
  params: {
    minDocFreq: withDefault(int({ min: 0 }), 0, 'A term in fewer rows than this gets the weight 0.'),
  },
  state: checked(object({ numDocs: count, docFreq: doubles }), ({ numDocs, docFreq }) => {
    const areCounts = docFreq.every(
      (frequency) => Number.isInteger(frequency) && frequency >= 0 && frequency <= numDocs,
    );
    return areCounts ? undefined : 'must have a docFreq of whole numbers from 0 to numDocs';
  }),
  inputSize: (state) => state.docFreq.length,
  schema: ({ input }, state) => rescaledVector(input, state?.docFreq.length),
  fit: () => fitByAggregate(documentFrequencies, (frequencies) => frequencies),

  transform({ params }, state) {
    const weights = inverseFrequencies(state, params.minDocFreq);
    return (vectors) => scaleSlots(vectors, weights);
  },

  summaryTables({ params, input }, state) {
    const measures = { rows: state.docFreq, idf: inverseFrequencies(state, params.minDocFreq) };
    return [{ ...slotFindings(input, measures, (slot) => state.docFreq[slot] > 0), bars: 'rows' }];
  },
});
