// Builds dist/: each kernel as WebAssembly, and the TypeScript as one bundle that starts quickly.
import { existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { bundle } from './bundle.js';

/** The scripts of worker threads. */
const ENTRY_POINTS = {
  worker: 'src/pipeline/worker.ts',
  'eigen-worker': 'src/math/linear/eigen-worker.ts',
  'team-helper': 'src/math/team-helper.ts',
};

/** The kernels that several threads run on one memory. */
const SHARED_KERNELS = ['skip-gram', 'panels'];
const SHARED_OPTIONS = ['--enable', 'threads', '--importMemory', '--sharedMemory', '--maximumMemory', '65536'];

async function compileKernel(source, target) {
  const { main } = await import('assemblyscript/asc');
  const options = ['-O3', '--enable', 'simd', '--runtime', 'stub', '--noAssert', '--use', 'abort='];
  if (SHARED_KERNELS.includes(basename(source, '.ts'))) options.push(...SHARED_OPTIONS);
  const { error } = await main([source, '--outFile', target, ...options], { stderr: process.stderr });
  if (error) throw error;
}

async function buildKernels() {
  mkdirSync('dist/kernels', { recursive: true });
  const sources = readdirSync('kernels').filter((name) => name.endsWith('.ts'));
  const lastEdit = Math.max(...sources.map((name) => statSync(`kernels/${name}`).mtimeMs));
  for (const name of sources) {
    const target = `dist/kernels/${basename(name, '.ts')}.wasm`;
    const isCurrent = existsSync(target) && statSync(target).mtimeMs > lastEdit;
    if (!isCurrent) await compileKernel(`kernels/${name}`, target);
  }
}

await buildKernels();
await bundle(ENTRY_POINTS);
