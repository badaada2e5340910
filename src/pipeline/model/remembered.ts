// What a model keeps of its training input, and how that shapes the reading of new data.
import { LIMITS } from '../../limits.ts';
import { boolean, checked, int, list, maybe, object, type Shape, text } from '../../shapes.ts';
import type { Categories, Field, Schema } from '../../table/schema.ts';
import { slotAt } from '../../table/slots.ts';
import type { RememberedColumn, RememberedInput } from '../recipe.ts';
import { typeName } from '../spec/settings.ts';

const size = int({ min: 0, max: LIMITS.vectorSize });

const categories = checked(
  object({ count: size, labels: maybe(list(text)), binary: maybe(boolean), ordinal: maybe(boolean) }),
  ({ count, labels }) => (labels && labels.length !== count ? 'must have as many labels as its count' : undefined),
) as Shape<Categories>;

const column = checked(
  object({
    name: text,
    type: typeName,
    assumed: maybe(boolean),
    numeric: maybe(boolean),
    categories: maybe(categories),
    size: maybe(size),
    sparse: maybe(boolean),
    slots: maybe(list(object({ name: maybe(text), sparkName: maybe(text), categories: maybe(categories) }))),
  }),
  ({ size: slotCount, slots }) =>
    slots && slots.length !== slotCount ? 'must have as many slots as its size' : undefined,
);

export const rememberedInput: Shape<RememberedInput> = object({
  columns: list(column),
  nulls: maybe(list(text)),
  header: maybe(boolean),
  indexBase: maybe(int({ min: 0, max: 1 })),
  numFeatures: maybe(size),
});

export function rememberColumn(field: Field, isUsed: boolean): RememberedColumn {
  const { name, type, source } = field;
  const hasSlots = field.slots !== undefined && field.size !== undefined;
  return {
    name,
    type,
    assumed: !isUsed || undefined,
    numeric: source?.numeric || undefined,
    categories: field.categories,
    size: field.size,
    sparse: field.sparse || undefined,
    slots: hasSlots ? Array.from({ length: field.size }, (_, index) => slotAt(field, index)) : undefined,
  };
}

/** The input as the fit saw it, for checking and describing a model without data. */
export function rememberedSchema({ columns }: RememberedInput): Schema {
  // Only real data can tell whether an assumed column has categories.
  return columns.map(({ assumed, numeric, ...field }) => ({ ...field, awaitsFit: assumed, source: { numeric } }));
}
