// Schemas: the name, type and metadata of each column.

import { quote, suggest, UsageError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import type { TableLabels } from './label-table.ts';

export const SCALAR_TYPES = ['string', 'boolean', 'int', 'long', 'float', 'double', 'date', 'timestamp'] as const;
export type ScalarType = (typeof SCALAR_TYPES)[number];

/** `json` (a struct or a map, held as JSON text) and `binary` are only carried from input to output. */
export type DataType = ScalarType | 'vector' | 'json' | 'binary' | `array<${string}>`;

/** What is known of a number that stands for a category: Spark's nominal and binary attributes. */
export interface Categories {
  readonly count: number;
  readonly labels?: readonly string[] | TableLabels;
  /** Spark tells a 0/1 flag from a two-valued category: Interaction expands only the latter. */
  readonly binary?: boolean;
  readonly ordinal?: boolean;
}

export interface Slot {
  /** The most descriptive name that is known. */
  readonly name?: string;
  /** Spark's name for the slot, where it has one. It differs from `name` only where Spark just numbers the slot. */
  readonly sparkName?: string;
  readonly categories?: Categories;
}

/**
 * The metadata of a vector's slots. It can be an array, but stages compute it on demand, as a hashed vector has
 * millions.
 */
export interface Slots {
  at(index: number): Slot | undefined;
}

/** Everything about a column but its name. */
export interface FieldInfo {
  readonly type: DataType;
  readonly categories?: Categories;
  /** A vector's size, once known. For an input column it is the first row's, and other rows may differ. */
  readonly size?: number;
  readonly slots?: Slots;
  /** The slots are named after values (labels, words), which say little without the column's own name. */
  readonly valueSlots?: boolean;
  /** Most slots of the vector are zero. Wide vectors without this flag are processed in smaller batches. */
  readonly sparse?: boolean;
  /** Spark would store each row dense or sparse, whichever is smaller, as it does after VectorAssembler. */
  readonly compressed?: boolean;
  /** The column, or some of its slots, will have categories once an earlier stage is fitted. */
  readonly awaitsFit?: boolean;
  /** A stage's result is still of its input's decimal type. Binding makes this the field's `sqlType`. */
  readonly decimalType?: string;
}

export interface Field extends FieldInfo {
  readonly name: string;
  readonly source?: SourceMetadata;
}

export const TIME_UNITS = ['s', 'ms', 'us', 'ns'] as const;
export type TimeUnit = (typeof TIME_UNITS)[number];

export const DECIMAL_MARKS = ['point', 'comma'] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];
export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

/** What a reader found out about an input column, beyond its type. */
export interface SourceMetadata {
  /** The type was inferred from text, so the column can be read as another if a stage needs that. */
  readonly inferred?: boolean;
  /** Only nulls have been seen, so the type is a default. */
  readonly empty?: boolean;
  /** Text such as `007`, `$5` or `45%`, which a stage may read as numbers. */
  readonly numeric?: boolean;
  /** The numeric text has more than digits: signs, separators, or words for a missing value. */
  readonly isFormatted?: boolean;
  /** The currency sign in the numeric text. */
  readonly currency?: string;
  /** Text such as `[0.1 0.2]`, which can be read as vectors of this size if a stage needs that. */
  readonly vectorSize?: number;
  /** The decimal mark, if it is known. It decides what `1,234` means. */
  readonly decimal?: DecimalMark;
  /** The order of day, month and year, if it is known. It decides what `03/04/2024` means. */
  readonly dateOrder?: DateOrder;
  /** The column's type at the fit. Labels are formatted as for that type, so that `1` and `1.0` still match. */
  readonly labelType?: DataType;
  /** The cell because of which the column was not inferred to be numeric. */
  readonly nonNumericCell?: NonNumericCell;
  /** No stage reads the column and the output has the input's format, so its cells are copied without parsing. */
  readonly isPassThrough?: boolean;
  /** The output has the input's delimiter, so a copied cell keeps its decimal comma. */
  readonly keepsDecimalComma?: boolean;
  /** The column is a duration, and its values count this unit. */
  readonly timeUnit?: TimeUnit;
  /** The column holds row labels, as pandas and R write them. Only its own name selects it. */
  readonly isRowIndex?: boolean;
  /** The type in SQL of a `json` column's structs and maps, or of a decimal that a statement left as a `double`. */
  readonly sqlType?: string;
  /** `sqlType` was inferred or comes from the fit, so the text may hold more than it says, and is written as text. */
  readonly isSqlTypeAssumed?: boolean;
  /** Details that only the column's own format understands. */
  readonly format?: unknown;
}

export interface NonNumericCell {
  readonly place: string;
  readonly text: string;
  /** `ambiguous` is as in `1,234`, `unit` as in `12 kg`, and `label` is a word in a column that is mostly words. */
  readonly kind: 'word' | 'ambiguous' | 'unit' | 'label' | 'currency' | 'shortened vector';
}

export type Schema = readonly Field[];

export function isNumeric(type: DataType): boolean {
  return type === 'int' || type === 'long' || type === 'float' || type === 'double';
}

export function isScalar(type: DataType): type is ScalarType {
  return (SCALAR_TYPES as readonly string[]).includes(type);
}

export function arrayOf(type: DataType): DataType {
  return `array<${type}>`;
}

/** The type of a list's items, or undefined if the type is not a list. */
export function itemType(type: DataType): DataType | undefined {
  return type.startsWith('array<') ? (type.slice('array<'.length, -1) as DataType) : undefined;
}

export function isVectorLike(type: DataType): boolean {
  const item = itemType(type);
  return type === 'vector' || (item !== undefined && isNumeric(item));
}

export function parseType(text: string): DataType {
  const spelling = text.trim().toLowerCase();
  let inner = spelling;
  for (let depth = 0; inner.startsWith('array<') && inner.endsWith('>') && depth < LIMITS.nesting; depth++) {
    inner = inner.slice('array<'.length, -1);
  }
  const names = [...SCALAR_TYPES, 'vector', 'json', 'binary'];
  if (names.includes(inner)) return spelling as DataType;
  throw new UsageError(`there is no type ${quote(text)}`, suggest(inner, [...SCALAR_TYPES, 'vector', 'array<T>']));
}

const positionsByName = new WeakMap<Schema, Map<string, number>>();

function positionsOf(schema: Schema): Map<string, number> {
  let positions = positionsByName.get(schema);
  if (!positions) {
    positions = new Map(schema.map((field, position) => [field.name, position]));
    positionsByName.set(schema, positions);
  }
  return positions;
}

/** The column with exactly that name or, failing that, the only one that differs in letter case alone. */
export function findField(schema: Schema, name: string): Field | undefined {
  const position = positionsOf(schema).get(name);
  if (position !== undefined) return schema[position];
  const folded = name.toLowerCase();
  const alike = schema.filter((field) => field.name.toLowerCase() === folded);
  return alike.length === 1 ? alike[0] : undefined;
}

export class MissingColumnError extends UsageError {
  constructor(
    override readonly column: string,
    schema: Schema,
    path: string[],
  ) {
    super(`there is no column ${quote(column)}`, suggest(column, namesOf(schema)), path);
  }
}

/** Asks the engine to infer the structs that a `json` column holds. If it cannot, the refusal stands. */
export class NestedTypeNeededError extends UsageError {
  constructor(
    readonly field: Field,
    refusal: UsageError,
  ) {
    super(refusal.message, refusal.hint, refusal.path);
  }
}

/** `param` is the parameter that names the column, for the error's line. */
export function requireField(schema: Schema, name: string, param?: string): Field {
  const field = findField(schema, name);
  if (!field) throw new MissingColumnError(name, schema, param ? [param] : []);
  return field;
}

export function hasField(schema: Schema, name: string): boolean {
  return positionsOf(schema).has(name);
}

export function namesOf(schema: Schema): string[] {
  return schema.map((field) => field.name);
}

/** Each field replaces the one of its name, or else comes last. */
export function withFields(schema: Schema, fields: Schema): Schema {
  const positions = positionsOf(schema);
  const result = [...schema];
  for (const field of fields) {
    result[positions.get(field.name) ?? result.length] = field;
  }
  return result;
}
