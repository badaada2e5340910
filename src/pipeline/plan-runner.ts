// Takes a batch through the steps of a plan. It needs no files and no threads, and serves the engine and the library.
import { FeatmillError, LineError, RowError } from '../errors.ts';
import type { Resources } from '../runtime/resources.ts';
import { BatchRows } from '../stages/kit/batch-rows.ts';
import type { LabelReport } from '../stages/kit/label-report.ts';
import { type Batch, concatBatches, lineOf, makeBatch, takeRows, unmarkedRows, withoutBlocks } from '../table/batch.ts';
import {
  BlockNames,
  blockFilter,
  MIN_BLOCK_WIDTH,
  type NamedBlock,
  type NumberBlock,
  selectBlock,
} from '../table/blocks.ts';
import type { Column } from '../table/columns.ts';
import { canBeSliced, ResultTooLargeError } from '../table/result-size.ts';
import type { PassPlan, PlanStep } from './pass-plan.ts';
import { type ColumnsStep, locateInStep, type Step, type TableStep } from './steps.ts';

/** A batch that owns its map of columns, so that steps can add and drop columns in place. */
export interface MutableBatch extends Batch {
  readonly columns: Map<string, Column>;
  blocks?: readonly NamedBlock[];
}

export interface StepCounts {
  skipped: number;
  unseen: number;
  labels?: LabelReport[];
}

/** What the steps know of a batch, and record of it. The maps are keyed by a step's position. */
export interface BatchContext {
  /** The number of input rows before the batch's chunk. */
  readonly firstRow?: number;
  readonly counts?: Map<number, StepCounts>;
  /** The partial aggregates of the steps that are being fitted. */
  readonly partials?: Map<number, unknown>;
  /** See `BatchRows.fitCodes`. */
  readonly fitCodes?: ReadonlyMap<number, BatchRows['fitCodes']>;
}

export interface RunnerOptions {
  /** The steps that were fitted on these very rows. */
  readonly trained: ReadonlySet<number>;
  /** A step that makes more rows than this asks for a shorter batch, with a ResultTooLargeError. */
  readonly maxBatchRows: number;
  /** With these, a step that needs the whole table takes the batch for it. */
  readonly withResources?: <T>(work: (resources: Resources) => Promise<T>) => Promise<T>;
}

type Operator<Result = MutableBatch> = (batch: MutableBatch, context: BatchContext) => Result;

export function mutableCopy(batch: Batch): MutableBatch {
  return { ...batch, columns: new Map(batch.columns) };
}

/** Turns a row of the batch into a line of its chunk, which stays true when earlier steps have dropped rows. */
export function withLine(error: unknown, batch: Batch): unknown {
  return error instanceof RowError ? new LineError(lineOf(batch, error.row), error.message, error.hint) : error;
}

function readInputs({ binding }: ColumnsStep, batch: Batch): Column[] {
  const inputs: Column[] = [];
  for (const adapter of binding.inputs) inputs.push(adapter.read(batch));
  return inputs;
}

/** Returns a function that gives the step's inputs as one block, if they are number columns that a batch has in blocks. */
function blockReader({ binding: { inputs, readSlots } }: ColumnsStep): (batch: Batch) => NumberBlock | undefined {
  const readsNumbers = readSlots !== undefined || inputs.every(({ kind }) => kind === 'number');
  const names = readsNumbers ? inputs.flatMap(({ sources }) => sources) : [];
  return ({ blocks }) => blocks && selectBlock(blocks, names);
}

async function fitOperator(step: ColumnsStep, index: number): Promise<Operator> {
  const plan = await step.stage.fit?.(step.context);
  if (!plan || 'state' in plan) throw new TypeError(`${step.record.type} has nothing to aggregate`);
  const { aggregator } = plan;
  const { partialOfSlots, partialOfBlock } = aggregator;
  const { readSlots } = step.binding;
  const readBlock = blockReader(step);
  function partialOf(batch: Batch, firstRow: number | undefined): unknown {
    const block = partialOfBlock && readBlock(batch);
    if (block) return partialOfBlock(block);
    if (readSlots && partialOfSlots) return partialOfSlots(readSlots(batch));
    const rows = new BatchRows(batch.length, batch.origins, firstRow);
    return aggregator.partial(readInputs(step, batch), rows, step.label?.read(batch));
  }
  return (batch, { partials, firstRow }) => {
    partials?.set(index, partialOf(batch, firstRow));
    return batch;
  };
}

function countsOf({ labels }: BatchRows, skipped: number): StepCounts {
  const unseen = labels.reduce((sum, { kind, count }) => (kind === 'pooled' ? sum : sum + count), 0);
  return { skipped, unseen, labels };
}

/** Gives the columns that the step adds to a batch. */
async function openTransform(step: ColumnsStep): Promise<(batch: Batch, rows: BatchRows) => Column[]> {
  const { stage, context, record } = step;
  const { readSlots, outputAdapter } = step.binding;
  const transformSlots = readSlots && stage.transformSlots?.(context, record.state);
  if (transformSlots) return (batch) => transformSlots(readSlots(batch));
  const transform = await stage.transform(context, record.state);
  return (batch, rows) => {
    const inputs = readInputs(step, batch);
    const results = transform(inputs, rows);
    return outputAdapter ? outputAdapter.columns(results, inputs) : results;
  };
}

/** Returns a function that gives the step's outputs as a block, if both the stage and the batch allow it. */
function openBlockTransform(step: ColumnsStep): (batch: Batch) => NamedBlock | undefined {
  const { stage, context, record, binding } = step;
  const transformBlock = binding.outputs.length >= MIN_BLOCK_WIDTH && stage.transformBlock?.(context, record.state);
  if (!transformBlock) return () => undefined;
  const readBlock = blockReader(step);
  const names = new BlockNames(binding.outputs);
  return (batch) => {
    const block = readBlock(batch);
    return block && { names, block: transformBlock(block) };
  };
}

async function transformOperator(step: ColumnsStep, planStep: PlanStep, isTrained: boolean): Promise<Operator> {
  const transform = await openTransform(step);
  const transformBlock = openBlockTransform(step);
  const { outputs } = step.binding;
  const { index, drops } = planStep;
  const replaced = new Set(outputs);
  const dropped = new Set(drops);
  const withoutReplaced = blockFilter((name) => !replaced.has(name));
  const withoutDropped = blockFilter((name) => !dropped.has(name));
  return (batch, { counts, firstRow, fitCodes }) => {
    const rows = new BatchRows(batch.length, batch.origins, firstRow, isTrained, fitCodes?.get(index));
    const block = transformBlock(batch);
    const columns = block ? [] : transform(batch, rows);
    for (let position = 0; position < columns.length; position++) {
      const column = columns[position];
      // A stage may build its result on an input, whose spelling in the file is then no longer true of it.
      batch.columns.set(outputs[position], column.raw ? { ...column, raw: undefined } : column);
    }
    for (const name of drops) batch.columns.delete(name);
    if (batch.blocks) batch.blocks = withoutDropped([...withoutReplaced(batch.blocks), ...(block ? [block] : [])]);
    const remaining = rows.skipped ? mutableCopy(takeRows(batch, unmarkedRows(rows.skipped))) : batch;
    counts?.set(index, countsOf(rows, batch.length - remaining.length));
    return remaining;
  };
}

async function collected(batches: AsyncIterable<Batch>): Promise<MutableBatch> {
  const parts: Batch[] = [];
  for await (const batch of batches) parts.push(batch);
  return mutableCopy(parts.length > 0 ? concatBatches(parts) : makeBatch(0, []));
}

export class PlanRunner {
  /** False if `runSync` will do. Only SQL is asynchronous. */
  isAsync = false;
  private readonly operators: Operator<MutableBatch | Promise<MutableBatch>>[] = [];
  private readonly closers: (() => Promise<void>)[] = [];

  private constructor(
    /** The steps that run, in the order of the operators. */
    private readonly steps: readonly Step[],
    private readonly options: RunnerOptions,
  ) {}

  static async open(steps: readonly Step[], plan: PassPlan, options: RunnerOptions): Promise<PlanRunner> {
    const planned = plan.steps.map(({ index }) => steps[index]);
    const runner = new PlanRunner(planned, options);
    for (const planStep of plan.steps) {
      const step = steps[planStep.index];
      try {
        runner.operators.push(await runner.operatorOf(step, planStep));
      } catch (error) {
        await runner.close();
        throw error instanceof FeatmillError ? locateInStep(error, step) : error;
      }
    }
    return runner;
  }

  /** The batch is changed in place. A bad row is a LineError. */
  runSync(start: MutableBatch, context: BatchContext): MutableBatch {
    let batch = start;
    for (let at = 0; at < this.operators.length && batch.length > 0; at++) {
      try {
        batch = this.operators[at](batch, context) as MutableBatch;
      } catch (error) {
        throw this.located(error, batch, at);
      }
    }
    return batch;
  }

  async run(start: MutableBatch, context: BatchContext): Promise<MutableBatch> {
    let batch = start;
    for (let at = 0; at < this.operators.length; at++) {
      const step = this.steps[at];
      // An aggregate of no rows still has a result.
      if (batch.length === 0 && !(step.kind === 'table' && 'wholeTable' in step.plan.run)) continue;
      try {
        batch = await this.operators[at](batch, context);
      } catch (error) {
        throw this.located(error, batch, at);
      }
    }
    return batch;
  }

  async close(): Promise<void> {
    for (const close of this.closers.splice(0)) await close();
  }

  private located(error: unknown, batch: Batch, at: number): unknown {
    const located = withLine(error, batch);
    return located instanceof FeatmillError ? locateInStep(located, this.steps[at]) : located;
  }

  private operatorOf(step: Step, planStep: PlanStep): Promise<Operator<MutableBatch | Promise<MutableBatch>>> {
    if (step.kind === 'table') return this.tableOperator(step, planStep);
    if (planStep.isFitting) return fitOperator(step, planStep.index);
    return transformOperator(step, planStep, this.options.trained.has(planStep.index));
  }

  private async tableOperator({ plan }: TableStep, planStep: PlanStep): Promise<Operator<Promise<MutableBatch>>> {
    const { index, wanted = new Set<string>() } = planStep;
    const { maxBatchRows, withResources } = this.options;
    const { run } = plan;
    this.isAsync = true;
    if ('wholeTable' in run) {
      if (!withResources) throw new TypeError('a step that needs the whole table cannot run batch by batch');
      return (batch) => {
        async function* table(): AsyncGenerator<Batch> {
          if (batch.length > 0) yield withoutBlocks(batch);
        }
        return withResources((resources) => collected(run.wholeTable(table(), wanted, resources)));
      };
    }
    const statement = await run.eachBatch(wanted);
    this.closers.push(() => statement.close());
    return async (batch, { counts }) => {
      const result = await statement.transform(withoutBlocks(batch));
      if (result.length > maxBatchRows && result.length > batch.length && canBeSliced(batch)) {
        throw new ResultTooLargeError(result.length / maxBatchRows);
      }
      counts?.set(index, { skipped: Math.max(0, batch.length - result.length), unseen: 0 });
      return mutableCopy(result);
    };
  }
}
