// Plans passes over the data: which fits can share one, which steps must run, and which columns must live how long.
import { namesOf } from '../table/schema.ts';
import { changesRows, inputNamesOf, needsFit, needsWholeTable, type Step } from './steps.ts';

/** One step that a pass runs. */
export interface PlanStep {
  readonly index: number;
  /** The step is being fitted: it aggregates the rows, and leaves them unchanged. */
  readonly isFitting: boolean;
  /** For a table step: the columns that it must give. */
  readonly wanted?: ReadonlySet<string>;
  /** The columns that nothing needs after it. */
  readonly drops: readonly string[];
}

export interface PassPlan {
  /** The columns that a batch must start with. */
  readonly inputColumns: ReadonlySet<string>;
  readonly steps: readonly PlanStep[];
}

/** Dense vectors up to this size cost little enough to keep for a later pass. */
const WIDEST_CACHED = 16;
/** The most values of dense vectors that one batch makes. */
const MAX_DENSE_VALUES = 2 ** 22;

/** Of the steps from `start` up to `end`, those needed for the `wanted` columns and for the fits of the `fitting` steps. */
export function planPass(
  steps: readonly Step[],
  [start, end]: readonly [number, number],
  wanted: Iterable<string>,
  fitting: ReadonlySet<number> = new Set(),
): PassPlan {
  let live = new Set(wanted);
  const planned: PlanStep[] = [];
  for (let index = end - 1; index >= start; index--) {
    const step = steps[index];
    if (step.kind === 'table') {
      planned.push({ index, isFitting: false, wanted: live, drops: [] });
      live = new Set(step.plan.reads(live));
      continue;
    }
    const writes = namesOf(step.outputFields);
    const isFitting = fitting.has(index);
    const isNeeded = changesRows(step) || writes.some((name) => live.has(name));
    if (!isFitting && !isNeeded) continue;
    const reads = inputNamesOf(step);
    planned.push({ index, isFitting, drops: [...reads, ...writes].filter((name) => !live.has(name)) });
    if (isNeeded) for (const name of writes) live.delete(name);
    for (const name of reads) live.add(name);
  }
  return { inputColumns: live, steps: planned.reverse() };
}

export function unfittedSteps(steps: readonly Step[]): number[] {
  return [...steps.keys()].filter((index) => needsFit(steps[index]));
}

/** The unfitted steps whose inputs are fully described, so that each can say whether it needs data at all. */
export function stepsWithKnownInputs(steps: readonly Step[]): number[] {
  const waiting = new Set<string>();
  const known: number[] = [];
  for (const [index, step] of steps.entries()) {
    const waits = inputNamesOf(step).some((name) => waiting.has(name));
    if (needsFit(step) && !waits) known.push(index);
    // A table step may give a waiting column another name.
    const passesOn = step.kind === 'table' && waiting.size > 0;
    if (waits || passesOn || needsFit(step)) for (const { name } of step.outputFields) waiting.add(name);
  }
  return known;
}

/** The steps that wait for no other fit, neither for their columns nor for their rows, and so can share a pass. */
export function readySteps(steps: readonly Step[], start: number): number[] {
  const waiting = new Set<string>();
  const ready: number[] = [];
  for (let index = start; index < steps.length; index++) {
    const step = steps[index];
    if (needsWholeTable(step) || (step.kind === 'table' && waiting.size > 0)) break;
    const waits = inputNamesOf(step).some((name) => waiting.has(name));
    if (!waits && !needsFit(step)) continue;
    if (!waits) ready.push(index);
    if (changesRows(step)) break;
    for (const { name } of step.outputFields) waiting.add(name);
  }
  return ready;
}

/** How many values of dense vectors the step makes for each row. */
function denseWidth({ outputFields }: Step): number {
  return outputFields.reduce(
    (sum, field) => sum + (field.type === 'vector' && !field.sparse ? (field.size ?? 0) : 0),
    0,
  );
}

/** The most rows of a batch whose dense vectors stay within the memory. `sinkWidth` counts the output's values. */
export function maxBatchRowsOf(steps: readonly Step[], plan: PassPlan, sinkWidth = 0): number {
  let widest = sinkWidth;
  for (const { index, isFitting } of plan.steps) {
    if (!isFitting) widest = Math.max(widest, denseWidth(steps[index]));
  }
  return Math.ceil(MAX_DENSE_VALUES / widest);
}

/** The steps before this one learn nothing, so their work is done once and cached for the later passes. */
export function firstUncachedStep(steps: readonly Step[], start: number): number {
  let index = start;
  const isCached = (step: Step): boolean =>
    !needsFit(step) && !needsWholeTable(step) && denseWidth(step) <= WIDEST_CACHED;
  while (index < steps.length && isCached(steps[index])) index++;
  return index;
}
