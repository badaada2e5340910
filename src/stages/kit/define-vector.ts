// Defines a stage that reads one vector and writes one column, such as a scaler or PCA.
import { DataError, quote, RowError } from '../../errors.ts';
import { type Column, firstNull, type VectorColumn } from '../../table/columns.ts';
import type { Field, FieldInfo } from '../../table/schema.ts';
import { slotTitle } from '../../table/slots.ts';
import { requireSize } from '../../table/vectors.ts';
import type { BatchRows } from './batch-rows.ts';
import { withLabel } from './column-binder.ts';
import { type Definition, defineStage } from './define.ts';
import type { ParamSpecs, Params, ParamsOf } from './params.ts';
import type {
  Aggregator,
  Awaitable,
  BlockTransform,
  FitPlan,
  SlotsTransform,
  StageContext,
  TypedStage,
} from './stage.ts';
import { oneVector, type VectorBinderOptions } from './vector-binder.ts';

export interface VectorContext<P> {
  readonly params: P;
  readonly input: Field;
  readonly output: string;
  readonly label?: Field;
  /** How a message names a slot of the input. */
  describeSlot(slot: number): string;
}

type Context<Specs> = VectorContext<ParamsOf<Specs>>;

interface VectorDefinition<Name extends string, Specs extends ParamSpecs, State>
  extends Definition<Name, Specs, State, Context<Specs>>,
    VectorBinderOptions {
  readonly needsLabel?: (params: Params) => boolean;
  /** The size that every row must have at the transform, if there is one. */
  inputSize?(state: NoInfer<State>, params: ParamsOf<Specs>): number | undefined;
  schema(context: Context<Specs>, state: NoInfer<State> | undefined): FieldInfo;
  /** The aggregator sees at least one row, no nulls, and rows of one size. */
  fit?(context: Context<Specs>): Awaitable<FitPlan<VectorColumn, NoInfer<State>>>;
  /** The transform sees no nulls. */
  transform(
    context: Context<Specs>,
    state: NoInfer<State>,
  ): Awaitable<(input: VectorColumn, rows: BatchRows) => Column>;
  /** An `independent` stage may add this, to give the same for number columns without transposing them. */
  transformSlots?(context: Context<Specs>, state: NoInfer<State>): SlotsTransform;
  /** The same for a block of number columns. */
  transformBlock?(context: Context<Specs>, state: NoInfer<State>): BlockTransform;
}

function contextOf<P>({ params, inputs, outputs, label }: StageContext<P>): VectorContext<P> {
  const [input] = inputs;
  const slotsAreColumns = (params as Params).inputCols !== undefined;
  const describeSlot = (slot: number): string => {
    const title = quote(slotTitle(input, slot));
    return slotsAreColumns ? `column ${title}` : `slot ${title} of column ${quote(input.name)}`;
  };
  return { params, input, output: outputs[0], label, describeSlot };
}

export function refuseNullVectors(vectors: VectorColumn, name: string): void {
  const row = firstNull(vectors);
  if (row < 0) return;
  throw new RowError(
    row,
    `column ${quote(name)} has a null vector`,
    'drop such rows with VectorSizeHint and handleInvalid "skip"',
  );
}

/** Wraps the aggregator, to refuse nulls, rows of different sizes, and an input with no rows. */
function onUniformRows(
  aggregator: Aggregator<VectorColumn, unknown, unknown>,
  { name, size }: Field,
): Aggregator<Column[], { size: number; part: unknown }, unknown> {
  const { partialOfSlots, partialOfBlock } = aggregator;
  return {
    partialOfSlots: partialOfSlots && ((columns) => ({ size: columns.length, part: partialOfSlots(columns) })),
    partialOfBlock: partialOfBlock && ((block) => ({ size: block.width, part: partialOfBlock(block) })),
    partial([column], rows, label) {
      const vectors = column as VectorColumn;
      refuseNullVectors(vectors, name);
      requireSize(vectors, size ?? vectors.size, name);
      return { size: vectors.size, part: aggregator.partial(vectors, rows, label) };
    },
    accumulator(resources) {
      const accumulator = aggregator.accumulator(resources);
      let firstSize: number | undefined;
      return {
        add(sized, firstRow) {
          firstSize ??= sized.size;
          if (sized.size !== firstSize) {
            const message = `column ${quote(name)} has vectors of size ${firstSize} and of size ${sized.size}`;
            throw new DataError(message, 'give every row the same size, or drop the others with VectorSizeHint');
          }
          accumulator.add(sized.part, firstRow);
        },
        total() {
          if (firstSize !== undefined) return accumulator.total();
          throw new DataError('there are no rows to fit', 'check the input, and any earlier stage that skips rows');
        },
      };
    },
  };
}

/** A stage that reads one vector and writes one column. */
export function defineVectorStage<Name extends string, Specs extends ParamSpecs, State = undefined>(
  definition: VectorDefinition<Name, Specs, State>,
): TypedStage<Name, State, ParamsOf<Specs>> {
  const { fit, summaryTables, needsLabel } = definition;
  const binder = oneVector(definition);
  // The wrong number of columns is left to `transform` to refuse.
  const hasRightSize = ({ params, inputs }: StageContext<ParamsOf<Specs>>, state: State): boolean =>
    definition.inputSize?.(state, params) === inputs[0].size;
  return defineStage<Name, Specs, State>({
    ...definition,
    binder: needsLabel ? withLabel(binder, (params) => (needsLabel(params) ? ['number'] : [])) : binder,
    schema: (context, state) => [definition.schema(contextOf(context), state)],
    fit:
      fit &&
      (async (context) => {
        const plan = await fit(contextOf(context));
        return 'state' in plan ? plan : { ...plan, aggregator: onUniformRows(plan.aggregator, context.inputs[0]) };
      }),
    async transform(context, state) {
      const transform = await definition.transform(contextOf(context), state);
      const size = definition.inputSize?.(state, context.params);
      const { name } = context.inputs[0];
      return ([column], rows) => {
        const vectors = column as VectorColumn;
        refuseNullVectors(vectors, name);
        if (size !== undefined) requireSize(vectors, size, name);
        return [transform(size === undefined ? vectors : { ...vectors, size }, rows)];
      };
    },
    transformSlots: (context, state) =>
      hasRightSize(context, state) ? definition.transformSlots?.(contextOf(context), state) : undefined,
    transformBlock: (context, state) =>
      hasRightSize(context, state) ? definition.transformBlock?.(contextOf(context), state) : undefined,
    summaryTables: summaryTables && ((context, state) => summaryTables(contextOf(context), state)),
  });
}
