// Does the work of a pass on one batch at a time: decode, run the steps, and hand the result to the sink.
// It is the same on the main thread and in a worker.

import type { Decoder } from '../formats/format.ts';
import { type FileRange, SpillFile } from '../formats/io/spill-file.ts';
import type { PassPlan } from '../pipeline/pass-plan.ts';
import { type MutableBatch, PlanRunner, withLine } from '../pipeline/plan-runner.ts';
import { bindSteps, locateInStage, type Step } from '../pipeline/steps.ts';
import { arena } from '../runtime/arena.ts';
import { borrowBatchBytes } from '../runtime/batch-bytes.ts';
import { releaseBuffer } from '../runtime/release.ts';
import { type Batch, columnOf, takeRows, withoutBlocks } from '../table/batch.ts';
import { blockFilter, type NamedBlock } from '../table/blocks.ts';
import type { Column } from '../table/columns.ts';
import { asLeanDictionary, withDictionaryItems } from '../table/dictionary.ts';
import { joinParts, packBatch, unpackBlocks, withPackedParts } from '../table/pack.ts';
import { ResultTooLargeError } from '../table/result-size.ts';
import { rowRange } from '../table/take.ts';
import { unpackFitCodes } from './fit-codes.ts';
import { type Job, serializeError, type Task, type TaskReply, type TaskResult } from './messages.ts';
import { openDecoder } from './open-decoder.ts';
import { type BatchConsumer, openSink } from './sinks.ts';

/**
 * What else may use this thread's arena during a task: nothing, other work once the task waits for the event loop, or
 * other work at any await. That decides how long its columns can stay in the arena.
 */
export type ThreadUse = 'exclusive' | 'in turns' | 'shared';

/** Shorter parts of a block are joined, as a copy costs less than a system call for each. */
const MIN_BYTES_PER_WRITE = 2 ** 17;

interface CompiledPlan {
  readonly plan: PassPlan;
  readonly runner: PlanRunner;
  inputBlocks(blocks: readonly NamedBlock[]): NamedBlock[];
}

interface CompiledJob {
  readonly decode?: Decoder;
  readonly beforeCache?: CompiledPlan;
  readonly main: CompiledPlan;
  readonly consume: BatchConsumer;
}

/** Packed parts of about equal length, each of which becomes a task of its own. */
function sliced(whole: Batch, maxRows: number): Uint8Array[] {
  const batch = withoutBlocks(whole);
  const slices: Uint8Array[] = [];
  const size = Math.ceil(batch.length / Math.ceil(batch.length / maxRows));
  for (let start = 0; start < batch.length; start += size) {
    slices.push(packBatch(takeRows(batch, rowRange(start, Math.min(batch.length, start + size)))));
  }
  return slices;
}

/** The batch after the plan's steps, or its slices if a step finds its result too large. */
async function runOrSlice(
  { plan, runner, inputBlocks }: CompiledPlan,
  batch: Batch,
  result: TaskResult,
  { firstRow, fitCodes }: Task,
): Promise<MutableBatch | Uint8Array[]> {
  const { counts, partials } = result;
  const earlierCounts = [...counts];
  const columns = new Map<string, Column>();
  batch.columns.forEach((column, name) => {
    if (plan.inputColumns.has(name)) columns.set(name, column);
  });
  const blocks = batch.blocks && inputBlocks(batch.blocks);
  try {
    return await runner.run(
      { ...batch, columns, blocks },
      { counts, partials, firstRow, fitCodes: fitCodes && unpackFitCodes(fitCodes) },
    );
  } catch (error) {
    if (!(error instanceof ResultTooLargeError)) throw error;
    // The slices will be counted and aggregated again.
    partials.clear();
    counts.clear();
    for (const [step, stepCounts] of earlierCounts) counts.set(step, stepCounts);
    return sliced(batch, Math.max(1, Math.floor(batch.length / Math.max(2, error.excess))));
  }
}

function dictionaryEncode(batch: MutableBatch, names: readonly string[]): void {
  for (const name of names) {
    const column = columnOf(batch, name);
    batch.columns.set(name, column.kind === 'list' ? withDictionaryItems(column) : asLeanDictionary(column));
  }
}

const stepsOfJobs = new WeakMap<Job, readonly Step[]>();

/** Spares this thread binding the job's records again, which takes long for a wide table. */
export function withBoundSteps(job: Job, steps: readonly Step[]): Job {
  stepsOfJobs.set(job, steps);
  return job;
}

export class Executor {
  private compiled: Promise<CompiledJob> | undefined;
  private readonly runners: PlanRunner[] = [];
  private readonly cacheFile: SpillFile | undefined;

  constructor(readonly job: Job) {
    this.cacheFile = job.cacheFile && new SpillFile(job.cacheFile);
  }

  /** Never throws: a failure is a reply too, so that errors are reported in input order. */
  async execute(task: Task, threadUse: ThreadUse): Promise<TaskReply> {
    try {
      this.compiled ??= this.compile();
      const compiled = await this.compiled;
      const work = (): Promise<TaskResult> => this.process(task, compiled);
      if (threadUse === 'shared') return { result: await work() };
      return { result: await arena.withAsyncBatchScope(work, threadUse === 'in turns') };
    } catch (error) {
      return { error: serializeError(error) };
    }
  }

  async close(): Promise<void> {
    for (const runner of this.runners.splice(0)) await runner.close();
  }

  private async compile(): Promise<CompiledJob> {
    const { job } = this;
    const steps = stepsOfJobs.get(job) ?? (await bindSteps(job.records, job.schema, locateInStage));
    const compilePlan = async (plan: PassPlan): Promise<CompiledPlan> => {
      const runner = await PlanRunner.open(steps, plan, job);
      this.runners.push(runner);
      return { plan, runner, inputBlocks: blockFilter((name) => plan.inputColumns.has(name)) };
    };
    return {
      decode: job.decodePlan && (await openDecoder(job.decodePlan)),
      beforeCache: job.cachePlan && (await compilePlan(job.cachePlan)),
      main: await compilePlan(job.plan),
      consume: await openSink(job.sink, steps, job.schema),
    };
  }

  private blockOf(task: Task): Uint8Array {
    if (!task.spilled) return task.block as Uint8Array;
    const borrowed = borrowBatchBytes(task.spilled.length);
    const block = (this.cacheFile as SpillFile).read(task.spilled, borrowed);
    if (!borrowed) task.block = block;
    return block;
  }

  private cached(batch: Batch): Uint8Array | FileRange {
    const { cacheFile } = this;
    if (!cacheFile?.isOpen) return packBatch(batch);
    return withPackedParts(batch, (packed) => {
      if (packed.length >= MIN_BYTES_PER_WRITE * packed.parts.length) return cacheFile.appendParts(packed);
      const block = joinParts(packed);
      const range = cacheFile.append(block);
      releaseBuffer(block);
      return range;
    });
  }

  private async process(task: Task, { decode, beforeCache, main, consume }: CompiledJob): Promise<TaskResult> {
    const { maxBatchRows, dictionaryEncoded = [] } = this.job;
    const result: TaskResult = { rowsIn: 0, lineCount: 0, rowsOut: 0, counts: new Map(), partials: new Map() };
    let batch: Batch;
    if (task.chunk && decode) {
      const decoded = await decode(task.chunk);
      batch = decoded.batch;
      result.rowsIn = batch.length;
      result.lineCount = decoded.lineCount;
    } else {
      batch = unpackBlocks(this.blockOf(task));
    }

    if (beforeCache && (task.chunk || task.isBeforeCachePlan)) {
      const toCache = await runOrSlice(beforeCache, batch, result, task);
      if (Array.isArray(toCache)) return { ...result, slices: toCache, isBeforeCachePlan: true };
      if (toCache.length === 0) return result;
      dictionaryEncode(toCache, dictionaryEncoded);
      result.cached = this.cached(toCache);
      batch = toCache;
    }

    if (batch.length > maxBatchRows) return { ...result, slices: sliced(batch, maxBatchRows) };
    const output = await runOrSlice(main, batch, result, task);
    if (Array.isArray(output)) return { ...result, slices: output };
    result.rowsOut = output.length;
    try {
      return output.length === 0 ? result : { ...result, output: await consume(output, task.sinkInput) };
    } catch (error) {
      throw withLine(error, output);
    }
  }
}
