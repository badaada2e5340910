// What the main thread and the workers say to each other. All of it survives `structuredClone`.
import { FeatmillError, InferenceError, LineError } from '../errors.ts';
import type { Chunk, EncodedBatch, InputFormat } from '../formats/format.ts';
import type { PassPlan } from '../pipeline/pass-plan.ts';
import type { StageRecord } from '../pipeline/pipeline.ts';
import type { PartialProfile } from '../profile/partial-profile.ts';
import { type LabelReport, mergeLabelReports } from '../stages/kit/label-report.ts';
import type { SketchPlan } from '../stages/lsh/sketch.ts';
import type { Schema } from '../table/schema.ts';
import type { OutputTarget } from './output/encoding.ts';

export interface DecodePlan {
  readonly format: InputFormat;
  readonly decoderOptions: unknown;
  readonly fields: Schema;
  readonly verbatim: ReadonlySet<string>;
}

/** What becomes of a batch at the end of its route. */
export type Sink =
  | { readonly kind: 'none' }
  | { readonly kind: 'pack' }
  | { readonly kind: 'profile' }
  | { readonly kind: 'sketch'; readonly plan: SketchPlan }
  | { readonly kind: 'encode'; readonly target: OutputTarget };

/** One pass. Each thread binds the stages for itself. */
export interface Job {
  readonly schema: Schema;
  readonly records: readonly StageRecord[];
  readonly decoding?: DecodePlan;
  /** If there is one, a decoded batch takes this route first, and is then packed for the later passes. */
  readonly cachePlan?: PassPlan;
  /** Text that is kept as codes, since stages will read it as labels. */
  readonly dictionaryEncoded?: readonly string[];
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
  readonly block?: Uint8Array;
  readonly firstRow?: number;
}

export interface StepCounts {
  skipped: number;
  /** Includes labels that may be either pooled or unseen. */
  unseen: number;
  labels?: LabelReport[];
}

/** Adds a batch's counts to the totals of its step. */
export function addTally(total: StepCounts, { skipped, unseen, labels = [] }: StepCounts): void {
  total.skipped += skipped;
  total.unseen += unseen;
  total.labels ??= [];
  mergeLabelReports(total.labels, labels);
}

export interface TaskResult {
  rowsIn: number;
  lineCount: number;
  rowsOut: number;
  readonly counts: Map<number, StepCounts>;
  /** By step, what its fit measured. */
  readonly partials: Map<number, unknown>;
  cached?: Uint8Array;
  /** The batch was too long, and comes back in pieces that are still to be worked on. */
  slices?: Uint8Array[];
  packed?: Uint8Array;
  encoded?: EncodedBatch;
  profile?: ReadonlyMap<string, PartialProfile>;
}

/** An error on its way between threads. */
export interface SerializedError {
  readonly message: string;
  readonly hint?: string;
  /** Absent for an error that the program did not foresee. */
  readonly exitCode?: 1 | 2;
  /** Within the chunk. */
  readonly line?: number;
  readonly isInferenceError?: boolean;
  readonly column?: string;
  readonly stack?: string;
}

export type TaskReply = { readonly outcome: TaskResult } | { readonly failure: SerializedError };

export function serializeError(error: unknown): SerializedError {
  const { message, stack } = error instanceof Error ? error : new Error(String(error));
  if (!(error instanceof FeatmillError)) return { message, stack };
  const line = error instanceof LineError ? error.line : undefined;
  const misfit = error instanceof InferenceError ? { isInferenceError: true, column: error.column } : {};
  return { message, hint: error.hint, exitCode: error.exitCode, line, ...misfit };
}

export function deserializeError({ message, hint, exitCode, line, isInferenceError, stack }: SerializedError): Error {
  if (exitCode === undefined) return Object.assign(new Error(message), { stack });
  return isInferenceError ? new InferenceError(line ?? 0, message, hint) : new FeatmillError(exitCode, message, hint);
}

/** The buffers that move with a message rather than being copied. */
export function buffersOf(...arrays: (Uint8Array | undefined)[]): ArrayBuffer[] {
  return arrays.flatMap((array) => (array ? [array.buffer as ArrayBuffer] : []));
}
