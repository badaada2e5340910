// Where the batches of a pass come from: the input itself, or what an earlier pass kept.

import { FeatmillError } from '../errors.ts';
import type { SpillStore } from '../formats/io/spill-store.ts';
import { mapInOrder } from '../runtime/map-in-order.ts';
import type { Input } from './input.ts';
import { type Answer, errorOf, type Failure, type Job, type Outcome, type Task } from './messages.ts';
import type { SliceStart } from './slices.ts';
import type { Pool } from './worker-pool.ts';

/** Where a batch stands in the input. A table that a step made anew has no file. */
export interface Origin {
  readonly file?: number;
  readonly line: number;
  readonly firstRow: number;
  readonly weight: number;
}

export interface Result {
  readonly outcome: Outcome;
  readonly origin: Origin;
}

/** Packed batches that have been through the steps before `start`. */
export class Kept {
  readonly origins: Origin[] = [];

  constructor(
    readonly start: number,
    readonly store: SpillStore,
  ) {}

  get weight(): number {
    return this.origins.reduce((sum, origin) => sum + origin.weight, 0);
  }

  add(block: Uint8Array, origin: Origin): void {
    this.store.add(block);
    this.origins.push(origin);
  }
}

export interface Pass {
  readonly job: Job;
  readonly input: Input;
  readonly pool: Pool;
  /** The title of the stage that reads a column of the input. */
  readerOf(column: string): string | undefined;
}

function placedError(failure: Failure, { file, line }: Origin, { input, readerOf }: Pass): Error {
  const error = errorOf(failure);
  if (!(error instanceof FeatmillError)) return error;
  const reader = failure.column === undefined ? undefined : readerOf(failure.column);
  if (reader) error.at(reader);
  if (file === undefined || error.exitCode === 2) return error;
  return error.at(input.placeOf(file, failure.line === undefined ? undefined : line + failure.line));
}

async function* resultsOf(answer: Answer, origin: Origin, pass: Pass): AsyncGenerator<Result> {
  if ('failure' in answer) throw placedError(answer.failure, origin, pass);
  const { outcome } = answer;
  yield { outcome, origin };
  const { slices, isBeforeKeptRoute }: Outcome & SliceStart = outcome;
  if (!slices) return;
  yield* passOverBlocks(slices.length, (index) => [slices[index], { ...origin, weight: 0 }], pass, isBeforeKeptRoute);
}

async function* passOverBlocks(
  count: number,
  blockAt: (index: number) => [Uint8Array, Origin],
  pass: Pass,
  isBeforeKeptRoute = false,
): AsyncGenerator<Result> {
  async function* blocks(): AsyncGenerator<[Uint8Array, Origin]> {
    for (let index = 0; index < count; index++) yield blockAt(index);
  }
  const work = async ([block, origin]: [Uint8Array, Origin]): Promise<[Answer, Origin]> => {
    const task: Task & SliceStart = { block, firstRow: origin.firstRow, isBeforeKeptRoute };
    return [await pass.pool.run(pass.job, task), origin];
  };
  for await (const [answer, origin] of mapInOrder(blocks(), () => pass.pool.capacity, work)) {
    yield* resultsOf(answer, origin, pass);
  }
}

export function passOverKept({ store, origins }: Kept, isLast: boolean, pass: Pass): AsyncIterable<Result> {
  return passOverBlocks(store.count, (index) => [isLast ? store.take(index) : store.copy(index), origins[index]], pass);
}

/** Lines and rows are counted here, as the answers come back in order. */
export async function* passOverInput(eager: boolean, pass: Pass): AsyncGenerator<Result> {
  const { input, pool, job } = pass;
  const lines = input.files.map(() => 0);
  let firstRow = 0;
  const answers = mapInOrder(
    input.chunks(eager),
    () => pool.capacity,
    async (chunk) => ({ file: chunk.file, weight: chunk.weight, answer: await pool.run(job, { chunk }) }),
  );
  for await (const { file, weight, answer } of answers) {
    yield* resultsOf(answer, { file, line: lines[file], firstRow, weight }, pass);
    if (!('outcome' in answer)) continue;
    lines[file] += answer.outcome.lineCount;
    firstRow += answer.outcome.rowsIn;
  }
}
