// Makes V8 wait longer before it optimizes a function. Each thread optimizes its own copy of the code, and by default
// that includes much that runs once for a column or a batch: a fifth of the processor time of a run of a few seconds.
// A loop over rows still reaches the higher budget within a millisecond.
import { createRequire } from 'node:module';
import { packageFile } from '../package-files.ts';

/** In bytes of executed bytecode. */
const DEFAULT_BUDGET = 67_584;
const RAISED_BUDGET = 600_000;

let isRaised = false;

function setBudget(budget: number): void {
  const v8 = createRequire(packageFile('package.json'))('node:v8') as typeof import('node:v8');
  v8.setFlagsFromString(`--interrupt-budget=${budget}`);
}

/** It holds for the whole process. Only the V8 of Node 20 is known to have the flag. */
export function raiseOptimizerBudget(): void {
  if (isRaised || !process.versions.v8.startsWith('11.3.')) return;
  isRaised = true;
  setBudget(RAISED_BUDGET);
  process.prependOnceListener('exit', restoreOptimizerBudget);
}

/** V8 uses cached code only under the flags that it was saved with, so this comes before a thread starts, and at exit. */
export function restoreOptimizerBudget(): void {
  if (!isRaised) return;
  isRaised = false;
  setBudget(DEFAULT_BUDGET);
  process.off('exit', restoreOptimizerBudget);
}
