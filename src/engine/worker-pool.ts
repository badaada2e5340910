// The main thread's side of the worker pool: starts workers, hands them tasks, and stops them.

import { Worker } from 'node:worker_threads';
import { workerDied } from '../errors.ts';
import { packageFile } from '../package-files.ts';
import { withSharedQueryTime } from '../runtime/clock.ts';
import { yieldToEventLoop } from '../runtime/event-loop.ts';
import { detachFirstBuffer } from '../runtime/release.ts';
import type { Parallelism } from '../runtime/resources.ts';
import { awaitLastTask, createShutdownFlag, requestShutdown } from '../runtime/shutdown-flag.ts';
import { Executor } from './executor.ts';
import { buffersOf, type Job, type Task, type TaskReply, WORKER_READY, type WorkerReply } from './messages.ts';
import { QueueDepth } from './queue-depth.ts';

/** Less input than this is done sooner than a worker has started. */
const BYTES_WORTH_WORKERS = 5 * 2 ** 20;
const BYTES_PER_WORKER = 2 ** 21;
/** The data is in typed arrays, so a larger young generation would only fill with the dead objects that described it. */
const HEAP_LIMITS = { maxYoungGenerationSizeMb: 12 };

class PoolWorker {
  readonly waiting: { resolve(reply: WorkerReply): void; reject(error: Error): void }[] = [];
  isReady = false;
  readonly shutdownFlag = createShutdownFlag();
  private readonly worker = new Worker(packageFile('dist/worker.js'), {
    workerData: this.shutdownFlag,
    resourceLimits: HEAP_LIMITS,
    // A host program's own flags, such as --input-type or a loader, are not meant for this script.
    execArgv: [],
  });
  private job: Job | undefined;
  private failure: Error | undefined;

  constructor(onReady: () => void) {
    this.worker.on('message', (reply: WorkerReply | typeof WORKER_READY) => {
      if (reply !== WORKER_READY) return this.waiting.shift()?.resolve(reply);
      this.isReady = true;
      onReady();
    });
    this.worker.on('error', (error) => this.fail(error.message));
    this.worker.on('exit', (code) => this.fail(`it exited with status ${code}`));
  }

  run(job: Job, task: Task): Promise<WorkerReply> {
    return new Promise((resolve, reject) => {
      if (this.failure) return reject(this.failure);
      const message = { job: job === this.job ? undefined : job, task };
      this.worker.postMessage(message, buffersOf(task.block, task.chunk?.bytes, ...(task.fitCodes?.values() ?? [])));
      this.waiting.push({ resolve, reject });
      this.job = job;
    });
  }

  stop(): void {
    if (!this.failure) awaitLastTask(this.shutdownFlag);
    void this.worker.terminate();
  }

  private fail(cause: string): void {
    this.failure ??= workerDied(cause);
    for (const { reject } of this.waiting.splice(0)) reject(this.failure);
  }
}

/** Runs tasks on worker threads or, while the input is small, on this one. */
export class WorkerPool {
  private readonly workers: PoolWorker[] = [];
  private readonly depth = new QueueDepth();
  private lastJob: Job | undefined;
  private lastWorker: PoolWorker | undefined;
  private bytesSoFar = 0;
  private isClosed = false;
  private local: Executor | undefined;

  /** `ownsThread` is false where other work may use this thread between two awaits, as in a host program. */
  constructor(
    private readonly parallelism: Parallelism,
    private readonly ownsThread: boolean,
    private readonly onReadiness: (workersAreReady: boolean) => void,
  ) {}

  /** How many tasks to have under way at once. */
  get capacity(): number {
    return Math.max(1, this.workers.length * this.depth.tasksPerWorker);
  }

  /** Starts as many workers as this much input is worth. */
  expect(inputBytes: number): void {
    if (inputBytes < BYTES_WORTH_WORKERS || this.parallelism.threads === 1) return;
    const wanted = Math.min(this.parallelism.threads, Math.ceil(inputBytes / BYTES_PER_WORKER));
    if (this.workers.length === 0) {
      process.once('exit', this.stopWorkers);
      detachFirstBuffer();
    }
    while (this.workers.length < wanted) {
      this.onReadiness(false);
      this.workers.push(withSharedQueryTime(() => new PoolWorker(this.onWorkerReady)));
    }
  }

  private readonly onWorkerReady = (): void => {
    this.onReadiness(this.workers.length > 0 && this.workers.every(({ isReady }) => isReady));
  };

  async run(job: Job, task: Task): Promise<TaskReply> {
    // A pass that has failed may still have a chunk on its way.
    if (this.isClosed) throw new TypeError('the worker pool is closed');
    const bytes = task.chunk?.inputBytes ?? task.block?.length ?? 0;
    this.bytesSoFar += bytes;
    this.expect(this.bytesSoFar);
    if (this.workers.length > 0) {
      this.depth.taskSent(bytes, job !== this.lastJob, task.chunk?.siblings?.count);
      this.lastJob = job;
      this.lastWorker = this.workerFor(task);
      const reply = await this.lastWorker.run(job, task);
      this.depth.taskDone(reply.milliseconds);
      return reply;
    }
    if (this.local?.job !== job) {
      await this.local?.close();
      this.local = new Executor(job, this.ownsThread);
    }
    const { local } = this;
    await yieldToEventLoop();
    return local.execute(task);
  }

  private workerFor({ chunk }: Task): PoolWorker {
    const { lastWorker, workers } = this;
    const followsSibling = (chunk?.siblings?.position ?? 0) > 0;
    if (followsSibling && lastWorker && workers.includes(lastWorker)) return lastWorker;
    return workers.reduce((best, worker) => (worker.waiting.length < best.waiting.length ? worker : best));
  }

  /** Later tasks start them again, if they are worth it. */
  readonly stopWorkers = (): void => {
    this.bytesSoFar = 0;
    process.off('exit', this.stopWorkers);
    this.onReadiness(false);
    for (const { shutdownFlag } of this.workers) requestShutdown(shutdownFlag);
    for (const worker of this.workers.splice(0)) worker.stop();
  };

  async close(): Promise<void> {
    this.isClosed = true;
    this.stopWorkers();
    await this.local?.close();
    this.local = undefined;
  }
}
