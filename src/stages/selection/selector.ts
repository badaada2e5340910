// What the selectors share: a state of chosen slots, and the five ways to choose by p-value.

import { checked, doubles, maybe, object, type ValueOf } from '../../codecs.ts';
import type { Resources } from '../../runtime/resources.ts';
import type { VectorColumn } from '../../table/columns.ts';
import type { Field, FieldInfo } from '../../table/schema.ts';
import { rowRange } from '../../table/take.ts';
import type { Owned } from '../../typed-arrays.ts';
import type { VectorContext } from '../kit/define-vector.ts';
import { beyondSpark, optional } from '../kit/params.ts';
import { type FitPlan, fixedState, type SummaryTable } from '../kit/stage.ts';
import { slotFindings } from '../kit/summary-tables.ts';
import { distinctSlots, slicedField, sliceSlots } from '../vectors/slicing.ts';

const selection = checked(
  object({ selectedFeatures: distinctSlots, scores: maybe(doubles), pValues: maybe(doubles) }),
  ({ selectedFeatures, scores, pValues }) => {
    if (pValues && pValues.length !== scores?.length) return 'must have as many pValues as scores';
    const lacksScore = scores && selectedFeatures.some((slot) => slot >= scores.length);
    return lacksScore ? 'must have a score for each slot' : undefined;
  },
);

export type Selection = ValueOf<typeof selection>;

export const selectedFeatures = beyondSpark(optional(distinctSlots, 'The slots to keep, from 0, in place of a fit.'));

export function givenSelection(slots: number[]): FitPlan<VectorColumn, Selection> {
  return fixedState({ selectedFeatures: slots.toSorted((a, b) => a - b) });
}

function selectionSummary(input: Field, { selectedFeatures, scores, pValues }: Selection): SummaryTable {
  const size = scores?.length ?? input.size ?? (selectedFeatures.at(-1) ?? -1) + 1;
  const kept = new Array<boolean>(size).fill(false);
  for (const slot of selectedFeatures) kept[slot] = true;
  const measures = { ...(scores && { score: scores }), ...(pValues && { 'p-value': pValues }), kept };
  return { ...slotFindings(input, measures), bars: scores && 'score' };
}

/** All of a selector's definition but its parameters and its fit. */
export const SELECTOR = {
  inputParam: 'featuresCol',
  state: selection,
  schema({ input }: VectorContext<unknown>, state: Selection | undefined): FieldInfo {
    return state ? slicedField(input, state.selectedFeatures) : { type: 'vector', sparse: input.sparse };
  },
  transform: ({ input }: VectorContext<unknown>, state: Selection) => sliceSlots(state.selectedFeatures, input.name),
  summaryTables: ({ input }: VectorContext<unknown>, state: Selection) => [selectionSummary(input, state)],
} as const;

export interface TestResults {
  readonly scores: Owned<Float64Array>;
  readonly pValues: Owned<Float64Array>;
}

type SelectSlots = (results: TestResults, resources: Resources) => Selection;

/** A fit that tests each slot against the label, and lets `finish` choose. */
export type SlotTest = (input: Field, labelName: string, finish: SelectSlots) => FitPlan<VectorColumn, Selection>;

export const SELECTION_MODES = ['numTopFeatures', 'percentile', 'fpr', 'fdr', 'fwe'] as const;
export type SelectionMode = (typeof SELECTION_MODES)[number];

/** Slots with the same table of counts must tie, whatever order their sums were taken in. */
const COMPARED_DIGITS = 12;

/** Spark takes one minus the lower tail, so to it every p-value below about 1e-16 is 0. A NaN ranks last. */
function comparedValue(pValue: number): number {
  if (Number.isNaN(pValue)) return Number.POSITIVE_INFINITY;
  return pValue === 1 ? 1 : Number((1 - (1 - pValue)).toPrecision(COMPARED_DIGITS));
}

/** How many of the rising p-values pass. */
function countPassing(ascending: Float64Array, mode: SelectionMode, threshold: number): number {
  const size = ascending.length;
  switch (mode) {
    case 'numTopFeatures':
      return Math.min(size, threshold);
    case 'percentile':
      return Math.floor(size * threshold);
    case 'fpr':
      return ascending.findLastIndex((p) => p < threshold) + 1;
    case 'fdr':
      return ascending.findLastIndex((p, rank) => p <= (threshold / size) * (rank + 1)) + 1;
    case 'fwe':
      return ascending.findLastIndex((p) => p < threshold / size) + 1;
  }
}

export function selectByPValue(mode: SelectionMode, threshold: number): SelectSlots {
  return (results, resources) => {
    const compared = results.pValues.map(comparedValue);
    const order = rowRange(0, compared.length).sort((a, b) => compared[a] - compared[b] || a - b);
    const ascending = compared.toSorted();
    const count = countPassing(ascending, mode, threshold);
    if (count > 0 && ascending[count] === 0) {
      const tied = ascending.lastIndexOf(0) + 1;
      resources.warn(`${tied} slots have p-values below 1e-16, which tie as in Spark, so the first ${count} are kept`);
    }
    return { selectedFeatures: [...order.slice(0, count).sort()], ...results };
  };
}
