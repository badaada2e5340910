import { Worker } from 'node:worker_threads';
import { workerDied } from '../errors.ts';
import { packageFile } from '../package-files.ts';
import { yieldToEventLoop } from '../runtime/event-loop.ts';
import { awaitLastTask, createShutdownFlag, requestShutdown } from '../runtime/shutdown-flag.ts';
import { executorFor } from './executor.ts';
import { buffersOf, type Job, type Task, type TaskReply } from './messages.ts';

/** Less input than this is done sooner than a worker has started. */
const BYTES_WORTH_WORKERS = 5 * 2 ** 20;
/** One at work, and enough waiting that the thread does not idle while the main one is busy. */
const TASKS_PER_WORKER = 3;
const BYTES_PER_WORKER = 2 ** 21;
/** The data is in typed arrays, so a larger nursery would only fill with the dead objects that described it. */
const HEAP_LIMITS = { maxYoungGenerationSizeMb: 12 };

class PoolWorker {
  readonly waiting: { resolve(answer: TaskReply): void; reject(error: Error): void }[] = [];
  readonly shutdownFlag = createShutdownFlag();
  private readonly worker = new Worker(packageFile('dist/worker.js'), {
    workerData: this.shutdownFlag,
    resourceLimits: HEAP_LIMITS,
  });
  private job: Job | undefined;
  private death: Error | undefined;

  constructor() {
    this.worker.on('message', (answer: TaskReply) => this.waiting.shift()?.resolve(answer));
    this.worker.on('error', (error) => this.die(error.message));
    this.worker.on('exit', (code) => this.die(`it exited with status ${code}`));
  }

  run(job: Job, task: Task): Promise<TaskReply> {
    return new Promise((resolve, reject) => {
      if (this.death) return reject(this.death);
      const message = { job: job === this.job ? undefined : job, task };
      this.worker.postMessage(message, buffersOf(task.block, task.chunk?.bytes));
      this.waiting.push({ resolve, reject });
      this.job = job;
    });
  }

  stop(): void {
    if (!this.death) awaitLastTask(this.shutdownFlag);
    void this.worker.terminate();
  }

  private die(cause: string): void {
    this.death ??= workerDied(cause);
    for (const { reject } of this.waiting.splice(0)) reject(this.death);
  }
}

/** Runs tasks on worker threads or, while the input is small, on this one. */
export class WorkerPool {
  private readonly workers: PoolWorker[] = [];
  private bytesSoFar = 0;
  private local: { job: Job; execute: ReturnType<typeof executorFor> } | undefined;

  constructor(private readonly threads: number) {}

  /** How many tasks to have under way at once. */
  get capacity(): number {
    return Math.max(1, this.workers.length * TASKS_PER_WORKER);
  }

  /** Starts as many workers as this much input is worth. */
  expect(inputBytes: number): void {
    if (this.threads === 1 || inputBytes < BYTES_WORTH_WORKERS) return;
    const wanted = Math.min(this.threads, Math.ceil(inputBytes / BYTES_PER_WORKER));
    if (this.workers.length === 0) process.once('exit', this.close);
    while (this.workers.length < wanted) this.workers.push(new PoolWorker());
  }

  async run(job: Job, task: Task): Promise<TaskReply> {
    this.bytesSoFar += task.chunk?.inputBytes ?? task.block?.length ?? 0;
    this.expect(this.bytesSoFar);
    if (this.workers.length > 0) {
      const leastBusy = this.workers.reduce((best, worker) =>
        worker.waiting.length < best.waiting.length ? worker : best,
      );
      return leastBusy.run(job, task);
    }
    if (this.local?.job !== job) this.local = { job, execute: executorFor(job) };
    const { execute } = this.local;
    await yieldToEventLoop();
    return execute(task);
  }

  readonly close = (): void => {
    process.off('exit', this.close);
    for (const { shutdownFlag } of this.workers) requestShutdown(shutdownFlag);
    for (const worker of this.workers.splice(0)) worker.stop();
  };
}
