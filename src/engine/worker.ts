// The entry point of a worker thread. It answers tasks in the order in which they come.

import { parentPort, workerData } from 'node:worker_threads';
import { releaseBuffer } from '../formats/io/release.ts';
import { yieldToEventLoop } from '../runtime/event-loop.ts';
import { unlessShuttingDown } from '../runtime/shutdown-flag.ts';
import { executorFor } from './executor.ts';
import { buffersOf, type Job, type Task } from './messages.ts';

let execute: ReturnType<typeof executorFor>;
let queue: Promise<unknown> = Promise.resolve();

async function answer({ job, task }: { job?: Job; task: Task }): Promise<void> {
  if (job) execute = executorFor(job);
  const result = await execute(task);
  const { cached, packed, encoded, slices = [] } = 'outcome' in result ? result.outcome : {};
  parentPort?.postMessage(result, buffersOf(cached, packed, encoded?.bytes, ...slices));
  releaseBuffer(task.block ?? task.chunk?.bytes);
}

parentPort?.on('message', (message) => {
  // Native buffers are freed only in the event loop, which a steady stream of tasks would never let run.
  queue = queue.then(() => unlessShuttingDown(workerData, () => answer(message))).then(yieldToEventLoop);
});
