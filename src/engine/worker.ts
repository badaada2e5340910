// A worker thread's side of the pool. It replies to tasks in the order in which they come.
import { parentPort, workerData } from 'node:worker_threads';
import { yieldToEventLoop } from '../runtime/event-loop.ts';
import { detachFirstBuffer, releaseBuffer } from '../runtime/release.ts';
import { unlessShuttingDown } from '../runtime/shutdown-flag.ts';
import { Executor } from './executor.ts';
import { type Job, type Task, transferablesOf, WORKER_READY, type WorkerReply } from './messages.ts';

/** `sinkModules` has, by a sink's name, the function that loads the module that defines it. */
export function serveTasks(sinkModules: Record<string, (() => Promise<unknown>) | undefined>): void {
  let executor: Executor;
  let queue: Promise<unknown> = Promise.resolve();

  async function reply({ job, task }: { job?: Job; task: Task }): Promise<void> {
    if (job) {
      await executor?.close();
      await sinkModules[job.sink.name]?.();
      executor = new Executor(job);
    }
    const start = performance.now();
    const outcome = await executor.execute(task, 'exclusive');
    const taskReply: WorkerReply = { ...outcome, milliseconds: performance.now() - start };
    parentPort?.postMessage(taskReply, transferablesOf(taskReply));
    releaseBuffer(task.block ?? task.chunk?.bytes);
  }

  detachFirstBuffer();
  parentPort?.postMessage(WORKER_READY);
  parentPort?.on('message', (message) => {
    // Native buffers are freed only in the event loop, which a steady stream of tasks would never let run.
    queue = queue.then(() => unlessShuttingDown(workerData, () => reply(message))).then(yieldToEventLoop);
  });
}
