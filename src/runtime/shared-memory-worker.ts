// The entry point of a thread that helps a Team.
import { parentPort, workerData } from 'node:worker_threads';
import { TeamKernel } from './shared-memory-kernel.ts';
import { type HelperData, makeCall, type Round, takeTurn } from './shared-memory-pool.ts';

const { module, memory, setUp } = workerData as HelperData;
const functions = new TeamKernel(module, memory).exports;
if (setUp) makeCall(functions, setUp);

parentPort?.on('message', (round: Round) => {
  let turn = takeTurn(functions, round);
  while (turn === 'made one') turn = takeTurn(functions, round);
  if (turn === 'made the last') parentPort?.postMessage(null);
});
