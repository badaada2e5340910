// What the Spark layer must know of a stage: how to export it, fit it on a cluster, and import it.

import type { StageRecord } from '../../pipeline/pipeline.ts';
import type { ColumnsStep, Step, TableStep } from '../../pipeline/steps.ts';
import type { Resources } from '../../runtime/resources.ts';
import type { Params } from '../../stages/kit/params.ts';
import type { TypedStage } from '../../stages/kit/stage.ts';
import type { RegisteredStage } from '../../stages/registry.ts';
import type { LabelTable } from '../../table/label-table.ts';
import type { DataType } from '../../table/schema.ts';
import type { SparkStageBuilder } from '../rewrite/stage-builder.ts';
import type { FolderLayout, SavedLayout } from '../saved/layout.ts';

/** What a fit on the cluster can ask of the table as it stands before the step. */
export interface FitRequest<P = Params> {
  readonly step: ColumnsStep & { readonly record: { readonly params: P } };
  readonly resources: Resources;
  newBuilder(): SparkStageBuilder;
  /** Fits the builder's stages as a Pipeline, and returns the last one as Spark saved it. */
  fitPipeline(builder: SparkStageBuilder): Promise<StageRecord>;
  /** Collects the rows of a Spark SQL query of `__THIS__`. They travel as JSON, so cast doubles to strings. */
  query<Row extends unknown[]>(statement: string): Promise<Row[]>;
}

type FittedStep<State, P> = ColumnsStep & { readonly record: { readonly params: P; readonly state: State } };

interface CommonAdapter<S, P> {
  /** Adds the Spark stages and SQL expressions that give the step's outputs. A stage beyond Spark must not add itself. */
  rewrite(step: S, builder: SparkStageBuilder): void;
  /** Throws a UsageError for parameters that cannot be rewritten. It runs before anything is submitted. */
  checkParams?(params: P): void;
  /** The same for columns. The step may not be fitted yet. */
  checkColumns?(step: ColumnsStep): void;
  /** Whether Spark's stage needs the sizes of its input vectors in the table's metadata. */
  needsVectorSizes?(params: P): boolean;
  /** Spark marks the outputs as categorical in its metadata, where featmill has plain numbers. */
  readonly marksOutputsCategorical?: true;
  /** Spark saves no input schema, so an import tries this type first for the stage's inputs. The default is double. */
  readonly likelyInputType?: DataType;
}

interface StatefulAdapter<State, P> {
  /**
   * How Spark's model class saves the state. `inlined` says that there is no such class, and that `rewrite` puts the
   * state into SQL or into parameters. A stage that is saved with a state but no layout is an error.
   */
  readonly layout: SavedLayout<State> | FolderLayout<State> | 'inlined';
  /** Fits on the cluster, with Spark's estimator or with queries. */
  readonly fit: ((request: FitRequest<P>) => Promise<State>) | 'needsNoData';
  /** Whether a fit on the cluster, and the `rewrite` that follows it, need the builder's `rowNumbers`. */
  needsRowNumbers?(params: P): boolean;
  /** For the import of a fitted stage inside an unfitted Pipeline: the parameters that stand for its state. */
  stateAsParams?(state: State): Params;
  /** For an import, where Spark keeps in parameters what featmill keeps as state. */
  stateFromParams?(params: P): { params: Params; state: State };
  /** The labels that were learned from an input column, from which an import can tell that the column is text. */
  labelsOf?(state: State, params: P, column: string): LabelTable | undefined;
}

type ColumnsAdapter<State, P> = CommonAdapter<FittedStep<State, P>, P> &
  ([State] extends [undefined] ? unknown : StatefulAdapter<State, P>);

export type AdapterOf<Name extends RegisteredStage['name']> =
  Extract<RegisteredStage, { name: Name }> extends TypedStage<Name, infer State, infer P>
    ? ColumnsAdapter<State, Params & P>
    : CommonAdapter<TableStep, Params>;

export type AdapterTable = { readonly [Name in RegisteredStage['name']]: AdapterOf<Name> };

/** The part of the table that one family of stages fills. */
export type Adapters = Partial<AdapterTable>;

/** An adapter as its callers see it, who know the stage only at run time. */
export type SparkAdapter = CommonAdapter<Step, Params> & Partial<StatefulAdapter<unknown, Params>>;
