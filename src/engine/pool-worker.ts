// The main thread's handle on one worker thread.
import { Worker } from 'node:worker_threads';
import { workerDied } from '../errors.ts';
import { packageFile } from '../package-files.ts';
import { awaitLastTask, createShutdownFlag } from '../runtime/shutdown-flag.ts';
import { buffersOf, type Job, type Task, WORKER_READY, type WorkerReply } from './messages.ts';

/** The data is in typed arrays, so a larger young generation would only fill with the dead objects that described it. */
const HEAP_LIMITS = { maxYoungGenerationSizeMb: 12 };

export class PoolWorker {
  readonly waiting: { resolve(reply: WorkerReply): void; reject(error: Error): void }[] = [];
  isReady = false;
  /** It has loaded the code of its first job too. */
  hasReplied = false;
  readonly shutdownFlag = createShutdownFlag();
  private readonly worker = new Worker(packageFile('dist/worker.js'), {
    workerData: this.shutdownFlag,
    resourceLimits: HEAP_LIMITS,
    // A host program's own flags, such as --input-type or a loader, are not meant for this script.
    execArgv: [],
  });
  private job: Job | undefined;
  private failure: Error | undefined;

  /** A worker that fails to start counts as ready, so that the next task reports its failure. */
  constructor(private readonly onReady: () => void) {
    this.worker.on('message', (reply: WorkerReply | typeof WORKER_READY) => {
      this.hasReplied ||= reply !== WORKER_READY;
      if (reply !== WORKER_READY) return this.waiting.shift()?.resolve(reply);
      this.isReady = true;
      this.onReady();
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
    if (this.isReady) return;
    this.isReady = true;
    this.onReady();
  }
}
