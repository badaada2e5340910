// The entry point of a thread that solves one large eigenproblem.
import { parentPort, workerData } from 'node:worker_threads';
import { solveOnThisThread } from './symmetric-eigen.ts';

parentPort?.postMessage(solveOnThisThread(workerData));
