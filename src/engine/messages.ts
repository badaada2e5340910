// What the main thread and the workers say to each other. All of it survives `structuredClone`.
import { FeatmillError, InferenceError, LineError } from '../errors.ts';
import type { Chunk, EncodedBatch, InputFormat } from '../formats/format.ts';
import type { FileRange } from '../formats/io/spill-file.ts';
import type { PassPlan } from '../pipeline/pass-plan.ts';
import type { StageRecord } from '../pipeline/pipeline.ts';
import type { StepCounts } from '../pipeline/plan-runner.ts';
import type { Schema } from '../table/schema.ts';
import type { PackedFitCodes } from './fit-codes.ts';
import type { Sink } from './sinks.ts';

export interface DecodePlan {
  readonly format: InputFormat;
  readonly decoderOptions: unknown;
  readonly fields: Schema;
  /** The columns that go out in the format that they came in, and so keep their spelling. */
  readonly verbatim: ReadonlySet<string>;
}

/** One pass. Each thread binds the stages for itself. */
export interface Job {
  readonly schema: Schema;
  readonly records: readonly StageRecord[];
  readonly decodePlan?: DecodePlan;
  /** If there is one, a decoded batch goes through these steps first, and is then packed for the later passes. */
  readonly cachePlan?: PassPlan;
  /** The text columns to cache dictionary-encoded, since stages will read it as labels. */
  readonly dictionaryEncoded?: readonly string[];
  /** The shared memory of the cache's `SpillFile`. Once that is open, each thread appends its own batches. */
  readonly cacheFile?: SharedArrayBuffer;
  readonly plan: PassPlan;
  readonly sink: Sink;
  /** The steps that were fitted on these very rows. */
  readonly trained: ReadonlySet<number>;
  /** A longer batch is cut into slices, so that wide vectors stay within the memory. */
  readonly maxBatchRows: number;
}

/** A chunk of the input, or a batch that was packed earlier. */
export interface Task {
  readonly chunk?: Chunk;
  /** The executor may fill it in for a `spilled` one, so that it is freed with the task as any other is. */
  block?: Uint8Array;
  readonly spilled?: FileRange;
  readonly firstRow?: number;
  readonly fitCodes?: PackedFitCodes;
  /** What the main thread has worked out for the sink about this chunk's rows. */
  readonly sinkInput?: unknown;
  /** The block is a slice of decoded input, which has yet to go through the job's `cachePlan`. */
  readonly isBeforeCachePlan?: boolean;
}

export interface TaskResult<Output = unknown> {
  rowsIn: number;
  lineCount: number;
  rowsOut: number;
  /** These two are keyed by a step's position. */
  readonly counts: Map<number, StepCounts>;
  readonly partials: Map<number, unknown>;
  /** The packed batch for later passes, or where the cache's file has it. */
  cached?: Uint8Array | FileRange;
  /** The batch was too long, and comes back in slices that are still to be worked on. */
  slices?: Uint8Array[];
  /** The slices have yet to go through the job's `cachePlan`. */
  isBeforeCachePlan?: boolean;
  /** What the sink made of the batch. Absent if no row was left. */
  output?: Output;
}

/** An error as plain data, to be sent between threads. */
export interface SerializedError {
  readonly message: string;
  readonly hint?: string;
  /** Absent for an error that the program did not foresee. */
  readonly exitCode?: 1 | 2;
  /** Within the chunk. */
  readonly line?: number;
  readonly isInferenceError?: boolean;
  readonly column?: string;
  readonly stage?: number;
  readonly stack?: string;
}

export type TaskReply = { readonly result: TaskResult } | { readonly error: SerializedError };

/** With the time that the worker spent on the task. */
export type WorkerReply = TaskReply & { readonly milliseconds: number };

/** A worker's first message, once it has loaded its code. */
export const WORKER_READY = 'ready';

export function serializeError(error: unknown): SerializedError {
  const { message, stack } = error instanceof Error ? error : new Error(String(error));
  if (!(error instanceof FeatmillError)) return { message, stack };
  const line = error instanceof LineError ? error.line : undefined;
  const { hint, exitCode, column, stage } = error;
  return { message, hint, exitCode, line, column, stage, isInferenceError: error instanceof InferenceError };
}

export function deserializeError(serialized: SerializedError): Error {
  const { message, hint, exitCode, line = 0, column, stage, stack } = serialized;
  if (exitCode === undefined) return Object.assign(new Error(message), { stack });
  const error = serialized.isInferenceError
    ? new InferenceError(line, message, hint)
    : new FeatmillError(exitCode, message, hint);
  return Object.assign(error, { column, stage });
}

/** The buffers that move with a message rather than being copied. */
export function buffersOf(...arrays: (Uint8Array | undefined)[]): ArrayBuffer[] {
  return arrays.flatMap((array) => (array ? [array.buffer as ArrayBuffer] : []));
}

/** A sink's output moves too if it is bytes, an encoded batch, or a list of those. */
export function transferablesOf(reply: TaskReply): ArrayBuffer[] {
  if (!('result' in reply)) return [];
  const { cached, output, slices = [] } = reply.result;
  const outputBytes = [output].flat().map((item) => {
    return item instanceof Uint8Array ? item : (item as Partial<EncodedBatch> | undefined)?.bytes;
  });
  return buffersOf(cached instanceof Uint8Array ? cached : undefined, ...outputBytes, ...slices);
}
