import { double, oneOf } from '../../codecs.ts';
import { UsageError } from '../../errors.ts';
import { defineVectorStage } from '../kit/define-vector.ts';
import { optional, withDefault } from '../kit/params.ts';
import { chiSquaredTest } from './chi-squared-test.ts';
import { anovaTest, regressionTest } from './f-tests.ts';
import {
  givenSelection,
  SELECTION_MODES,
  SELECTOR,
  type SlotTest,
  selectByPValue,
  selectedFeatures,
} from './selector.ts';

const kind = oneOf('categorical', 'continuous');

const DEFAULT_THRESHOLDS = { numTopFeatures: 50, percentile: 0.1, fpr: 0.05, fdr: 0.05, fwe: 0.05 };

function testFor({ featureType, labelType }: { featureType?: string; labelType?: string }): SlotTest {
  if (featureType === undefined || labelType === undefined) {
    throw new UsageError('featureType and labelType are both needed', 'give each as categorical or continuous');
  }
  if (featureType === 'continuous') return labelType === 'continuous' ? regressionTest : anovaTest;
  if (labelType === 'categorical') return chiSquaredTest;
  const message = 'there is no test for featureType "categorical" with labelType "continuous"';
  throw new UsageError(message, 'put the label in buckets first', ['labelType']);
}

export const univariateFeatureSelector = defineVectorStage({
  ...SELECTOR,
  name: 'UnivariateFeatureSelector',
  summary: 'Keep the slots that depend most on the label, by the chi-squared test, ANOVA or the F test.',
  example: {
    data: 'features,label\n"[5.1,1.4]",0\n"[4.9,1.3]",0\n"[5.0,4.7]",1\n"[5.2,4.5]",1',
    params: { outputCol: 'chosen', featureType: 'continuous', labelType: 'categorical', selectionThreshold: 1 },
  },
  needsLabel: (params) => params.selectedFeatures === undefined,
  params: {
    featureType: optional(kind, 'What the slots hold. Categorical slots get the chi-squared test.'),
    labelType: optional(
      kind,
      'Continuous slots get ANOVA for a categorical label, and the F test for a continuous one.',
    ),
    selectionMode: withDefault(
      oneOf(...SELECTION_MODES),
      'numTopFeatures',
      'Keep a number or a share of the slots, or bound the false positive, false discovery or family-wise error rate.',
    ),
    selectionThreshold: optional(double({ min: 0 }), 'The number, share or rate. The defaults are 50, 0.1 and 0.05.'),
    selectedFeatures,
  },

  check(params) {
    if (!params.selectedFeatures) testFor(params);
    const { selectionMode: mode, selectionThreshold: threshold = DEFAULT_THRESHOLDS[mode] } = params;
    const isCount = mode === 'numTopFeatures';
    if (isCount ? Number.isInteger(threshold) && threshold >= 1 : threshold <= 1) return;
    const needed = isCount ? 'a whole number of at least 1' : 'from 0 to 1';
    const message = `selectionThreshold must be ${needed} for ${mode}, not ${threshold}`;
    throw new UsageError(message, undefined, ['selectionThreshold']);
  },

  fit({ params, input, label }) {
    if (params.selectedFeatures) return givenSelection(params.selectedFeatures);
    const { selectionMode: mode, selectionThreshold: threshold = DEFAULT_THRESHOLDS[mode] } = params;
    return testFor(params)(input, label?.name ?? 'label', selectByPValue(mode, threshold));
  },
});
