// Binds a pipeline to an input. Where a stage needs another type than was inferred, the column is read as that.
import { DataError, type FeatmillError, UsageError } from '../errors.ts';
import type { Pipeline } from '../pipeline/pipeline.ts';
import { resolveSteps, termsOf } from '../pipeline/resolve.ts';
import { bindSteps, type ErrorLocator, locateInStage, type Step } from '../pipeline/steps.ts';
import { NonNumericCellError, RetypeNeededError } from '../stages/kit/input-adapters.ts';
import { MissingColumnError, NestedTypeNeededError } from '../table/schema.ts';
import type { RunInput } from './input.ts';

export function errorLocatorFor({ locate }: Pipeline): ErrorLocator {
  return (error, record) => {
    locateInStage(error, record);
    if (error instanceof NonNumericCellError) return error.at(error.place);
    return error instanceof UsageError && locate
      ? error.at(locate(['stages', record.number - 1, ...error.path]))
      : error;
  };
}

/** A kind such as `:string` needs the types of the whole input: a column that it leaves out is never decoded, so a wrong type would go unnoticed. */
function choosesByType({ stages }: Pipeline, input: RunInput): boolean {
  const words = stages.flatMap(({ params }) => Object.values(params).flat());
  const kinds = words.filter((word) => typeof word === 'string' && /^!?:/.test(word));
  const hasEmptyColumn = input.schema.some((field) => field.source?.empty);
  return kinds.some((kind) => hasEmptyColumn || (kind !== ':numeric' && kind !== ':boolean'));
}

/** A model was checked when it was loaded, so if it does not suit the data, the data is at fault. */
function asDataError(error: FeatmillError, pipeline: Pipeline, input: RunInput): Error {
  if (input.schema.length === 0)
    return new DataError('the input is empty', 'check the file or the command that feeds it').at(input.locationOf(0));
  if (!pipeline.input) return error;
  const { message, hint, column, stage } = error;
  return Object.assign(new DataError(message, hint), { column, stage }).at(input.locationOf(0));
}

export async function bindToInput(pipeline: Pipeline, input: RunInput): Promise<Step[]> {
  if (!pipeline.input && choosesByType(pipeline, input)) await input.inferFromAll();
  // A formula may do without its response, so binding would never ask for that one.
  const formulas = pipeline.input ? [] : pipeline.stages.filter(({ params }) => params.formula !== undefined);
  for (const { params } of formulas) await input.addNested(termsOf(params.formula)[0] ?? '');
  const bind = pipeline.input ? bindSteps : resolveSteps;
  for (;;) {
    try {
      return await bind(pipeline.stages, input.withNested.schema, errorLocatorFor(pipeline));
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      if (error instanceof RetypeNeededError && input.retype(error.column, error.type)) continue;
      if (error instanceof NestedTypeNeededError && (await input.inferStructs(error.field))) continue;
      if (error instanceof MissingColumnError) {
        const before = input.withNested.schema.length;
        await input.addNested(error.column);
        if (input.withNested.schema.length > before) continue;
        error.hint = input.nestedHint(error.column) ?? error.hint;
      }
      const mayAppearLater =
        error instanceof MissingColumnError
          ? input.format === 'jsonl'
          : input.schema.some((field) => field.source?.empty);
      if (!mayAppearLater || !input.isProvisional) throw asDataError(error, pipeline, input);
      await input.inferFromAll();
    }
  }
}
