// What the engine asks of a stage. Stages are written with the `define…` functions, which fill most of this in.
import type { Codec, Json } from '../../codecs.ts';
import type { Resources } from '../../runtime/resources.ts';
import type { NumberBlock } from '../../table/blocks.ts';
import type { Column, NumberColumn } from '../../table/columns.ts';
import type { Field, FieldInfo, Schema } from '../../table/schema.ts';
import type { TablePlan } from '../../table/table-plan.ts';
import type { BatchRows } from './batch-rows.ts';
import type { ColumnBinder } from './column-binder.ts';
import type { ParamSpecs, Params } from './params.ts';

export type Awaitable<T> = T | Promise<T>;

/**
 * An aggregate in two phases, as in a database. `partial` sees one batch, on any thread, and never an empty one; its
 * result must survive `structuredClone`. The accumulator merges the partials in input order, so the thread count cannot
 * change the total. The input's arrays are valid only during the call, though the partial may hold them: it is copied.
 */
export interface Aggregator<Input, Part, Total> {
  partial(input: Input, rows: BatchRows, label?: Column): Part;
  /** As `partial`, for a vector whose slots are these number columns. It saves transposing them. */
  partialOfSlots?(columns: readonly NumberColumn[]): Part;
  /** As `partial`, where the inputs or the slots are the many number columns of this block. */
  partialOfBlock?(block: NumberBlock): Part;
  accumulator(resources: Resources): Accumulator<Part, Total>;
}

/** An aggregator of one column whose partial result is a few numbers, so that a block's columns can share one array. */
export interface BlockAggregator<Part, Total> extends Aggregator<Column, Part, Total> {
  /** The numbers of each column in turn. */
  numbersOfBlock(block: NumberBlock): Float64Array;
  partOfColumn(numbers: Float64Array, column: number): Part;
}

export interface Accumulator<Part, Total> {
  /** `firstRow` is the number of input rows before the part's chunk: see `BatchRows.originOf`. */
  add(part: Part, firstRow: number): void;
  total(): Total;
  /** About how much memory it holds, if that grows with the input. The batch cache then spills that much sooner. */
  byteCount?(): number;
  /**
   * For each input column: the codes that it gave to the labels of the part that was added last, if looking those up
   * again would take long. The engine may keep them for the transform of the same rows, as `BatchRows.fitCodes`.
   */
  latestCodes?(): (Int32Array | undefined)[];
}

export function totalByteCount(accumulators: readonly (Accumulator<unknown, unknown> | undefined)[]): number {
  return accumulators.reduce((sum, accumulator) => sum + (accumulator?.byteCount?.() ?? 0), 0);
}

export interface AggregateFit<Input, State> {
  readonly aggregator: Aggregator<Input, unknown, unknown>;
  finish(total: unknown, resources: Resources): Awaitable<State>;
}

export type FitPlan<Input, State> = { readonly state: State } | AggregateFit<Input, State>;

/** A fit that needs no data. */
export function fixedState<State>(state: State): { readonly state: State } {
  return { state };
}

export function fitByAggregate<Input, Part, Total, State>(
  aggregator: Aggregator<Input, Part, Total>,
  finish: (total: Total, resources: Resources) => Awaitable<State>,
): AggregateFit<Input, State> {
  return { aggregator, finish } as AggregateFit<Input, State>;
}

/** A table of what a stage learned, for `inspect`. */
export interface SummaryTable {
  readonly title?: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly (string | number | boolean | null)[])[];
  /** The column whose numbers are worth drawing as bars. */
  readonly bars?: string;
}

/** Shown by `featmill stages NAME` and in the reference, and run by the tests. */
export interface Example {
  /** CSV, with a header. */
  readonly data: string;
  readonly params: { readonly [name: string]: Json };
}

interface Declaration {
  /** Spark's class name, unless the stage is `beyondSpark`. */
  readonly name: string;
  readonly beyondSpark?: true;
  readonly summary: string;
  readonly example: Example;
  readonly params: ParamSpecs;
  /** Throws a UsageError for parameters that do not go together. */
  check?(params: Params): void;
}

export interface StageContext<P = Params> {
  readonly params: P;
  readonly inputs: readonly Field[];
  readonly outputs: readonly string[];
  /** Only while fitting a stage that has a `labelCol`. */
  readonly label?: Field;
}

/** It must not change its inputs, or keep them: their arrays may be views of memory that the next batch reuses. */
export type Transform = (inputs: Column[], rows: BatchRows) => Column[];

/** Maps the number columns that serve as a vector's slots, each to one. A null stays null. */
export type SlotsTransform = (columns: readonly NumberColumn[]) => NumberColumn[];

/** Maps each number column of a block to one. */
export type BlockTransform = (block: NumberBlock) => NumberBlock;

/** A stage that makes columns from columns, row by row. Its state must be plain data. */
export interface ColumnsStage extends Declaration {
  readonly kind: 'columns';
  readonly binder: ColumnBinder;
  /** Absent, with `fit`, for a stage that learns nothing. */
  readonly state?: Codec<unknown>;
  dropsRows(params: Params): boolean;
  /** Before the fit, `state` is undefined. Throws a UsageError for inputs that do not suit. */
  schema(context: StageContext, state: unknown): FieldInfo[];
  fit?(context: StageContext): Awaitable<FitPlan<Column[], unknown>>;
  /** Called once on each thread: the place to build look-up tables and to load heavy modules. */
  transform(context: StageContext, state: unknown): Awaitable<Transform>;
  /** Does what `transform` does, without transposing, where number columns go in and come out. */
  transformSlots?(context: StageContext, state: unknown): SlotsTransform | undefined;
  /** The same, where those columns are many and in a block. */
  transformBlock?(context: StageContext, state: unknown): BlockTransform | undefined;
  summaryTables?(context: StageContext, state: unknown): SummaryTable[];
}

/** A stage that makes a new table of the old one, and learns nothing. */
export interface TableStage extends Declaration {
  readonly kind: 'table';
  plan(params: Params, schema: Schema): Promise<TablePlan>;
}

export type Stage = ColumnsStage | TableStage;

/** A stage whose name, state and parameters the compiler knows, so that it can check the stage's Spark adapter. */
export interface TypedStage<Name extends string, State, P> extends ColumnsStage {
  readonly name: Name;
  /** Never set: it only carries the types. `State` is undefined for a stage that learns nothing. */
  readonly types?: { readonly state: State; readonly params: P };
}
