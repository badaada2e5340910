// The starter's stages, in order. Those for numbers come last, as the others add numbers of their own.
import { Draft, type Learner, type StarterStep, type StarterTable } from './draft.ts';
import { addLabelSteps } from './label-steps.ts';
import type { Feature } from './roles.ts';
import { addTimeSteps, calendarPart } from './time-steps.ts';
import { CLIPPED_SHARE, hasInfinities, hasOutliers } from './traits.ts';

/** Knots at the deciles. A trend over time has more turns than most other curves. */
const KNOTS = 11;
const KNOTS_OF_TIME = 30;
const MIN_KNOTS = 3;
const MIN_ROWS_PER_KNOT = 25;
/** More numbers than this are pixels, spectra or the like, which splines would make ten times as many. */
const MAX_EXPANDED_NUMBERS = 200;

function addMissingIndicators(draft: Draft): void {
  const isNaNWhenMissing = ({ role }: Feature): boolean =>
    draft.learner === 'trees' && (role === 'number' || role === 'flag' || role === 'time');
  const inputCols = draft.where((feature) => feature.hasMissing && !isNaNWhenMissing(feature));
  draft.derive('That a value is missing often says something.', 'MissingIndicator', inputCols, 'missing');
}

function addSplines(draft: Draft, reason: string, inputCols: readonly string[], most: number): void {
  const numKnots = Math.max(MIN_KNOTS, Math.min(most, Math.floor(draft.table.rows / MIN_ROWS_PER_KNOT)));
  const params = { knots: 'quantile', numKnots, degree: 1, cumulative: true };
  draft.derive(reason, 'SplineTransformer', inputCols, 'spline', params);
}

function addNumberStepsForLinear(draft: Draft): void {
  const numbers = draft.withRole('number');
  const bounds = { lower: CLIPPED_SHARE, upper: 1 - CLIPPED_SHARE };
  draft.add('A few extreme values would decide the slope: clip them.', 'Winsorizer', draft.where(hasOutliers), bounds);
  const filled = [...numbers, ...draft.toFill];
  draft.add('Numbers: fill missing values with the median.', 'Imputer', filled, { strategy: 'median' });
  const flags = draft.withRole('flag');
  draft.add('True or false: fill missing values with the more frequent.', 'Imputer', flags, { strategy: 'mode' });

  const varied = draft.where(({ role, profile }) => role === 'number' && profile.distinct > 2);
  const expanded = [...(varied.length <= MAX_EXPANDED_NUMBERS ? varied : []), ...draft.toExpand];
  addSplines(draft, 'A line for each interval between quantiles lets the model fit curves.', expanded, KNOTS);
  const trends = draft.withRole('time').length > 0 ? [calendarPart(draft, '*', 'elapsed')] : [];
  addSplines(draft, 'The same for the trend over time.', trends, KNOTS_OF_TIME);

  const scaled = [...numbers, ...draft.toScale];
  draft.add('Centre and scale, so that one penalty suits all numbers.', 'StandardScaler', scaled, { withMean: true });
}

function addAssembler(draft: Draft, outputCol: string): void {
  draft.keep(draft.withRole('number', 'flag', 'vector'));
  const inputCols = [...draft.where(({ name }) => draft.kept.has(name)), ...draft.added];
  if (draft.learner === 'linear') {
    const reason = 'All features in one vector. --expand writes it as named columns.';
    draft.add(reason, 'VectorAssembler', inputCols, { outputCol });
  } else {
    const reason = 'All features in one vector, with NaN for a missing number. --expand writes it as named columns.';
    draft.add(reason, 'VectorAssembler', inputCols, { outputCol, handleInvalid: 'keep' });
  }
}

export function starterSteps(table: StarterTable, learner: Learner, outputCol: string): StarterStep[] {
  const draft = new Draft(table, learner);
  addMissingIndicators(draft);
  addTimeSteps(draft);
  addLabelSteps(draft);
  if (learner === 'linear') {
    addNumberStepsForLinear(draft);
  } else {
    const reason = 'Some learners refuse infinities: clip them to the finite range.';
    draft.add(reason, 'Winsorizer', draft.where(hasInfinities), { lower: 0, upper: 1 });
  }
  addAssembler(draft, outputCol);
  return draft.steps;
}
