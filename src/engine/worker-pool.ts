import { Worker } from 'node:worker_threads';
import { workerDied } from '../errors.ts';
import { packageFile } from '../package-files.ts';
import { returnToEventLoop } from '../runtime/event-loop.ts';
import { awaitLastTask, closeGate, createStopGate } from '../runtime/shutdown-flag.ts';
import { executorFor } from './executor.ts';
import { type Answer, buffersOf, type Job, type Task } from './messages.ts';

/** Less input than this is done sooner than a worker has started. */
const WEIGHT_WORTH_WORKERS = 5 * 2 ** 20;
/** One at work, and enough waiting that the thread does not idle while the main one is busy. */
const TASKS_PER_WORKER = 3;
const WEIGHT_PER_WORKER = 2 ** 21;
/** The data is in typed arrays, so a larger nursery would only fill with the dead objects that described it. */
const HEAP_LIMITS = { maxYoungGenerationSizeMb: 12 };

class Hand {
  readonly waiting: { resolve(answer: Answer): void; reject(error: Error): void }[] = [];
  readonly gate = createStopGate();
  private readonly worker = new Worker(packageFile('dist/worker.js'), {
    workerData: this.gate,
    resourceLimits: HEAP_LIMITS,
  });
  private job: Job | undefined;
  private death: Error | undefined;

  constructor() {
    this.worker.on('message', (answer: Answer) => this.waiting.shift()?.resolve(answer));
    this.worker.on('error', (error) => this.die(error.message));
    this.worker.on('exit', (code) => this.die(`it exited with status ${code}`));
  }

  run(job: Job, task: Task): Promise<Answer> {
    return new Promise((resolve, reject) => {
      if (this.death) return reject(this.death);
      const message = { job: job === this.job ? undefined : job, task };
      this.worker.postMessage(message, buffersOf(task.block, task.chunk?.bytes));
      this.waiting.push({ resolve, reject });
      this.job = job;
    });
  }

  stop(): void {
    if (!this.death) awaitLastTask(this.gate);
    void this.worker.terminate();
  }

  private die(cause: string): void {
    this.death ??= workerDied(cause);
    for (const { reject } of this.waiting.splice(0)) reject(this.death);
  }
}

/** Runs tasks on worker threads or, while the input is small, on this one. */
export class Pool {
  private readonly hands: Hand[] = [];
  private weightSoFar = 0;
  private local: { job: Job; execute: ReturnType<typeof executorFor> } | undefined;

  constructor(private readonly threads: number) {}

  /** How many tasks to have under way at once. */
  get capacity(): number {
    return Math.max(1, this.hands.length * TASKS_PER_WORKER);
  }

  /** Starts as many workers as this much input is worth. */
  expect(weight: number): void {
    if (this.threads === 1 || weight < WEIGHT_WORTH_WORKERS) return;
    const wanted = Math.min(this.threads, Math.ceil(weight / WEIGHT_PER_WORKER));
    if (this.hands.length === 0) process.once('exit', this.close);
    while (this.hands.length < wanted) this.hands.push(new Hand());
  }

  async run(job: Job, task: Task): Promise<Answer> {
    this.weightSoFar += task.chunk?.weight ?? task.block?.length ?? 0;
    this.expect(this.weightSoFar);
    if (this.hands.length > 0) {
      const leastBusy = this.hands.reduce((best, hand) => (hand.waiting.length < best.waiting.length ? hand : best));
      return leastBusy.run(job, task);
    }
    if (this.local?.job !== job) this.local = { job, execute: executorFor(job) };
    const { execute } = this.local;
    await returnToEventLoop();
    return execute(task);
  }

  readonly close = (): void => {
    process.off('exit', this.close);
    for (const { gate } of this.hands) closeGate(gate);
    for (const hand of this.hands.splice(0)) hand.stop();
  };
}
