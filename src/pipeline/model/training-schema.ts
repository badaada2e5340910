// The `input` of a model: the schema and the dialect of its training data, by which new data is read.

import { boolean, type Codec, checked, int, list, maybe, object, oneOf, text } from '../../codecs.ts';
import { ESCAPES } from '../../formats/format.ts';
import { LIMITS } from '../../limits.ts';
import { isWellFormedType } from '../../table/member-names.ts';
import {
  type Categories,
  DATE_ORDERS,
  DECIMAL_MARKS,
  type Field,
  type Schema,
  TIME_UNITS,
} from '../../table/schema.ts';
import { slotAt } from '../../table/slots.ts';
import type { TrainingColumn, TrainingSchema } from '../pipeline.ts';
import { commentCharacter, inputDelimiter, typeName } from '../spec/settings.ts';

const size = int({ min: 0, max: LIMITS.vectorSize });

const categories = checked(
  object({ count: size, labels: maybe(list(text)), binary: maybe(boolean), ordinal: maybe(boolean) }),
  ({ count, labels }) => (labels && labels.length !== count ? 'must have as many labels as its count' : undefined),
) as Codec<Categories>;

/** The keys that came with format version 2. */
export const NOTATION_KEYS = {
  decimal: maybe(oneOf(...DECIMAL_MARKS)),
  dateOrder: maybe(oneOf(...DATE_ORDERS)),
  timeUnit: maybe(oneOf(...TIME_UNITS)),
  sqlType: maybe(checked(text, (type) => (isWellFormedType(type) ? undefined : 'must be a type of structs or maps'))),
};
const DIALECT_KEYS = {
  delimiter: maybe(inputDelimiter),
  encoding: maybe(text),
  escape: maybe(oneOf(...ESCAPES)),
  comment: maybe(commentCharacter),
};

const column = checked(
  object({
    name: text,
    type: typeName,
    assumed: maybe(boolean),
    numeric: maybe(boolean),
    ...NOTATION_KEYS,
    categories: maybe(categories),
    size: maybe(size),
    sparse: maybe(boolean),
    slots: maybe(list(object({ name: maybe(text), sparkName: maybe(text), categories: maybe(categories) }))),
  }),
  ({ size: slotCount, slots }) =>
    slots && slots.length !== slotCount ? 'must have as many slots as its size' : undefined,
);

/** How the data was read, apart from its columns. */
export const INPUT_KEYS = {
  nulls: maybe(list(text)),
  header: maybe(boolean),
  ...DIALECT_KEYS,
  indexBase: maybe(int({ min: 0, max: 1 })),
  numFeatures: maybe(size),
};

export const trainingSchemaCodec: Codec<TrainingSchema> = object({ columns: list(column), ...INPUT_KEYS });

function hasAnyOf(value: object, keys: object): boolean {
  return Object.entries(value).some(([key, item]) => key in keys && item !== undefined);
}

/** The lowest format version that holds it. */
export function versionHolding(input: TrainingSchema): number {
  const hasNotations = input.columns.some((trainingColumn) => hasAnyOf(trainingColumn, NOTATION_KEYS));
  return hasNotations || hasAnyOf(input, DIALECT_KEYS) ? 2 : 1;
}

/** How the stages read an input column. */
export type ColumnUse = 'none' | 'as numbers' | 'as it is';

export function trainingColumnOf(field: Field, use: ColumnUse): TrainingColumn {
  const { name, type, source } = field;
  const isUsed = use !== 'none';
  const isOnlyText = type === 'string' && use !== 'as numbers';
  const hasSlots = field.slots !== undefined && field.size !== undefined;
  return {
    name,
    type,
    assumed: !isUsed || undefined,
    numeric: (source?.numeric && !(isOnlyText && source.isFormatted)) || undefined,
    ...(isUsed &&
      !isOnlyText && { decimal: source?.decimal, dateOrder: source?.dateOrder, timeUnit: source?.timeUnit }),
    sqlType: isUsed ? source?.sqlType : undefined,
    categories: field.categories,
    size: field.size,
    sparse: field.sparse || undefined,
    slots: hasSlots ? Array.from({ length: field.size }, (_, index) => slotAt(field, index)) : undefined,
  };
}

/** The input as the fit saw it, for checking and describing a model without data. */
export function schemaOfTraining({ columns }: TrainingSchema): Schema {
  // Only real data can tell whether an assumed column has categories.
  return columns.map(({ assumed, numeric, decimal, dateOrder, timeUnit, sqlType, ...field }) => {
    return { ...field, awaitsFit: assumed, source: { numeric, decimal, dateOrder, timeUnit, sqlType } };
  });
}
