import { list } from '../../codecs.ts';
import { UsageError } from '../../errors.ts';
import type { Column } from '../../table/columns.ts';
import type { Field, FieldInfo } from '../../table/schema.ts';
import type { Rows } from './batch-rows.ts';
import { eachColumn, type FormsFor, type Wiring, withLabel } from './column-binder.ts';
import { type Definition, defineStage } from './define.ts';
import type { Form, Forms } from './input-adapters.ts';
import type { ParamSpecs, ParamsOf } from './params.ts';
import {
  type Awaitable,
  type ColumnsStage,
  type FitPlan,
  given,
  learn,
  type StageContext,
  type Statistic,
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

type Context<Specs> = ColumnContext<ParamsOf<Specs>>;

interface ColumnDefinition<Specs extends ParamSpecs, State, F extends Form>
  extends Definition<Specs, State, Context<Specs>>,
    Pick<Wiring, 'indexesText' | 'paramsOnceIndexed'> {
  /** The forms of input that it takes, in order of preference. */
  readonly accepts: FormsFor<F, ParamsOf<Specs>>;
  readonly needsLabel?: boolean;
  schema(context: Context<Specs>, state: NoInfer<State> | undefined): FieldInfo;
  fit?(context: Context<Specs>): FitPlan<Forms[NoInfer<F>], NoInfer<State>>;
  transform(
    context: Context<Specs>,
    state: NoInfer<State>,
  ): Awaitable<(input: Forms[NoInfer<F>], rows: Rows) => Column>;
}

function contextsOf<P>({ params, inputs, outputs, label }: StageContext<P>): ColumnContext<P>[] {
  return inputs.map((input, position) => {
    return { params, input, output: outputs[position], position, count: inputs.length, label };
  });
}

/** One fit for all the columns, each of which has its own plan. */
function fitTogether<State>(plans: FitPlan<Column, State>[]): FitPlan<Column[], State[]> {
  if (plans.every((plan) => 'state' in plan)) return given(plans.map((plan) => plan.state));
  const statistics = plans.map((plan) => ('statistic' in plan ? plan.statistic : undefined));
  const together: Statistic<Column[], unknown[], unknown[]> = {
    measure: (columns, rows, label) => statistics.map((statistic, at) => statistic?.measure(columns[at], rows, label)),
    merger(resources) {
      const mergers = statistics.map((statistic) => statistic?.merger(resources));
      return {
        add(parts, firstRow) {
          for (const [at, merger] of mergers.entries()) merger?.add(parts[at], firstRow);
        },
        total: () => mergers.map((merger) => merger?.total()),
      };
    },
  };
  return learn(together, async (totals, resources) => {
    const states: State[] = [];
    for (const [at, plan] of plans.entries()) {
      states.push('state' in plan ? plan.state : ((await plan.finish(totals[at], resources)) as State));
    }
    return states;
  });
}

/** A stage that treats each input column on its own. It is written for one; its model holds a state for each. */
export function defineColumnStage<Specs extends ParamSpecs, const F extends Form, State = undefined>(
  definition: ColumnDefinition<Specs, State, F>,
): ColumnsStage {
  const { fit, findings, indexesText, paramsOnceIndexed } = definition;
  const wiring = { ...eachColumn(definition.accepts as readonly Form[]), indexesText, paramsOnceIndexed };
  return defineStage<Specs, State[]>({
    ...definition,
    wiring: definition.needsLabel ? withLabel(wiring) : wiring,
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
      return (inputs, rows) => transforms.map((transform, at) => transform(inputs[at] as Forms[F], rows));
    },
    findings:
      findings &&
      ((context, states) => contextsOf(context).flatMap((column) => findings(column, states?.[column.position]))),
  });
}
