// Makes V8 wait longer before it optimizes a function. Each thread optimizes its own copy of the code, and by default
// that includes much that runs once for a column or a batch: a fifth of the processor time of a run of a few seconds.
// A loop over rows still reaches the higher budget within a millisecond. V8 also waits longer between full collections.
import { createRequire } from 'node:module';
import { packageFile } from '../package-files.ts';

const SETTINGS = [
  // In bytes of bytecode. Less inlining makes the loops no slower, and compiling them cheaper.
  { flag: 'interrupt-budget', usual: 67_584, raised: 600_000 },
  { flag: 'max-bytecode-size-for-early-opt', usual: 81, raised: 0 },
  { flag: 'max-inlined-bytecode-size-cumulative', usual: 920, raised: 300 },
  // V8 counts typed arrays toward the limit of its small heap, and so would collect all of it after every few batches.
  { flag: 'heap-growing-percent', usual: 0, raised: 600 },
];

let isRaised = false;

function setFlags(state: 'usual' | 'raised'): void {
  const v8 = createRequire(packageFile('package.json'))('node:v8') as typeof import('node:v8');
  v8.setFlagsFromString(SETTINGS.map((setting) => `--${setting.flag}=${setting[state]}`).join(' '));
}

/** It holds for the whole process. Only the V8 of Node 20 is known to have these flags. */
export function raiseOptimizerBudget(): void {
  if (isRaised || !process.versions.v8.startsWith('11.3.')) return;
  isRaised = true;
  setFlags('raised');
  process.prependOnceListener('exit', restoreOptimizerBudget);
}

/** V8 uses cached code only under the flags that it was saved with, so this comes before a thread starts, and at exit. */
export function restoreOptimizerBudget(): void {
  if (!isRaised) return;
  isRaised = false;
  setFlags('usual');
  process.off('exit', restoreOptimizerBudget);
}
