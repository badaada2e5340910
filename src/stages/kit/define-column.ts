// Defines a stage that treats each input column on its own, such as Imputer or StringIndexer.
import { list } from '../../codecs.ts';
import { UsageError } from '../../errors.ts';
import type { Column } from '../../table/columns.ts';
import type { Field, FieldInfo } from '../../table/schema.ts';
import type { BatchRows } from './batch-rows.ts';
import { type ColumnBinder, eachColumn, type KindsFor, withLabel } from './column-binder.ts';
import { type Definition, defineStage } from './define.ts';
import type { ColumnOfKind, InputKind } from './input-adapters.ts';
import type { ParamSpecs, ParamsOf } from './params.ts';
import {
  type Aggregator,
  type Awaitable,
  type BlockAggregator,
  type BlockTransform,
  type FitPlan,
  fitByAggregate,
  fixedState,
  type StageContext,
  type TypedStage,
  totalByteCount,
} from './stage.ts';

export interface ColumnContext<P> {
  readonly params: P;
  readonly input: Field;
  readonly output: string;
  /** Which of `inputCols` this is, and how many they are: for parameters that hold a value for each. */
  readonly position: number;
  readonly count: number;
  readonly label?: Field;
}

type StatePerColumn<State> = [State] extends [undefined] ? undefined : State[];

type Context<Specs> = ColumnContext<ParamsOf<Specs>>;

interface ColumnDefinition<Name extends string, Specs extends ParamSpecs, State, F extends InputKind>
  extends Definition<Name, Specs, State, Context<Specs>>,
    Pick<ColumnBinder, 'indexesText' | 'paramsOnceIndexed'> {
  /** The kinds of input that it accepts, in order of preference. */
  readonly accepts: KindsFor<F, ParamsOf<Specs>>;
  /** For a stage with a `labelCol`, the kinds of label that it accepts. */
  labelAccepts?(params: ParamsOf<Specs>): readonly InputKind[];
  schema(context: Context<Specs>, state: NoInfer<State> | undefined): FieldInfo;
  fit?(context: Context<Specs>): FitPlan<ColumnOfKind[NoInfer<F>], NoInfer<State>>;
  transform(
    context: Context<Specs>,
    state: NoInfer<State>,
  ): Awaitable<(input: ColumnOfKind[NoInfer<F>], rows: BatchRows) => Column>;
  /** Does the same for all inputs at once, if they are many number columns in a block. */
  transformBlock?(contexts: Context<Specs>[], states: NoInfer<State>[]): BlockTransform;
}

function contextsOf<P>({ params, inputs, outputs, label }: StageContext<P>): ColumnContext<P>[] {
  return inputs.map((input, position) => {
    return { params, input, output: outputs[position], position, count: inputs.length, label };
  });
}

function suitsBlocks(
  aggregator: Aggregator<Column, unknown, unknown> | undefined,
): aggregator is BlockAggregator<unknown, unknown> {
  return aggregator !== undefined && 'numbersOfBlock' in aggregator;
}

/** One fit for all the columns, each of which has its own plan. */
function fitTogether<State>(plans: FitPlan<Column, State>[]): FitPlan<Column[], State[]> {
  if (plans.every((plan) => 'state' in plan)) return fixedState(plans.map((plan) => plan.state));
  const aggregators = plans.map((plan) => ('aggregator' in plan ? plan.aggregator : undefined));
  // The columns have the same parameters, so the first one's aggregator can stand for all.
  const ofBlocks = aggregators.every(suitsBlocks) ? aggregators[0] : undefined;
  const together: Aggregator<Column[], unknown[] | Float64Array, unknown[]> = {
    partialOfBlock: ofBlocks?.numbersOfBlock,
    partial: (columns, rows, label) =>
      aggregators.map((aggregator, at) => aggregator?.partial(columns[at], rows, label)),
    accumulator(resources) {
      const accumulators = aggregators.map((aggregator) => aggregator?.accumulator(resources));
      return {
        add(parts, firstRow) {
          for (let at = 0; at < accumulators.length; at++) {
            accumulators[at]?.add(Array.isArray(parts) ? parts[at] : ofBlocks?.partOfColumn(parts, at), firstRow);
          }
        },
        total: () => accumulators.map((accumulator) => accumulator?.total()),
        byteCount: () => totalByteCount(accumulators),
        latestCodes: () => accumulators.map((accumulator) => accumulator?.latestCodes?.()[0]),
      };
    },
  };
  return fitByAggregate(together, async (totals, resources) => {
    const states: State[] = [];
    for (const [at, plan] of plans.entries()) {
      states.push('state' in plan ? plan.state : ((await plan.finish(totals[at], resources)) as State));
    }
    return states;
  });
}

/** A stage that treats each input column on its own. It is written for one; its model holds a state for each. */
export function defineColumnStage<
  Name extends string,
  Specs extends ParamSpecs,
  const F extends InputKind,
  State = undefined,
>(definition: ColumnDefinition<Name, Specs, State, F>): TypedStage<Name, StatePerColumn<State>, ParamsOf<Specs>> {
  const { fit, transformBlock, summaryTables, indexesText, paramsOnceIndexed, labelAccepts } = definition;
  const binder = { ...eachColumn(definition.accepts as readonly InputKind[]), indexesText, paramsOnceIndexed };
  const stage = defineStage<Name, Specs, State[]>({
    ...definition,
    binder: labelAccepts ? withLabel(binder, (params) => labelAccepts(params as ParamsOf<Specs>)) : binder,
    state: definition.state && list(definition.state),
    schema(context, states) {
      if (states && states.length !== context.inputs.length) {
        throw new UsageError(`state has ${states.length} entries for ${context.inputs.length} input columns`);
      }
      return contextsOf(context).map((column) => definition.schema(column, states?.[column.position]));
    },
    fit: fit && ((context) => fitTogether(contextsOf(context).map(fit) as FitPlan<Column, State>[])),
    async transform(context, states) {
      const transforms = await Promise.all(
        contextsOf(context).map((column) => definition.transform(column, states?.[column.position])),
      );
      return (inputs, rows) => transforms.map((transform, at) => transform(inputs[at] as ColumnOfKind[F], rows));
    },
    transformBlock: transformBlock && ((context, states) => transformBlock(contextsOf(context), states)),
    summaryTables:
      summaryTables &&
      ((context, states) => contextsOf(context).flatMap((column) => summaryTables(column, states?.[column.position]))),
  });
  return stage as TypedStage<Name, StatePerColumn<State>, ParamsOf<Specs>>;
}
