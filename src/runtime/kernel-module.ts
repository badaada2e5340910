// Loads the WebAssembly modules that the build compiles from kernels/.
import { readFileSync } from 'node:fs';
import { packageFile } from '../package-files.ts';

export const PAGE_BYTES = 65_536;
/** The most memory that 32-bit addresses can reach. */
export const MAX_KERNEL_BYTES = 2 ** 32;

/** A module's functions, untyped. kernel-bindings.ts has their signatures. */
export type KernelFunctions = Record<string, (...args: (number | boolean)[]) => number>;

const compiled = new Map<string, WebAssembly.Module>();

export function compileKernel(name: string): WebAssembly.Module {
  const module = compiled.get(name) ?? new WebAssembly.Module(readFileSync(packageFile(`dist/kernels/${name}.wasm`)));
  compiled.set(name, module);
  return module;
}

/** A kernel that is instantiated at its first call, and again whenever its arena has moved to a new memory. */
export class KernelInstance {
  private exports: WebAssembly.Exports | undefined;

  constructor(
    private readonly name: string,
    private readonly memory: () => WebAssembly.Memory,
    private readonly imports?: WebAssembly.Imports,
  ) {}

  get functions(): KernelFunctions {
    return (this.exports ?? this.instantiate()) as KernelFunctions;
  }

  global(name: string): unknown {
    return ((this.exports ?? this.instantiate())[name] as WebAssembly.Global).value;
  }

  /** The next call gets a new instance, whose globals have their initial values. */
  reset(): void {
    this.exports = undefined;
  }

  private instantiate(): WebAssembly.Exports {
    const imports = { ...this.imports, env: { memory: this.memory() } };
    this.exports = new WebAssembly.Instance(compileKernel(this.name), imports).exports;
    return this.exports;
  }
}
