// The tasks that no thread has taken yet.
import type { Job, Task, TaskReply } from './messages.ts';

export interface QueuedTask {
  readonly job: Job;
  readonly task: Task;
  resolve(reply: TaskReply): void;
  reject(error: unknown): void;
}

/** The chunks of one row group, which share its pages, and so go to the thread that took the first. */
interface Siblings {
  taker?: object;
}

export class TaskQueue {
  private entries: { readonly queued: QueuedTask; readonly siblings: Siblings }[] = [];
  private latestSiblings: Siblings = {};

  get length(): number {
    return this.entries.length;
  }

  add(queued: QueuedTask): void {
    const followsSibling = (queued.task.chunk?.siblings?.position ?? 0) > 0;
    if (!followsSibling) this.latestSiblings = {};
    this.entries.push({ queued, siblings: this.latestSiblings });
  }

  hasTaskFor(taker: object): boolean {
    return this.positionFor(taker) >= 0;
  }

  /** The earliest task that is not another's. */
  take(taker: object): QueuedTask | undefined {
    const position = this.positionFor(taker);
    if (position < 0) return undefined;
    const [{ queued, siblings }] = this.entries.splice(position, 1);
    siblings.taker = taker;
    return queued;
  }

  rejectAll(reason: string): void {
    this.latestSiblings = {};
    for (const { queued } of this.entries.splice(0)) queued.reject(new TypeError(reason));
  }

  private positionFor(taker: object): number {
    return this.entries.findIndex(({ siblings }) => (siblings.taker ?? taker) === taker);
  }
}
