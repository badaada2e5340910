// The entry point of a worker thread. It answers tasks in the order in which they come.

import { parentPort, workerData } from 'node:worker_threads';
import { release } from '../formats/io/release.ts';
import { returnToEventLoop } from '../runtime/event-loop.ts';
import { passGate } from '../runtime/shutdown-flag.ts';
import { executorFor } from './executor.ts';
import { buffersOf, type Job, type Task } from './messages.ts';

let execute: ReturnType<typeof executorFor>;
let queue: Promise<unknown> = Promise.resolve();

async function answer({ job, task }: { job?: Job; task: Task }): Promise<void> {
  if (job) execute = executorFor(job);
  const result = await execute(task);
  const { kept, packed, encoded, slices = [] } = 'outcome' in result ? result.outcome : {};
  parentPort?.postMessage(result, buffersOf(kept, packed, encoded?.bytes, ...slices));
  release(task.block ?? task.chunk?.bytes);
}

parentPort?.on('message', (message) => {
  // Native buffers are freed only in the event loop, which a steady stream of tasks would never let run.
  queue = queue.then(() => passGate(workerData, () => answer(message))).then(returnToEventLoop);
});
