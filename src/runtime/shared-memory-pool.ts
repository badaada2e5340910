// Several threads on one kernel, whose memory they share.
import { Worker } from 'node:worker_threads';
import { workerDied } from '../errors.ts';
import { packageFile } from '../package-files.ts';
import { YieldTimer } from './event-loop.ts';
import type { Functions, TeamKernel } from './shared-memory-kernel.ts';

/** A function of the kernel, and its arguments. */
export type Call = readonly [name: string, ...args: number[]];

/** The two counters of a `Round`. */
const [TAKEN, DONE] = [0, 1];

/** Calls that do not depend on each other, which each thread helps itself to. */
export interface Round {
  readonly calls: readonly Call[];
  readonly counters: Int32Array;
}

export interface HelperData {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly setUp: Call | undefined;
}

export function makeCall(functions: Functions, [name, ...args]: Call): void {
  functions[name](...args);
}

/** Makes the next call that no thread has taken. */
export function takeTurn(functions: Functions, { calls, counters }: Round): 'none left' | 'made one' | 'made the last' {
  const call = calls[Atomics.add(counters, TAKEN, 1)];
  if (!call) return 'none left';
  makeCall(functions, call);
  return Atomics.add(counters, DONE, 1) === calls.length - 1 ? 'made the last' : 'made one';
}

/** This thread and `threads - 1` helpers. The kernel's memory must have its full size by now. */
export class SharedMemoryPool {
  private readonly functions: Functions;
  private readonly helpers: Worker[] = [];
  private death: Error | undefined;
  private wake = (): void => {};
  private readonly pacer = new YieldTimer();

  /** `setUp` is called once on each thread, as a kernel's globals are not shared. */
  constructor({ exports, module, memory }: TeamKernel, threads: number, setUp?: Call) {
    this.functions = exports;
    if (setUp) makeCall(this.functions, setUp);
    const workerData: HelperData = { module, memory, setUp };
    while (this.helpers.length < threads - 1) {
      const helper = new Worker(packageFile('dist/shared-memory-worker.js'), { workerData });
      helper.on('message', () => this.wake());
      helper.on('error', (error) => this.die(error.message));
      helper.on('exit', (code) => this.die(`it exited with status ${code}`));
      this.helpers.push(helper);
    }
  }

  /** Makes the calls in any order and on any thread, so none may read what another writes. */
  async run(calls: readonly Call[]): Promise<void> {
    const round: Round = { calls, counters: new Int32Array(new SharedArrayBuffer(8)) };
    for (const helper of this.helpers.slice(0, Math.max(0, calls.length - 1))) helper.postMessage(round);
    while (!this.death && takeTurn(this.functions, round) !== 'none left') await this.breathe();
    while (!this.death && Atomics.load(round.counters, DONE) < calls.length) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    if (this.death) throw this.death;
  }

  /** Returns to the event loop, if that is due. */
  async breathe(): Promise<void> {
    if (this.pacer.isDue()) await this.pacer.yieldNow();
  }

  close(): void {
    for (const helper of this.helpers.splice(0)) void helper.terminate();
  }

  private die(cause: string): void {
    this.death ??= workerDied(cause);
    this.wake();
  }
}
