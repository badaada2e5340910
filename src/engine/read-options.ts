// Combines the input settings with what a model remembers of its training data.
import type { ReadOptions } from '../formats/format.ts';
import type { RememberedInput } from '../pipeline/pipeline.ts';
import type { InputSettings } from '../pipeline/spec/settings.ts';

export function readOptions(settings: InputSettings, remembered: RememberedInput | undefined): ReadOptions {
  const { columns = [], nulls = [], indexBase, numFeatures, ...dialect } = remembered ?? {};
  const used = columns.filter((column) => !column.assumed);
  return {
    ...settings,
    types: settings.types ?? new Map(),
    remembered: new Map(used.map(({ name, type }) => [name, type])),
    rememberedNotations: new Map(
      used.map(({ name, decimal, dateOrder, timeUnit }) => [name, { decimal, dateOrder, timeUnit }]),
    ),
    rememberedDialect: dialect,
    nulls: [...new Set([...nulls, ...(settings.null ?? [])])],
    indexBase: settings.indexBase ?? indexBase,
    numFeatures: settings.numFeatures ?? numFeatures,
  };
}
