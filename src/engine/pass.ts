// Where the batches of a pass come from: the input itself, or what an earlier pass kept.

import { FeatmillError } from '../errors.ts';
import type { SpillStore } from '../formats/io/spill-store.ts';
import { mapInOrder } from '../runtime/map-in-order.ts';
import type { RunInput } from './input.ts';
import {
  deserializeError,
  type Job,
  type SerializedError,
  type Task,
  type TaskReply,
  type TaskResult,
} from './messages.ts';
import type { SliceStart } from './slices.ts';
import type { WorkerPool } from './worker-pool.ts';

/** Where a batch stands in the input. A table that a step made anew has no file. */
export interface BatchOrigin {
  readonly file?: number;
  readonly line: number;
  readonly firstRow: number;
  readonly inputBytes: number;
}

export interface BatchResult {
  readonly outcome: TaskResult;
  readonly origin: BatchOrigin;
}

/** Packed batches that have been through the steps before `start`. */
export class BatchCache {
  readonly origins: BatchOrigin[] = [];

  constructor(
    readonly start: number,
    readonly store: SpillStore,
  ) {}

  get inputBytes(): number {
    return this.origins.reduce((sum, origin) => sum + origin.inputBytes, 0);
  }

  add(block: Uint8Array, origin: BatchOrigin): void {
    this.store.add(block);
    this.origins.push(origin);
  }
}

export interface Pass {
  readonly job: Job;
  readonly input: RunInput;
  readonly pool: WorkerPool;
  /** The title of the stage that reads a column of the input. */
  readerOf(column: string): string | undefined;
}

function locatedError(failure: SerializedError, { file, line }: BatchOrigin, { input, readerOf }: Pass): Error {
  const error = deserializeError(failure);
  if (!(error instanceof FeatmillError)) return error;
  const reader = failure.column === undefined ? undefined : readerOf(failure.column);
  if (reader) error.at(reader);
  if (file === undefined || error.exitCode === 2) return error;
  return error.at(input.locationOf(file, failure.line === undefined ? undefined : line + failure.line));
}

async function* resultsOf(answer: TaskReply, origin: BatchOrigin, pass: Pass): AsyncGenerator<BatchResult> {
  if ('failure' in answer) throw locatedError(answer.failure, origin, pass);
  const { outcome } = answer;
  yield { outcome, origin };
  const { slices, isBeforeCachePlan }: TaskResult & SliceStart = outcome;
  if (!slices) return;
  yield* passOverBlocks(
    slices.length,
    (index) => [slices[index], { ...origin, inputBytes: 0 }],
    pass,
    isBeforeCachePlan,
  );
}

async function* passOverBlocks(
  count: number,
  blockAt: (index: number) => [Uint8Array, BatchOrigin],
  pass: Pass,
  isBeforeCachePlan = false,
): AsyncGenerator<BatchResult> {
  async function* blocks(): AsyncGenerator<[Uint8Array, BatchOrigin]> {
    for (let index = 0; index < count; index++) yield blockAt(index);
  }
  const work = async ([block, origin]: [Uint8Array, BatchOrigin]): Promise<[TaskReply, BatchOrigin]> => {
    const task: Task & SliceStart = { block, firstRow: origin.firstRow, isBeforeCachePlan };
    return [await pass.pool.run(pass.job, task), origin];
  };
  for await (const [answer, origin] of mapInOrder(blocks(), () => pass.pool.capacity, work)) {
    yield* resultsOf(answer, origin, pass);
  }
}

export function passOverCache({ store, origins }: BatchCache, isLast: boolean, pass: Pass): AsyncIterable<BatchResult> {
  return passOverBlocks(store.count, (index) => [isLast ? store.take(index) : store.copy(index), origins[index]], pass);
}

/** Lines and rows are counted here, as the answers come back in order. */
export async function* passOverInput(eager: boolean, pass: Pass): AsyncGenerator<BatchResult> {
  const { input, pool, job } = pass;
  const lines = input.files.map(() => 0);
  let firstRow = 0;
  const answers = mapInOrder(
    input.chunks(eager),
    () => pool.capacity,
    async (chunk) => ({ file: chunk.file, inputBytes: chunk.inputBytes, answer: await pool.run(job, { chunk }) }),
  );
  for await (const { file, inputBytes, answer } of answers) {
    yield* resultsOf(answer, { file, line: lines[file], firstRow, inputBytes }, pass);
    if (!('outcome' in answer)) continue;
    lines[file] += answer.outcome.lineCount;
    firstRow += answer.outcome.rowsIn;
  }
}
