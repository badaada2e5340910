// Combines the input settings with a model's training schema.
import type { ReadOptions } from '../formats/format.ts';
import type { TrainingSchema } from '../pipeline/pipeline.ts';
import type { InputSettings } from '../pipeline/spec/settings.ts';

export function readOptions(settings: InputSettings, training: TrainingSchema | undefined): ReadOptions {
  const { columns = [], nulls = [], indexBase, numFeatures, ...dialect } = training ?? {};
  const used = columns.filter((column) => !column.assumed);
  return {
    ...settings,
    types: settings.types ?? new Map(),
    trainingTypes: new Map(used.map(({ name, type }) => [name, type])),
    trainingNotations: new Map(
      used.map(({ name, decimal, dateOrder, timeUnit }) => [name, { decimal, dateOrder, timeUnit }]),
    ),
    trainingDialect: dialect,
    nulls: [...new Set([...nulls, ...(settings.null ?? [])])],
    indexBase: settings.indexBase ?? indexBase,
    numFeatures: settings.numFeatures ?? numFeatures,
  };
}
