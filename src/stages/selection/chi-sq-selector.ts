import { double, int, oneOf } from '../../codecs.ts';
import { defineVectorStage } from '../kit/define-vector.ts';
import { withDefault } from '../kit/params.ts';
import { chiSquaredTest } from './chi-squared-test.ts';
import { givenSelection, SELECTION_MODES, SELECTOR, selectByPValue, selectedFeatures } from './selector.ts';

const share = double({ min: 0, max: 1 });

export const chiSqSelector = defineVectorStage({
  ...SELECTOR,
  name: 'ChiSqSelector',
  summary: 'Keep the categorical slots that depend most on a categorical label, by the chi-squared test.',
  example: {
    data: 'features,label\n"[0.0,1.0]",1\n"[1.0,1.0]",1\n"[0.0,0.0]",0\n"[1.0,0.0]",0',
    params: { outputCol: 'chosen', numTopFeatures: 1 },
  },
  needsLabel: (params) => params.selectedFeatures === undefined,
  params: {
    selectorType: withDefault(
      oneOf(...SELECTION_MODES),
      'numTopFeatures',
      'Which of the next five parameters chooses.',
    ),
    numTopFeatures: withDefault(int({ min: 1 }), 50, 'Keep this many slots, those with the lowest p-values.'),
    percentile: withDefault(share, 0.1, 'Keep this share of the slots, rounded down.'),
    fpr: withDefault(share, 0.05, 'Keep the slots with a p-value below this.'),
    fdr: withDefault(share, 0.05, 'The false discovery rate to allow, by the method of Benjamini and Hochberg.'),
    fwe: withDefault(share, 0.05, 'Keep the slots with a p-value below this divided by the number of slots.'),
    selectedFeatures,
  },

  fit({ params, input, label }) {
    if (params.selectedFeatures) return givenSelection(params.selectedFeatures);
    const choose = selectByPValue(params.selectorType, params[params.selectorType]);
    return chiSquaredTest(input, label?.name ?? 'label', choose);
  },
});
