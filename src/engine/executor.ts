// Does the work of a pass on one batch at a time. It is the same on the main thread and in a worker.
import { FeatmillError, LineError, RowError } from '../errors.ts';
import type { PassPlan, PlanStep } from '../pipeline/pass-plan.ts';
import { titleOf } from '../pipeline/pipeline.ts';
import {
  bindSteps,
  type ColumnsStep,
  type Step,
  schemaAfter,
  type TableStep,
  withStageErrors,
} from '../pipeline/steps.ts';
import { profileBatch } from '../profile/partial-profile.ts';
import { arena } from '../runtime/arena.ts';
import { BatchRows } from '../stages/kit/batch-rows.ts';
import type { SketchPlan } from '../stages/lsh/sketch.ts';
import { type Batch, columnOf, lineOf, takeRows, unmarkedRows } from '../table/batch.ts';
import type { Column, NumberColumn } from '../table/columns.ts';
import { asDictionaryColumn, withDictionaryItems } from '../table/dictionary.ts';
import { packArrays, packBatch, unpackBatch } from '../table/pack.ts';
import { canBeSliced, ResultTooLargeError } from '../table/result-size.ts';
import type { Schema } from '../table/schema.ts';
import { type Job, serializeError, type Task, type TaskReply, type TaskResult } from './messages.ts';
import { openDecoder } from './open-decoder.ts';
import { encoderFor } from './output/encoding.ts';
import { type SliceStart, sliced } from './slices.ts';

/** A batch on its way. Its columns are its own, so steps change them in place. */
interface Travelling extends Batch {
  readonly columns: Map<string, Column>;
}

interface Trip {
  readonly outcome: TaskResult;
  readonly firstRow?: number;
}

type Action = (batch: Travelling, trip: Trip) => Travelling | Promise<Travelling>;

const own = (batch: Batch): Travelling => ({ ...batch, columns: new Map(batch.columns) });
const withTitle = (error: FeatmillError, record: Step['record']): Error => error.at(titleOf(record));

function withLine(error: unknown, batch: Batch): unknown {
  return error instanceof RowError ? new LineError(lineOf(batch, error.row), error.message, error.hint) : error;
}

async function measuring(step: ColumnsStep, index: number): Promise<Action> {
  const plan = await step.stage.fit?.(step.context);
  if (!plan || 'state' in plan) throw new TypeError(`${titleOf(step.record)} has nothing to measure`);
  return (batch, { outcome, firstRow }) => {
    const inputs = step.binding.inputs.map((inlet) => inlet.read(batch));
    const label = step.label?.read(batch) as NumberColumn | undefined;
    outcome.partials.set(
      index,
      plan.aggregator.partial(inputs, new BatchRows(batch.length, batch.origins, firstRow), label),
    );
    return batch;
  };
}

async function transforming(step: ColumnsStep, index: number, job: Job, drops: readonly string[]): Promise<Action> {
  const transform = await step.stage.transform(step.context, step.record.state);
  const { inputs: inlets, outputs, outputAdapter } = step.binding;
  return (batch, { outcome, firstRow }) => {
    const rows = new BatchRows(batch.length, batch.origins, firstRow, job.trained.has(index));
    const inputs = inlets.map((inlet) => inlet.read(batch));
    const results = transform(inputs, rows);
    for (const [position, column] of (outputAdapter ? outputAdapter.columns(results, inputs) : results).entries()) {
      // A stage may build its result on an input, whose spelling in the file is then no longer true of it.
      batch.columns.set(outputs[position], column.raw ? { ...column, raw: undefined } : column);
    }
    for (const name of drops) batch.columns.delete(name);
    const remaining = rows.skipped ? own(takeRows(batch, unmarkedRows(rows.skipped))) : batch;
    const unseen = rows.labels.reduce((sum, { kind, count }) => (kind === 'pooled' ? sum : sum + count), 0);
    outcome.counts.set(index, { skipped: batch.length - remaining.length, unseen, labels: rows.labels });
    return remaining;
  };
}

async function remaking({ plan }: TableStep, { index, wanted = new Set() }: PlanStep, job: Job): Promise<Action> {
  if (!('eachBatch' in plan.run)) throw new TypeError('a step of the whole table cannot run batch by batch');
  const { transform: remake } = await plan.run.eachBatch(wanted);
  return async (batch, { outcome }) => {
    const result = await remake(batch);
    if (result.length > job.maxBatchRows && result.length > batch.length && canBeSliced(batch)) {
      throw new ResultTooLargeError(result.length / job.maxBatchRows);
    }
    outcome.counts.set(index, { skipped: Math.max(0, batch.length - result.length), unseen: 0 });
    return own(result);
  };
}

function actionOf(step: Step, move: PlanStep, job: Job): Promise<Action> {
  if (step.kind === 'table') return remaking(step, move, job);
  return move.isFitting ? measuring(step, move.index) : transforming(step, move.index, job, move.drops);
}

async function travelling({ inputColumns, steps: moves }: PassPlan, steps: Step[], job: Job): Promise<Action> {
  const actions: Action[] = [];
  for (const move of moves) {
    actions.push(
      await withStageErrors(steps[move.index].record, withTitle, () => actionOf(steps[move.index], move, job)),
    );
  }
  return async (start, trip) => {
    let batch: Travelling = {
      ...start,
      columns: new Map([...start.columns].filter(([name]) => inputColumns.has(name))),
    };
    for (let at = 0; at < actions.length && batch.length > 0; at++) {
      try {
        batch = await actions[at](batch, trip);
      } catch (error) {
        const placed = withLine(error, batch);
        throw placed instanceof FeatmillError ? withTitle(placed, steps[moves[at].index].record) : placed;
      }
    }
    return batch;
  };
}

/** The sketches are of a text column, or of the vectors that the last step reads, which is then an LSH stage. */
async function sketching(steps: Step[], schema: Schema, plan: SketchPlan): Promise<(batch: Batch) => Uint8Array> {
  const { sketcher, shingleAdapter } = await import('../stages/lsh/sketch.ts');
  const inlet = plan.shingling
    ? shingleAdapter(plan.shingling, schema)
    : (steps.at(-1) as ColumnsStep).binding.inputs[0];
  const sketch = sketcher(plan, inlet);
  return (batch) => packArrays(sketch(batch));
}

/** The batch after the route, or its slices if a step finds its result too large. */
async function travelOrSlice(travel: Action, batch: Travelling, trip: Trip): Promise<Travelling | Uint8Array[]> {
  const { counts, partials } = trip.outcome;
  const earlierTallies = [...counts];
  try {
    return await travel(batch, trip);
  } catch (error) {
    if (!(error instanceof ResultTooLargeError)) throw error;
    // The slices will be counted and measured again.
    partials.clear();
    counts.clear();
    for (const [step, tally] of earlierTallies) counts.set(step, tally);
    return sliced(batch, Math.max(1, Math.floor(batch.length / Math.max(2, error.excess))));
  }
}

async function prepare(job: Job): Promise<(task: Task) => Promise<TaskResult & SliceStart>> {
  const { decoding, sink } = job;
  const steps = await bindSteps(job.records, job.schema, withTitle);
  const decode = decoding && (await openDecoder(decoding));
  const travelKept = job.cachePlan && (await travelling(job.cachePlan, steps, job));
  const travel = await travelling(job.plan, steps, job);
  const encode = sink.kind === 'encode' ? await encoderFor(schemaAfter(steps, job.schema), sink.target) : undefined;
  const sketch = sink.kind === 'sketch' ? await sketching(steps, job.schema, sink.plan) : undefined;

  async function batchOf({ chunk, block }: Task, { outcome }: Trip): Promise<Travelling> {
    if (!chunk || !decode) return own(unpackBatch(block as Uint8Array));
    const { batch, lineCount } = await decode(chunk);
    Object.assign(outcome, { rowsIn: batch.length, lineCount });
    return own(batch);
  }

  async function arrive(task: Task & SliceStart, trip: Trip): Promise<Travelling | Uint8Array[]> {
    const given = await batchOf(task, trip);
    if (!travelKept || !(task.chunk || task.isBeforeCachePlan)) return given;
    const batch = await travelOrSlice(travelKept, given, trip);
    if (Array.isArray(batch) || batch.length === 0) return batch;
    for (const name of job.dictionaryEncoded ?? []) {
      const column = columnOf(batch, name);
      batch.columns.set(name, column.kind === 'list' ? withDictionaryItems(column) : asDictionaryColumn(column));
    }
    trip.outcome.cached = packBatch(batch);
    return batch;
  }

  return async (task) => {
    const outcome: TaskResult = { rowsIn: 0, lineCount: 0, rowsOut: 0, counts: new Map(), partials: new Map() };
    const trip = { outcome, firstRow: task.firstRow };
    const start = await arrive(task, trip);
    if (Array.isArray(start)) return { ...outcome, slices: start, isBeforeCachePlan: true };
    if (start.length > job.maxBatchRows) return { ...outcome, slices: sliced(start, job.maxBatchRows) };
    const batch = await travelOrSlice(travel, start, trip);
    if (Array.isArray(batch)) return { ...outcome, slices: batch };
    outcome.rowsOut = batch.length;
    if (batch.length === 0) return outcome;
    if (sink.kind === 'pack') outcome.packed = packBatch(batch);
    if (sink.kind === 'profile') outcome.profile = profileBatch(batch);
    try {
      if (sketch) outcome.packed = sketch(batch);
      outcome.encoded = await encode?.(batch);
    } catch (error) {
      throw withLine(error, batch);
    }
    return outcome;
  };
}

/** Never throws: a failure is an answer too, so that it can wait for its turn. */
export function executorFor(job: Job): (task: Task) => Promise<TaskReply> {
  let prepared: ReturnType<typeof prepare> | undefined;
  return async (task) => {
    try {
      prepared ??= prepare(job);
      const work = await prepared;
      return { outcome: await arena.withAsyncBatchScope(() => work(task)) };
    } catch (error) {
      return { failure: serializeError(error) };
    }
  };
}
