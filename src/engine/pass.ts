// Where the batches of a pass come from: the input itself, or what an earlier pass cached.

import { FeatmillError } from '../errors.ts';
import type { FileRange } from '../formats/io/spill-file.ts';
import type { SpillStore } from '../formats/io/spill-store.ts';
import type { StageRecord } from '../pipeline/pipeline.ts';
import { locateInStage } from '../pipeline/steps.ts';
import { mapInOrder } from '../runtime/map-in-order.ts';
import { releaseBuffer } from '../runtime/release.ts';
import type { FitCodeStore } from './fit-codes.ts';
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

export type PackedBatch = readonly [block: Uint8Array, origin: BatchOrigin];

/** Packed batches that have been through the steps before `start`. */
export class BatchCache {
  readonly origins: BatchOrigin[] = [];

  constructor(
    readonly start: number,
    readonly store: SpillStore,
    readonly fitCodes?: FitCodeStore,
  ) {}

  get inputBytes(): number {
    return this.origins.reduce((sum, origin) => sum + origin.inputBytes, 0);
  }

  /** The block must not be used again. `totalBytes` is that of the whole input, if it is known. */
  add(block: Uint8Array | FileRange, origin: BatchOrigin, totalBytes?: number): void {
    if (totalBytes && origin.inputBytes > 0 && this.origins.length === 0) {
      this.store.expect((block.length * totalBytes) / origin.inputBytes);
    }
    if (!(block instanceof Uint8Array)) this.store.addSpilled(block);
    else if (!this.store.add(block)) releaseBuffer(block);
    this.origins.push(origin);
  }

  close(): void {
    this.store.close();
    this.fitCodes?.close();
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
  const sliceAt = (index: number): [Task, BatchOrigin] => [
    { block: slices[index], firstRow: origin.firstRow, isBeforeCachePlan },
    { ...origin, inputBytes: 0 },
  ];
  yield* passOverBlocks(slices.length, sliceAt, pass);
}

async function* passOverTasks(tasks: AsyncIterable<[Task, BatchOrigin]>, pass: Pass): AsyncGenerator<BatchResult> {
  const work = async ([task, origin]: [Task, BatchOrigin]): Promise<[TaskReply, BatchOrigin]> => [
    await pass.pool.run(pass.job, task),
    origin,
  ];
  for await (const [reply, origin] of mapInOrder(tasks, () => pass.pool.capacity, work)) {
    yield* resultsOf(reply, origin, pass);
  }
}

function passOverBlocks(
  count: number,
  taskAt: (index: number) => [Task, BatchOrigin],
  pass: Pass,
): AsyncIterable<BatchResult> {
  async function* tasks(): AsyncGenerator<[Task, BatchOrigin]> {
    for (let index = 0; index < count; index++) yield taskAt(index);
  }
  return passOverTasks(tasks(), pass);
}

export function passOverBatches(batches: AsyncIterable<PackedBatch>, pass: Pass): AsyncIterable<BatchResult> {
  async function* tasks(): AsyncGenerator<[Task, BatchOrigin]> {
    for await (const [block, origin] of batches) yield [{ block, firstRow: origin.firstRow }, origin];
  }
  return passOverTasks(tasks(), pass);
}

export function passOverCache(cache: BatchCache, isLast: boolean, pass: Pass): AsyncIterable<BatchResult> {
  const { store, origins } = cache;
  function taskAt(index: number): [Task, BatchOrigin] {
    const origin = origins[index];
    const task = { firstRow: origin.firstRow, fitCodes: cache.fitCodes?.get(origin, pass.job, isLast) };
    const spilled = store.rangeOf(index);
    if (spilled) return [{ ...task, spilled }, origin];
    return [{ ...task, block: isLast ? store.take(index) : store.copy(index) }, origin];
  }
  return passOverBlocks(store.count, taskAt, pass);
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
