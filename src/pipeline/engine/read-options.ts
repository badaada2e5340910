// Combines the input settings with what a model remembers of its training data.
import type { ReadOptions } from '../../formats/format.ts';
import type { RememberedInput } from '../recipe.ts';
import type { InputSettings } from '../spec/settings.ts';

export function readOptions(settings: InputSettings, remembered: RememberedInput | undefined): ReadOptions {
  const used = remembered?.columns.filter((column) => !column.assumed) ?? [];
  return {
    ...settings,
    types: settings.types ?? new Map(),
    remembered: new Map(used.map(({ name, type }) => [name, type])),
    rememberedNotations: new Map(used.map(({ name, timeUnit }) => [name, { timeUnit }])),
    nulls: [...new Set([...(remembered?.nulls ?? []), ...(settings.null ?? [])])],
    header: settings.header ?? remembered?.header,
    indexBase: settings.indexBase ?? remembered?.indexBase,
    numFeatures: settings.numFeatures ?? remembered?.numFeatures,
  };
}
