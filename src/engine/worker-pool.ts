// Starts workers, hands tasks to them and to the main thread, and stops them.

import { withSharedQueryTime } from '../runtime/clock.ts';
import { yieldToEventLoop } from '../runtime/event-loop.ts';
import { detachFirstBuffer } from '../runtime/release.ts';
import type { Parallelism } from '../runtime/resources.ts';
import { requestShutdown } from '../runtime/shutdown-flag.ts';
import type { ThreadUse } from './executor.ts';
import { LocalWorker } from './local-worker.ts';
import type { Job, Task, TaskReply } from './messages.ts';
import { PoolWorker } from './pool-worker.ts';
import { QueueDepth } from './queue-depth.ts';
import { type QueuedTask, TaskQueue } from './task-queue.ts';

/** Less input than this is done sooner than a worker has started. */
const BYTES_WORTH_WORKERS = 5 * 2 ** 20;
/** With this much, the main thread has enough else to do while a task waits for its worker to start. */
const BYTES_WORTH_WAITING = 2 ** 24;
const BYTES_PER_WORKER = 2 ** 21;
/**
 * Up to this many threads, the main one is among them, which saves starting a worker and compiling its code. With more,
 * it is busy enough with reading, merging and writing.
 */
const MAX_THREADS_WITH_MAIN = 2;
/** One running, and one for when the main thread is busy with a task of its own. */
const MIN_TASKS_OF_WORKER = 2;

/** Runs tasks on worker threads, on this one, or on both. */
export class WorkerPool {
  private readonly workers: PoolWorker[] = [];
  private readonly local = new LocalWorker();
  private readonly queue = new TaskQueue();
  private readonly depth = new QueueDepth();
  private lastJob: Job | undefined;
  private bytesSoFar = 0;
  private expectedBytes = 0;
  private isClosed = false;
  private localTurn: Promise<void> | undefined;

  /** `ownsThread` is false where other work may use this thread between two awaits, as in a host program. */
  constructor(
    private readonly parallelism: Parallelism,
    private readonly ownsThread: boolean,
    private readonly onReadiness: (workersAreReady: boolean) => void,
  ) {}

  /** How many tasks to have under way at once. */
  get capacity(): number {
    if (this.workers.length === 0) return 1;
    return (this.workers.length + Number(this.worksBesideWorkers)) * this.depth.tasksPerWorker;
  }

  private get worksBesideWorkers(): boolean {
    return this.ownsThread && this.parallelism.threads <= MAX_THREADS_WITH_MAIN;
  }

  /** Starts as many workers as this much input is worth. */
  expect(inputBytes: number): void {
    if (inputBytes < BYTES_WORTH_WORKERS || this.parallelism.threads === 1) return;
    this.expectedBytes = Math.max(this.expectedBytes, inputBytes);
    const most = this.parallelism.threads - Number(this.worksBesideWorkers);
    const wanted = Math.min(most, Math.ceil(inputBytes / BYTES_PER_WORKER));
    if (this.workers.length === 0) {
      process.once('exit', this.stopWorkers);
      detachFirstBuffer();
    }
    while (this.workers.length < wanted) {
      this.onReadiness(false);
      this.workers.push(withSharedQueryTime(() => new PoolWorker(() => this.handOut())));
    }
  }

  async run(job: Job, task: Task): Promise<TaskReply> {
    // A pass that has failed may still have a chunk on its way.
    if (this.isClosed) throw new TypeError('the worker pool is closed');
    const bytes = task.chunk?.inputBytes ?? (task.block ?? task.spilled)?.length ?? 0;
    this.bytesSoFar += bytes;
    this.expect(this.bytesSoFar);
    this.depth.taskSent(bytes, job !== this.lastJob, task.chunk?.siblings?.count);
    this.lastJob = job;
    return new Promise((resolve, reject) => {
      this.queue.add({ job, task, resolve, reject });
      this.handOut();
    });
  }

  /** Fills the workers' queues evenly. This thread takes what is left over. */
  private handOut(): void {
    for (let worker = this.workerWithRoom(); worker; worker = this.workerWithRoom()) {
      void this.runOnWorker(worker, this.queue.take(worker) as QueuedTask);
    }
    const mayRunHere = this.workers.length === 0 || this.worksBesideWorkers;
    if (mayRunHere && this.queue.hasTaskFor(this.local)) this.localTurn ??= this.runHere();
  }

  private workerWithRoom(): PoolWorker | undefined {
    const mayWait = !this.worksBesideWorkers || this.expectedBytes >= BYTES_WORTH_WAITING;
    let best: PoolWorker | undefined;
    for (const worker of this.workers) {
      const isAvailable = (worker.isReady || mayWait) && this.queue.hasTaskFor(worker);
      if (isAvailable && worker.waiting.length < (best?.waiting.length ?? this.maxTasksOfWorker)) best = worker;
    }
    return best;
  }

  /** A task cannot be taken back from a worker, so it gets no more than are left for this thread, as at the end of a pass. */
  private get maxTasksOfWorker(): number {
    const { tasksPerWorker } = this.depth;
    if (!this.worksBesideWorkers) return tasksPerWorker;
    return Math.min(tasksPerWorker, Math.max(MIN_TASKS_OF_WORKER, this.queue.length));
  }

  private async runOnWorker(worker: PoolWorker, { job, task, resolve, reject }: QueuedTask): Promise<void> {
    try {
      const reply = await worker.run(job, task);
      this.depth.taskDone(reply.milliseconds);
      this.onReadiness(this.workers.length > 0 && this.workers.every(({ hasReplied }) => hasReplied));
      resolve(reply);
    } catch (error) {
      reject(error);
    }
    this.handOut();
  }

  private async runHere(): Promise<void> {
    // The replies that have come are merged first, and their workers get new tasks.
    await yieldToEventLoop();
    const queued = this.queue.take(this.local);
    if (queued) await this.local.run(queued.job, queued.task, this.threadUse).then(queued.resolve, queued.reject);
    this.localTurn = undefined;
    this.handOut();
  }

  private get threadUse(): ThreadUse {
    if (!this.ownsThread) return 'shared';
    return this.workers.length === 0 ? 'exclusive' : 'in turns';
  }

  /** Drops the tasks of a pass that ended early, and waits for this thread's, since DuckDB may be working for it. */
  async endPass(): Promise<void> {
    this.queue.rejectAll('the pass has ended');
    // The next pass may load more code.
    this.onReadiness(false);
    await this.localTurn;
  }

  /** Later tasks start them again, if they are worth it. */
  readonly stopWorkers = (): void => {
    this.onReadiness(false);
    this.stopWorkersForGood();
  };

  /** As `stopWorkers`, where no thread will be started afterwards. */
  stopWorkersForGood(): void {
    this.bytesSoFar = 0;
    this.expectedBytes = 0;
    process.off('exit', this.stopWorkers);
    this.queue.rejectAll('the workers were stopped');
    for (const { shutdownFlag } of this.workers) requestShutdown(shutdownFlag);
    for (const worker of this.workers.splice(0)) worker.stop();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.stopWorkers();
    await this.local.close();
  }
}
