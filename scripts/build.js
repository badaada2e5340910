// Builds dist/: each kernel as WebAssembly, and the TypeScript as one bundle that starts quickly.
import { existsSync, mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { bundle } from './bundle.js';
import { bundleLibrary } from './bundle-library.js';
import { KERNELS, SHARED_MEMORY_KERNELS } from './kernel-list.js';

/** The scripts of worker threads. */
const ENTRY_POINTS = {
  worker: 'src/worker.ts',
  'eigen-worker': 'src/math/linear/eigen-worker.ts',
  'shared-memory-worker': 'src/runtime/shared-memory-worker.ts',
};

const SHARED_MEMORY_OPTIONS = ['--enable', 'threads', '--sharedMemory', '--maximumMemory', '65536'];
/** The kernels of a thread share one memory, in whose first two pages each has this much for its constants. */
const CONSTANT_BYTES = 2048;
const MAX_KERNELS = (2 * 2 ** 16) / CONSTANT_BYTES - 1;

async function compileKernel(name, target, position) {
  const { main } = await import('assemblyscript/asc');
  const options = ['-O3', '--enable', 'simd', '--runtime', 'stub', '--noAssert', '--use', 'abort='];
  options.push('--importMemory', '--memoryBase', String(CONSTANT_BYTES * (position + 1)));
  options.push('--lowMemoryLimit', String(CONSTANT_BYTES * (position + 2)));
  if (SHARED_MEMORY_KERNELS.includes(name)) options.push(...SHARED_MEMORY_OPTIONS);
  const { error } = await main([`kernels/${name}.ts`, '--outFile', target, ...options], { stderr: process.stderr });
  if (error) throw error;
}

async function buildKernels() {
  if (KERNELS.length > MAX_KERNELS) throw new Error("the kernels' constants would reach into the arena's arrays");
  mkdirSync('dist/kernels', { recursive: true });
  for (const file of readdirSync('dist/kernels')) {
    if (!KERNELS.includes(file.replace(/\.wasm$/, ''))) rmSync(`dist/kernels/${file}`);
  }
  const sources = readdirSync('kernels', { recursive: true });
  const lastEdit = Math.max(...sources.map((name) => statSync(`kernels/${name}`).mtimeMs));
  for (const [position, name] of KERNELS.entries()) {
    const target = `dist/kernels/${name}.wasm`;
    const isCurrent = existsSync(target) && statSync(target).mtimeMs > lastEdit;
    if (!isCurrent) await compileKernel(name, target, SHARED_MEMORY_KERNELS.includes(name) ? 0 : position);
  }
}

await buildKernels();
await bundle(ENTRY_POINTS);
await bundleLibrary();
