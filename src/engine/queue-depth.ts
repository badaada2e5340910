// How many tasks each worker is given at once. It changes no result, as replies are used in input order.

/** One running, and enough queued that the thread does not idle while the main one is busy. */
const MIN_DEPTH = 3;
const MAX_DEPTH = 24;
/** Short tasks, as of a folder of small files, are queued until they would take this long. */
const QUEUED_MS = 24;
/** A larger task may be the first of many long ones, which a deep queue would all hold in memory. */
const MAX_SMALL_TASK_BYTES = 2 ** 18;
/** The share of the estimate that is left after each shorter task. */
const DECAY = 0.8;

export class QueueDepth {
  /** Follows a longer task at once, and shorter ones slowly. A task that is short cannot have made a large reply. */
  private taskMs = QUEUED_MS;
  /** How many tasks in a row go to one worker. */
  private siblings = 1;

  get tasksPerWorker(): number {
    return Math.max(MIN_DEPTH + this.siblings - 1, Math.min(MAX_DEPTH, Math.floor(QUEUED_MS / this.taskMs)));
  }

  /** Nothing is known yet of the time that a new job's tasks take. */
  taskSent(bytes: number, isOfNewJob: boolean, siblings = 1): void {
    this.siblings = siblings;
    if (isOfNewJob || bytes > MAX_SMALL_TASK_BYTES) this.taskMs = QUEUED_MS;
  }

  taskDone(milliseconds: number): void {
    this.taskMs = Math.max(Math.min(milliseconds, QUEUED_MS), DECAY * this.taskMs);
  }
}
