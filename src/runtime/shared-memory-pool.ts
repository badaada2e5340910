// Several threads on one kernel, whose memory they share.
import { Worker } from 'node:worker_threads';
import { workerDied } from '../errors.ts';
import { packageFile } from '../package-files.ts';
import { YieldTimer } from './event-loop.ts';
import type { Functions, SharedMemoryKernel } from './shared-memory-kernel.ts';

/** A function of the kernel, and its arguments. */
export type KernelCall = readonly [name: string, ...args: number[]];

/** The two counters of a `CallQueue`. */
const [TAKEN, DONE] = [0, 1];

/** Calls that do not depend on each other, which each thread helps itself to. */
export interface CallQueue {
  readonly calls: readonly KernelCall[];
  readonly counters: Int32Array;
}

export interface PoolWorkerData {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly setUp: KernelCall | undefined;
}

export function runCall(functions: Functions, [name, ...args]: KernelCall): void {
  functions[name](...args);
}

/** Makes the next call that no thread has taken. */
export function runNextCall(
  functions: Functions,
  { calls, counters }: CallQueue,
): 'none left' | 'made one' | 'made the last' {
  const call = calls[Atomics.add(counters, TAKEN, 1)];
  if (!call) return 'none left';
  runCall(functions, call);
  return Atomics.add(counters, DONE, 1) === calls.length - 1 ? 'made the last' : 'made one';
}

/** This thread and `threads - 1` helpers. The kernel's memory must have its full size by now. */
export class SharedMemoryPool {
  private readonly functions: Functions;
  private readonly workers: Worker[] = [];
  private failure: Error | undefined;
  private wake = (): void => {};
  private readonly yieldTimer = new YieldTimer();

  /** `setUp` is called once on each thread, as a kernel's globals are not shared. */
  constructor({ exports, module, memory }: SharedMemoryKernel, threads: number, setUp?: KernelCall) {
    this.functions = exports;
    if (setUp) runCall(this.functions, setUp);
    const workerData: PoolWorkerData = { module, memory, setUp };
    while (this.workers.length < threads - 1) {
      const worker = new Worker(packageFile('dist/shared-memory-worker.js'), { workerData });
      worker.on('message', () => this.wake());
      worker.on('error', (error) => this.fail(error.message));
      worker.on('exit', (code) => this.fail(`it exited with status ${code}`));
      this.workers.push(worker);
    }
  }

  /** Makes the calls in any order and on any thread, so none may read what another writes. */
  async run(calls: readonly KernelCall[]): Promise<void> {
    const queue: CallQueue = { calls, counters: new Int32Array(new SharedArrayBuffer(8)) };
    for (const worker of this.workers.slice(0, Math.max(0, calls.length - 1))) worker.postMessage(queue);
    while (!this.failure && runNextCall(this.functions, queue) !== 'none left') await this.yieldIfDue();
    while (!this.failure && Atomics.load(queue.counters, DONE) < calls.length) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    if (this.failure) throw this.failure;
  }

  /** Returns to the event loop, if that is due. */
  async yieldIfDue(): Promise<void> {
    if (this.yieldTimer.isDue()) await this.yieldTimer.yieldNow();
  }

  close(): void {
    for (const worker of this.workers.splice(0)) void worker.terminate();
  }

  private fail(cause: string): void {
    this.failure ??= workerDied(cause);
    this.wake();
  }
}
