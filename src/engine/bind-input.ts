// Binds a recipe to an input, reading a column as another type where a stage needs that and nothing forbids it.
import { DataError, type FeatmillError, UsageError } from '../errors.ts';
import { type Recipe, titleOf } from '../pipeline/pipeline.ts';
import { resolveSteps, termsOf } from '../pipeline/resolve.ts';
import { bindSteps, type Explain, type Step } from '../pipeline/steps.ts';
import { RetypeRequest, StrayCell } from '../stages/kit/input-adapters.ts';
import { MissingColumn } from '../table/schema.ts';
import type { Input } from './input.ts';

export function explainerFor({ locate }: Recipe): Explain {
  return (error, record) => {
    error.at(titleOf(record));
    if (error instanceof StrayCell) return error.at(error.place);
    return error instanceof UsageError && locate
      ? error.at(locate(['stages', record.number - 1, ...error.path]))
      : error;
  };
}

/** A kind such as `:string` must not choose by the head alone, as a column that it leaves out is never read on. */
function choosesByType({ stages }: Recipe, input: Input): boolean {
  const words = stages.flatMap(({ params }) => Object.values(params).flat());
  const kinds = words.filter((word) => typeof word === 'string' && /^!?:/.test(word));
  const hasEmptyColumn = input.schema.some((field) => field.source?.empty);
  return kinds.some((kind) => hasEmptyColumn || (kind !== ':numeric' && kind !== ':boolean'));
}

/** A model was checked when it was loaded, so if it does not suit the data, the data is at fault. */
function blamed(error: FeatmillError, recipe: Recipe, input: Input): Error {
  if (input.schema.length === 0)
    return new DataError('the input is empty', 'check the file or the command that feeds it').at(input.placeOf(0));
  return recipe.input ? new DataError(error.message, error.hint).at(input.placeOf(0)) : error;
}

export async function bindToInput(recipe: Recipe, input: Input): Promise<Step[]> {
  if (!recipe.input && choosesByType(recipe, input)) await input.survey();
  // A formula may do without its response, so binding would never ask for that one.
  const formulas = recipe.input ? [] : recipe.stages.filter(({ params }) => params.formula !== undefined);
  for (const { params } of formulas) await input.addNested(termsOf(params.formula)[0] ?? '');
  const bind = recipe.input ? bindSteps : resolveSteps;
  for (;;) {
    try {
      return await bind(recipe.stages, input.withNested.schema, explainerFor(recipe));
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      if (error instanceof RetypeRequest && input.retype(error.column, error.type)) continue;
      if (error instanceof MissingColumn) {
        const before = input.withNested.schema.length;
        await input.addNested(error.column);
        if (input.withNested.schema.length > before) continue;
        error.hint = input.nestedHint(error.column) ?? error.hint;
      }
      const mayAppearLater =
        error instanceof MissingColumn ? input.format === 'jsonl' : input.schema.some((field) => field.source?.empty);
      if (!mayAppearLater || !input.isProvisional) throw blamed(error, recipe, input);
      await input.survey();
    }
  }
}
