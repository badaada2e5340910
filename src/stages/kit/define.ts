// The general way to define a stage, on which define-column.ts and define-vector.ts build.
import type { Codec } from '../../codecs.ts';
import type { Column } from '../../table/columns.ts';
import type { FieldInfo } from '../../table/schema.ts';
import type { ColumnBinder } from './column-binder.ts';
import type { ParamSpecs, Params, ParamsOf } from './params.ts';
import type {
  Awaitable,
  BlockTransform,
  Example,
  FitPlan,
  SlotsTransform,
  StageContext,
  SummaryTable,
  Transform,
  TypedStage,
} from './stage.ts';

/** What every way of defining a stage has in common. `Context` is the first argument of its functions. */
export interface Definition<Name extends string, Specs extends ParamSpecs, State, Context> {
  readonly name: Name;
  /** Spark has no such stage. */
  readonly beyondSpark?: true;
  readonly summary: string;
  readonly example: Example;
  readonly params: Specs;
  /** What the fit learns, as the model file holds it. The codec must refuse a state that would give nonsense. */
  readonly state?: Codec<State>;
  check?(params: ParamsOf<Specs>): void;
  /** By default, true when `handleInvalid` is `skip`. */
  dropsRows?(params: ParamsOf<Specs>): boolean;
  summaryTables?(context: Context, state: State): SummaryTable[];
}

interface GeneralDefinition<Name extends string, Specs extends ParamSpecs, State>
  extends Definition<Name, Specs, State, StageContext<ParamsOf<Specs>>> {
  readonly binder: ColumnBinder;
  schema(context: StageContext<ParamsOf<Specs>>, state: NoInfer<State> | undefined): FieldInfo[];
  fit?(context: StageContext<ParamsOf<Specs>>): Awaitable<FitPlan<Column[], NoInfer<State>>>;
  transform(context: StageContext<ParamsOf<Specs>>, state: NoInfer<State>): Awaitable<Transform>;
  transformSlots?(context: StageContext<ParamsOf<Specs>>, state: NoInfer<State>): SlotsTransform | undefined;
  transformBlock?(context: StageContext<ParamsOf<Specs>>, state: NoInfer<State>): BlockTransform | undefined;
}

/** A stage of any inputs and outputs. Most stages are shorter with `defineColumnStage` or `defineVectorStage`. */
export function defineStage<Name extends string, Specs extends ParamSpecs, State = undefined>(
  definition: GeneralDefinition<Name, Specs, State>,
): TypedStage<Name, State, ParamsOf<Specs>> {
  // The engine passes back only parameters and states that this definition's own codecs have read.
  const erased = definition as unknown as TypedStage<Name, State, ParamsOf<Specs>>;
  return {
    ...erased,
    kind: 'columns',
    params: { ...definition.binder.params, ...definition.params },
    dropsRows: erased.dropsRows ?? ((params: Params) => params.handleInvalid === 'skip'),
  };
}
