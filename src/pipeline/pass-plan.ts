// Plans passes over the data: which fits can share one, which steps must run, and which columns must live how long.
import { namesOf } from '../table/schema.ts';
import { changesRows, needsFit, needsWholeTable, readsOf, type Step } from './steps.ts';

/** One step of a route. */
export interface Move {
  readonly step: number;
  /** The step is being fitted: it looks at the rows, and leaves them as they are. */
  readonly measures: boolean;
  /** For a table step: the columns that it must give. */
  readonly wanted?: ReadonlySet<string>;
  /** The columns that nothing needs after it. */
  readonly drops: readonly string[];
}

export interface Route {
  /** The columns that a batch must start with. */
  readonly needs: ReadonlySet<string>;
  readonly moves: readonly Move[];
}

/** Dense vectors up to this size cost little enough to keep for a later pass. */
const WIDEST_KEPT = 16;

/** The way through the steps from `start` up to `end` that gives the `wanted` columns and feeds the `measured` fits. */
export function planRoute(
  steps: readonly Step[],
  [start, end]: readonly [number, number],
  wanted: Iterable<string>,
  measured: ReadonlySet<number> = new Set(),
): Route {
  let live = new Set(wanted);
  const moves: Move[] = [];
  for (let index = end - 1; index >= start; index--) {
    const step = steps[index];
    if (step.kind === 'table') {
      moves.push({ step: index, measures: false, wanted: live, drops: [] });
      live = new Set(step.plan.reads(live));
      continue;
    }
    const writes = namesOf(step.made);
    const measures = measured.has(index);
    const isNeeded = changesRows(step) || writes.some((name) => live.has(name));
    if (!measures && !isNeeded) continue;
    const reads = readsOf(step);
    moves.push({ step: index, measures, drops: [...reads, ...writes].filter((name) => !live.has(name)) });
    if (isNeeded) for (const name of writes) live.delete(name);
    for (const name of reads) live.add(name);
  }
  return { needs: live, moves: moves.reverse() };
}

export function unfittedSteps(steps: readonly Step[]): number[] {
  return [...steps.keys()].filter((index) => needsFit(steps[index]));
}

/** The unfitted steps whose inputs are fully described, so that each can say whether it needs data at all. */
export function stepsWithKnownInputs(steps: readonly Step[]): number[] {
  const waiting = new Set<string>();
  const known: number[] = [];
  for (const [index, step] of steps.entries()) {
    const waits = readsOf(step).some((name) => waiting.has(name));
    if (needsFit(step) && !waits) known.push(index);
    // A table step may give a waiting column another name.
    const passesOn = step.kind === 'table' && waiting.size > 0;
    if (waits || passesOn || needsFit(step)) for (const { name } of step.made) waiting.add(name);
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
    const waits = readsOf(step).some((name) => waiting.has(name));
    if (!waits && !needsFit(step)) continue;
    if (!waits) ready.push(index);
    if (changesRows(step)) break;
    for (const { name } of step.made) waiting.add(name);
  }
  return ready;
}

/** The values that the step makes for each row in vectors that hold all their slots. */
export function denseWidth({ made }: Step): number {
  return made.reduce((sum, field) => sum + (field.type === 'vector' && !field.sparse ? (field.size ?? 0) : 0), 0);
}

/** The steps before this one learn nothing, so their work is done once and kept for the later passes. */
export function firstStepNotKept(steps: readonly Step[], start: number): number {
  let index = start;
  const isKept = (step: Step): boolean => !needsFit(step) && !needsWholeTable(step) && denseWidth(step) <= WIDEST_KEPT;
  while (index < steps.length && isKept(steps[index])) index++;
  return index;
}
