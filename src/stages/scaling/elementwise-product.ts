import { doubles } from '../../codecs.ts';
import { rescaledVector } from '../../table/slots.ts';
import { defineVectorStage } from '../kit/define-vector.ts';
import { required } from '../kit/params.ts';
import { storedForScaling } from '../vectors/spark-storage.ts';
import { scaleSlots } from './slot-maps.ts';

export const elementwiseProduct = defineVectorStage({
  name: 'ElementwiseProduct',
  summary: 'Multiply each slot by a weight of its own.',
  example: {
    data: 'point\n"[1.0,2.0,3.0]"\n"[4.0,5.0,6.0]"',
    params: { inputCol: 'point', outputCol: 'weighted', scalingVec: [0.5, 1, 2] },
  },
  slotToSlot: 'independent',
  params: {
    scalingVec: required(doubles, 'The weight of each slot.'),
  },
  inputSize: (_state, params) => params.scalingVec.length,
  schema: ({ params, input }) => rescaledVector(input, params.scalingVec.length),
  transform({ params, input }) {
    return (vectors) => scaleSlots(storedForScaling(vectors, input, params.scalingVec), params.scalingVec);
  },
});
