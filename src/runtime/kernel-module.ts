// The files of `kernels/`, as the build has compiled them.
import { readFileSync } from 'node:fs';
import { packageFile } from '../package-files.ts';

export const PAGE_BYTES = 65_536;
/** All that 32-bit addresses reach. */
export const MAX_KERNEL_BYTES = 2 ** 32;

const compiled = new Map<string, WebAssembly.Module>();

export function compileKernel(name: string): WebAssembly.Module {
  const module = compiled.get(name) ?? new WebAssembly.Module(readFileSync(packageFile(`dist/kernels/${name}.wasm`)));
  compiled.set(name, module);
  return module;
}
