// Runs tasks on the main thread.
import { releaseBuffer } from '../runtime/release.ts';
import { Executor, type ThreadUse } from './executor.ts';
import { type Job, type Task, type TaskReply, transferablesOf } from './messages.ts';

/** A smaller task's memory is left to the garbage collector. */
const MIN_RELEASED_BYTES = 2 ** 18;

export class LocalWorker {
  private executor: Executor | undefined;

  /** One task at a time. */
  async run(job: Job, task: Task, threadUse: ThreadUse): Promise<TaskReply> {
    if (this.executor?.job !== job) {
      await this.executor?.close();
      this.executor = new Executor(job);
    }
    const reply = await this.executor.execute(task, threadUse);
    const input = task.block ?? task.chunk?.bytes;
    if (threadUse !== 'in turns' || (input?.length ?? 0) < MIN_RELEASED_BYTES) return reply;
    // A partial result may hold a view of the input, so it is copied as if it came from a worker.
    const copy = structuredClone(reply, { transfer: transferablesOf(reply) });
    releaseBuffer(input);
    return copy;
  }

  async close(): Promise<void> {
    await this.executor?.close();
    this.executor = undefined;
  }
}
