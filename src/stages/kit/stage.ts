// What the engine asks of a stage. Stages are written with the `define…` functions, which fill most of this in.
import type { Json, Shape } from '../../codecs.ts';
import type { Batch } from '../../table/batch.ts';
import type { Column, NumberColumn } from '../../table/columns.ts';
import type { Field, FieldInfo, Schema } from '../../table/schema.ts';
import type { Rows } from './batch-rows.ts';
import type { Wiring } from './column-binder.ts';
import type { ParamSpecs, Params } from './params.ts';

export type Awaitable<T> = T | Promise<T>;

/**
 * Something learned from data. `measure` sees one batch, on any thread, and never an empty one; its part must
 * survive `structuredClone`. Parts are then merged in input order, so the thread count cannot change the total.
 * The input's arrays may be lent by the workspace, so only the part may hold on to them.
 */
export interface Statistic<Input, Part, Total> {
  measure(input: Input, rows: Rows, label?: NumberColumn): Part;
  merger(resources: Resources): Merger<Part, Total>;
}

export interface Merger<Part, Total> {
  /** `firstRow` is the number of input rows before the part's chunk: see `Rows.originOf`. */
  add(part: Part, firstRow: number): void;
  total(): Total;
}

/** Blocks of bytes, kept in memory up to the run's budget and in a temporary file past it. */
export interface BlockStore {
  readonly count: number;
  add(block: Uint8Array): void;
  /** The block, which starts at a multiple of 8 bytes and must not be changed. */
  get(index: number): Uint8Array;
  close(): void;
}

/** What a run lends to a fit or to a whole-table stage. */
export interface Resources {
  readonly threads: number;
  readonly memoryBytes: number;
  createStore(): BlockStore;
  /** A folder that is removed when the run ends, however it ends. */
  tempFolder(): string;
  warn(message: string): void;
}

export interface Learning<Input, State> {
  readonly statistic: Statistic<Input, unknown, unknown>;
  finish(total: unknown, resources: Resources): Awaitable<State>;
}

export type FitPlan<Input, State> = { readonly state: State } | Learning<Input, State>;

/** A fit that needs no data. */
export function given<State>(state: State): { readonly state: State } {
  return { state };
}

export function learn<Input, Part, Total, State>(
  statistic: Statistic<Input, Part, Total>,
  finish: (total: Total, resources: Resources) => Awaitable<State>,
): Learning<Input, State> {
  return { statistic, finish } as Learning<Input, State>;
}

/** A table of what a stage learned, for `inspect`. */
export interface Findings {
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
  /** Spark's class name. */
  readonly name: string;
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

/** It neither changes its inputs nor keeps them past its return: their arrays may be lent by the workspace. */
export type Transform = (inputs: Column[], rows: Rows) => Column[];

/** A stage that makes columns from columns, row by row. Its state must be plain data. */
export interface ColumnsStage extends Declaration {
  readonly kind: 'columns';
  readonly wiring: Wiring;
  /** Absent, with `fit`, for a stage that learns nothing. */
  readonly state?: Shape<unknown>;
  dropsRows(params: Params): boolean;
  /** Before the fit, `state` is undefined. Throws a UsageError for inputs that do not suit. */
  schema(context: StageContext, state: unknown): FieldInfo[];
  fit?(context: StageContext): Awaitable<FitPlan<Column[], unknown>>;
  /** Called once on each thread: the place to build look-up tables and to load heavy modules. */
  transform(context: StageContext, state: unknown): Awaitable<Transform>;
  findings?(context: StageContext, state: unknown): Findings[];
}

/** `wanted` names the output columns that something needs; only those must be made. */
export interface TablePlan {
  readonly fields: Schema;
  reads(wanted: ReadonlySet<string>): string[];
  readonly run:
    | { eachBatch(wanted: ReadonlySet<string>): Promise<(batch: Batch) => Promise<Batch>> }
    | {
        wholeTable(
          batches: AsyncIterable<Batch>,
          wanted: ReadonlySet<string>,
          resources: Resources,
        ): AsyncIterable<Batch>;
      };
}

/** A stage that makes a new table of the old one, and learns nothing. */
export interface TableStage extends Declaration {
  readonly kind: 'table';
  plan(params: Params, schema: Schema): Promise<TablePlan>;
}

export type Stage = ColumnsStage | TableStage;
