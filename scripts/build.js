// Builds dist/: each kernel as WebAssembly, and the TypeScript as one bundle that starts quickly.
import { existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { bundle } from './bundle.js';
import { bundleLibrary } from './bundle-library.js';

/** The scripts of worker threads. */
const ENTRY_POINTS = {
  worker: 'src/worker.ts',
  'eigen-worker': 'src/math/linear/eigen-worker.ts',
  'shared-memory-worker': 'src/runtime/shared-memory-worker.ts',
};

/** The kernels that several threads run on one memory. */
const TEAM_KERNELS = ['skip-gram', 'panels'];
const TEAM_OPTIONS = ['--enable', 'threads', '--sharedMemory', '--maximumMemory', '65536'];
/** The kernels of a thread share one memory, in whose first page each has this much for its constants. */
const CONSTANT_BYTES = 2048;

async function compileKernel(source, target, position) {
  const { main } = await import('assemblyscript/asc');
  const options = ['-O3', '--enable', 'simd', '--runtime', 'stub', '--noAssert', '--use', 'abort='];
  options.push('--importMemory', '--memoryBase', String(CONSTANT_BYTES * (position + 1)));
  options.push('--lowMemoryLimit', String(CONSTANT_BYTES * (position + 2)));
  if (TEAM_KERNELS.includes(basename(source, '.ts'))) options.push(...TEAM_OPTIONS);
  const { error } = await main([source, '--outFile', target, ...options], { stderr: process.stderr });
  if (error) throw error;
}

async function buildKernels() {
  mkdirSync('dist/kernels', { recursive: true });
  const sources = readdirSync('kernels').filter((name) => name.endsWith('.ts'));
  const withParts = readdirSync('kernels', { recursive: true });
  const lastEdit = Math.max(...withParts.map((name) => statSync(`kernels/${name}`).mtimeMs));
  for (const [position, name] of sources.entries()) {
    const target = `dist/kernels/${basename(name, '.ts')}.wasm`;
    const isCurrent = existsSync(target) && statSync(target).mtimeMs > lastEdit;
    if (!isCurrent) await compileKernel(`kernels/${name}`, target, position);
  }
}

await buildKernels();
await bundle(ENTRY_POINTS);
await bundleLibrary();
