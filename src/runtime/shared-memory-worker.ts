// The entry point of a SharedMemoryPool's worker thread.
import { parentPort, workerData } from 'node:worker_threads';
import { SharedMemoryKernel } from './shared-memory-kernel.ts';
import { type CallQueue, type PoolWorkerData, runNextCall } from './shared-memory-pool.ts';

const { module, memory, setUp } = workerData as PoolWorkerData;
const kernel = new SharedMemoryKernel(module, memory);
if (setUp) kernel.run(setUp);

parentPort?.on('message', (queue: CallQueue) => {
  let status = runNextCall(kernel, queue);
  while (status === 'ran one') status = runNextCall(kernel, queue);
  if (status === 'finished the queue') parentPort?.postMessage(null);
});
