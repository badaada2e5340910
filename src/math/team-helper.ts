// The entry point of a thread that helps a Team.
import { parentPort, workerData } from 'node:worker_threads';
import { Kernel } from './kernel.ts';
import { type Functions, type HelperData, makeCall, type Round, takeTurn } from './team.ts';

const { module, memory, setUp } = workerData as HelperData;
const functions = new Kernel<Functions>(module, memory).exports;
if (setUp) makeCall(functions, setUp);

parentPort?.on('message', (round: Round) => {
  let turn = takeTurn(functions, round);
  while (turn === 'made one') turn = takeTurn(functions, round);
  if (turn === 'made the last') parentPort?.postMessage(null);
});
