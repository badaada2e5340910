// The kernels that the build compiles and generates bindings for.
import { readdirSync } from 'node:fs';
import { basename } from 'node:path';

export const KERNELS = readdirSync('kernels')
  .filter((file) => file.endsWith('.ts'))
  .map((file) => basename(file, '.ts'))
  .sort();

/** These have a memory of their own, which several threads share. The others run in a thread's arena. */
export const SHARED_MEMORY_KERNELS = ['near-pairs', 'panels', 'skip-gram'];
