// Where the batches of a pass come from: the input itself, or what an earlier pass cached.

import { FeatmillError } from '../errors.ts';
import type { SpillStore } from '../formats/io/spill-store.ts';
import type { StageRecord } from '../pipeline/pipeline.ts';
import { locateInStage } from '../pipeline/steps.ts';
import { mapInOrder } from '../runtime/map-in-order.ts';
import { releaseBuffer } from '../runtime/release.ts';
import type { RunInput } from './input.ts';
import {
  deserializeError,
  type Job,
  type SerializedError,
  type Task,
  type TaskReply,
  type TaskResult,
} from './messages.ts';
import type { WorkerPool } from './worker-pool.ts';

/** A batch's position in the input. The result of a whole-table step has no file. */
export interface BatchOrigin {
  readonly file?: number;
  readonly line: number;
  readonly firstRow: number;
  readonly inputBytes: number;
}

export interface BatchResult<Output = unknown> {
  readonly result: TaskResult<Output>;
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

  /** The block must not be used again. */
  add(block: Uint8Array, origin: BatchOrigin): void {
    if (!this.store.add(block)) releaseBuffer(block);
    this.origins.push(origin);
  }
}

export interface Pass {
  readonly job: Job;
  readonly input: RunInput;
  readonly pool: WorkerPool;
  /** Called for each chunk of the input, in order. */
  nextSinkInput?(): unknown;
  /** The first stage that reads a column of the input. */
  readerOf(column: string): StageRecord | undefined;
}

function locatedError(serialized: SerializedError, { file, line }: BatchOrigin, { input, readerOf }: Pass): Error {
  const error = deserializeError(serialized);
  if (!(error instanceof FeatmillError)) return error;
  const { column, stage } = error;
  const reader = column === undefined || stage !== undefined ? undefined : readerOf(column);
  if (reader) locateInStage(error, reader);
  if (file === undefined || error.exitCode === 2) return error;
  return error.at(input.locationOf(file, serialized.line === undefined ? undefined : line + serialized.line));
}

async function* resultsOf(reply: TaskReply, origin: BatchOrigin, pass: Pass): AsyncGenerator<BatchResult> {
  if ('error' in reply) throw locatedError(reply.error, origin, pass);
  const { result } = reply;
  yield { result, origin };
  const { slices, isBeforeCachePlan } = result;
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
    const task: Task = { block, firstRow: origin.firstRow, isBeforeCachePlan };
    return [await pass.pool.run(pass.job, task), origin];
  };
  for await (const [reply, origin] of mapInOrder(blocks(), () => pass.pool.capacity, work)) {
    yield* resultsOf(reply, origin, pass);
  }
}

export function passOverCache({ store, origins }: BatchCache, isLast: boolean, pass: Pass): AsyncIterable<BatchResult> {
  return passOverBlocks(store.count, (index) => [isLast ? store.take(index) : store.copy(index), origins[index]], pass);
}

/**
 * Lines and rows are counted here, as the replies come back in order. `firstRows` has the number of rows before each
 * chunk: the first pass fills it in, and a later one tells its tasks.
 */
export async function* passOverInput(eager: boolean, firstRows: number[], pass: Pass): AsyncGenerator<BatchResult> {
  const { input, pool, job } = pass;
  const lines = input.files.map(() => 0);
  let firstRow = 0;
  let chunksSent = 0;
  const replies = mapInOrder(
    input.chunks(eager),
    () => pool.capacity,
    async (chunk) => {
      const index = chunksSent++;
      const reply = await pool.run(job, { chunk, firstRow: firstRows[index], sinkInput: pass.nextSinkInput?.() });
      return { index, file: chunk.file, inputBytes: chunk.inputBytes, reply };
    },
  );
  for await (const { index, file, inputBytes, reply } of replies) {
    firstRows[index] = firstRow;
    yield* resultsOf(reply, { file, line: lines[file], firstRow, inputBytes }, pass);
    if (!('result' in reply)) continue;
    lines[file] += reply.result.lineCount;
    firstRow += reply.result.rowsIn;
  }
}
