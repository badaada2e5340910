// A thread pool that runs independent calls to one kernel, whose memory the threads share.
import { Worker } from 'node:worker_threads';
import { workerDied } from '../errors.ts';
import { packageFile } from '../package-files.ts';
import { YieldTimer } from './event-loop.ts';
import type { Parallelism } from './resources.ts';
import type { KernelCall, SharedMemoryKernel } from './shared-memory-kernel.ts';

/** The positions in `CallQueue.counters`. */
const [STARTED, FINISHED] = [0, 1];

/** A work queue: each thread takes the next call by incrementing a shared counter. */
export interface CallQueue<Call extends KernelCall = KernelCall> {
  readonly calls: readonly Call[];
  readonly counters: Int32Array;
}

export interface PoolWorkerData {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly setUp: KernelCall | undefined;
}

/** Runs the next call that no thread has started. `finished the queue` means that no other is still running. */
export function runNextCall<Call extends KernelCall>(
  kernel: SharedMemoryKernel<Call>,
  { calls, counters }: CallQueue<Call>,
): 'none left' | 'ran one' | 'finished the queue' {
  const call = calls[Atomics.add(counters, STARTED, 1)];
  if (!call) return 'none left';
  kernel.run(call);
  return Atomics.add(counters, FINISHED, 1) === calls.length - 1 ? 'finished the queue' : 'ran one';
}

/**
 * The calling thread and `threads - 1` workers, which keep the process alive only while `run` waits for them.
 * The kernel's memory must already have its final size.
 */
export class SharedMemoryPool<Call extends KernelCall> {
  private readonly workers: Worker[] = [];
  private readonly signal: AbortSignal | undefined;
  private readonly yieldTimer = new YieldTimer();
  private failure: Error | undefined;
  private wake = (): void => {};

  /** `setUp` runs once on each thread, since a kernel's globals are not shared. */
  constructor(
    private readonly kernel: SharedMemoryKernel<Call>,
    { threads, signal }: Parallelism,
    setUp?: Call,
  ) {
    this.signal = signal;
    if (setUp) kernel.run(setUp);
    const workerData: PoolWorkerData = { module: kernel.module, memory: kernel.memory, setUp };
    while (this.workers.length < threads - 1) this.workers.push(this.startWorker(workerData));
  }

  /** Runs the calls in any order and on any thread, so none may read what another writes. */
  async run(calls: readonly Call[]): Promise<void> {
    const queue: CallQueue<Call> = { calls, counters: new Int32Array(new SharedArrayBuffer(8)) };
    for (const worker of this.workers.slice(0, Math.max(0, calls.length - 1))) worker.postMessage(queue);
    while (!this.failure && runNextCall(this.kernel, queue) !== 'none left') await this.yieldIfDue();
    while (!this.failure && Atomics.load(queue.counters, FINISHED) < calls.length) await this.nextWorkerEvent();
    if (this.failure) throw this.failure;
  }

  /** Lets the event loop run if it has waited too long, and throws if the work was aborted. */
  async yieldIfDue(): Promise<void> {
    if (this.yieldTimer.isDue()) await this.yieldTimer.yieldNow();
    this.signal?.throwIfAborted();
  }

  close(): void {
    for (const worker of this.workers.splice(0)) void worker.terminate();
  }

  private startWorker(workerData: PoolWorkerData): Worker {
    // A host program's own flags, such as --input-type or a loader, are not meant for this script.
    const worker = new Worker(packageFile('dist/shared-memory-worker.js'), { workerData, execArgv: [] });
    worker.on('message', () => this.wake());
    worker.on('error', (error) => this.fail(error.message));
    worker.on('exit', (code) => this.fail(`it exited with status ${code}`));
    worker.unref();
    return worker;
  }

  private async nextWorkerEvent(): Promise<void> {
    for (const worker of this.workers) worker.ref();
    await new Promise<void>((resolve) => {
      this.wake = resolve;
    });
    for (const worker of this.workers) worker.unref();
  }

  private fail(cause: string): void {
    this.failure ??= workerDied(cause);
    this.wake();
  }
}
