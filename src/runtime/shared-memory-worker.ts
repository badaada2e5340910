// The entry point of a thread that helps a Team.
import { parentPort, workerData } from 'node:worker_threads';
import { SharedMemoryKernel } from './shared-memory-kernel.ts';
import { type CallQueue, type PoolWorkerData, runCall, runNextCall } from './shared-memory-pool.ts';

const { module, memory, setUp } = workerData as PoolWorkerData;
const functions = new SharedMemoryKernel(module, memory).exports;
if (setUp) runCall(functions, setUp);

parentPort?.on('message', (queue: CallQueue) => {
  let status = runNextCall(functions, queue);
  while (status === 'made one') status = runNextCall(functions, queue);
  if (status === 'made the last') parentPort?.postMessage(null);
});
