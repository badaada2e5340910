import { double } from '../../codecs.ts';
import { rowRange } from '../../table/take.ts';
import { defineVectorStage } from '../kit/define-vector.ts';
import { withDefault } from '../kit/params.ts';
import { fitByAggregate } from '../kit/stage.ts';
import { slotMoments } from '../statistics/moments.ts';
import { givenSelection, SELECTOR, selectedFeatures } from './selector.ts';

export const varianceThresholdSelector = defineVectorStage({
  ...SELECTOR,
  name: 'VarianceThresholdSelector',
  summary: 'Keep the slots whose sample variance is above a threshold.',
  example: {
    data: 'features\n"[1.0,7.0,0.0]"\n"[2.0,7.0,5.0]"\n"[3.0,7.0,9.0]"',
    params: { outputCol: 'varying' },
  },
  params: {
    varianceThreshold: withDefault(double({ min: 0 }), 0, 'The greatest variance that is dropped. 0 drops constants.'),
    selectedFeatures,
  },

  fit({ params }) {
    if (params.selectedFeatures) return givenSelection(params.selectedFeatures);
    return fitByAggregate(slotMoments, ({ variance }) => {
      const kept = rowRange(0, variance.length).filter((slot) => variance[slot] > params.varianceThreshold);
      return { selectedFeatures: [...kept], scores: variance };
    });
  },
});
