// Input coercion: an adapter converts a column to the kind that a stage accepts, such as any number type to doubles.
import { DataError, quote, UsageError } from '../../errors.ts';
import { type Batch, columnOf } from '../../table/batch.ts';
import {
  asNumbers,
  type Column,
  type DictionaryColumn,
  type ListColumn,
  type LongColumn,
  type NumberColumn,
  type TextColumn,
  type VectorColumn,
} from '../../table/columns.ts';
import { asTextKeepingCodes, withDictionaryItems } from '../../table/dictionary.ts';
import { asLabels } from '../../table/labels.ts';
import { type DataType, type Field, isNumeric, isScalar, isVectorLike, itemType } from '../../table/schema.ts';
import { asText } from '../../table/text.ts';
import { explainNonNumeric, textToNumbers } from '../../table/text-to-numbers.ts';
import { asVectors } from '../../table/vectors.ts';
import { asDecimalLabels, decimalScaleOf } from './decimal-inputs.ts';

/** The kinds of input that a stage can accept, each with the column that it then gets. */
export interface ColumnOfKind {
  /** Any number or a boolean, as doubles. */
  number: NumberColumn;
  /** A `long` column, unrounded. */
  long: LongColumn;
  text: TextColumn;
  /** Any single value, as the string that Spark casts it to. */
  label: DictionaryColumn;
  tokens: ListColumn<TextColumn>;
  /** Tokens as codes, for a stage that counts them. */
  terms: ListColumn<DictionaryColumn>;
  /** A list of single values of any type. */
  list: ListColumn;
  /** A vector, or a list of numbers. */
  vector: VectorColumn;
  /** Any single value, as it is stored. */
  scalar: Column;
  /** Dates as days since 1970, or timestamps as microseconds. */
  time: NumberColumn | LongColumn;
  /** A column of any type, as it is stored. */
  any: Column;
}

export type InputKind = keyof ColumnOfKind;

export interface InputAdapter {
  /** The table's columns that it reads. */
  readonly sources: readonly string[];
  readonly kind: InputKind;
  /** The input as the stage sees it. */
  readonly field: Field;
  read(batch: Batch): Column;
}

/** Asks the engine to read an input column, whose type was only inferred, as another type. */
export class RetypeNeededError extends UsageError {
  constructor(
    override readonly column: string,
    readonly type: DataType,
    refusal: UsageError,
  ) {
    super(refusal.message, refusal.hint, refusal.path);
  }
}

interface Coercion {
  readonly label: string;
  /** The type to give a column that has no values. */
  readonly typical: DataType;
  fits(field: Field): boolean;
  convert(column: Column, field: Field): Column;
}

const COERCIONS: Record<InputKind, Coercion> = {
  number: {
    label: 'numbers',
    typical: 'double',
    fits: ({ type, source }) => isNumeric(type) || type === 'boolean' || source?.numeric === true,
    convert: (column, field) => (field.type === 'string' ? textToNumbers(asText(column), field) : asNumbers(column)),
  },
  long: { label: 'numbers', typical: 'double', fits: ({ type }) => type === 'long', convert: (column) => column },
  text: { label: 'text', typical: 'string', fits: ({ type }) => type === 'string', convert: asTextKeepingCodes },
  label: {
    label: 'labels',
    typical: 'string',
    fits: ({ type }) => isScalar(type),
    convert(column, field) {
      const scale = decimalScaleOf(field);
      if (scale !== undefined) return asDecimalLabels(column, scale);
      return asLabels(column, field.source?.labelType ?? field.type);
    },
  },
  tokens: {
    label: 'lists of words',
    typical: 'array<string>',
    fits: ({ type }) => type === 'array<string>',
    convert: (column) => ({ ...(column as ListColumn), items: asText((column as ListColumn).items) }),
  },
  terms: {
    label: 'lists of words',
    typical: 'array<string>',
    fits: ({ type }) => type === 'array<string>',
    convert: (column) => withDictionaryItems(column as ListColumn),
  },
  list: {
    label: 'lists',
    typical: 'array<string>',
    fits: ({ type }) => isScalar(itemType(type) ?? 'json'),
    convert: (column) => column,
  },
  vector: {
    label: 'vectors',
    typical: 'vector',
    fits: ({ type }) => isVectorLike(type),
    convert: (column, field) => asVectors(column, field.name),
  },
  scalar: {
    label: 'single values',
    typical: 'string',
    fits: ({ type }) => isScalar(type),
    convert: (column) => column,
  },
  time: {
    label: 'dates or timestamps',
    typical: 'timestamp',
    fits: ({ type }) => type === 'date' || type === 'timestamp',
    convert: (column) => column,
  },
  any: { label: 'values', typical: 'string', fits: () => true, convert: (column) => column },
};

function remedy(field: Field, kinds: readonly InputKind[]): string {
  if (kinds.includes('time')) {
    if (field.type !== 'string') return 'make timestamps of it in SQL first, as with timestamp_seconds';
    return `give --types ${field.name}=timestamp, or read it with to_timestamp and a pattern in SQL`;
  }
  if (field.type === 'string' && kinds.some((kind) => COERCIONS[kind].typical === 'array<string>'))
    return 'split it with Tokenizer first';
  if (field.type === 'string' && field.source?.inferred) return 'turn labels into numbers with StringIndexer first';
  if (field.type === 'string') {
    return `if the text is numbers, give --types ${field.name}=double or cast it in SQL; if it is labels, use StringIndexer first`;
  }
  return 'name another column, or set the type with --types';
}

function needsNumbers(kinds: readonly InputKind[]): boolean {
  return kinds.includes('number') || kinds.includes('vector');
}

/** The type that would suit the stage, if the input column can as well be read as that. */
function betterType({ type, source }: Field, kinds: readonly InputKind[]): DataType | undefined {
  if (!source?.inferred) return undefined;
  if (source.empty) return COERCIONS[kinds[0]].typical;
  if (kinds.includes('text') || kinds.includes('label')) return 'string';
  if (source.vectorSize !== undefined && needsNumbers(kinds)) return 'vector';
  return type === 'vector' && kinds.includes('list') ? 'array<double>' : undefined;
}

function refuse(field: Field, kinds: readonly InputKind[], param: string): Error {
  const stray = field.source?.nonNumericCell;
  if (stray && needsNumbers(kinds)) {
    return new NonNumericCellError(stray.place, ...explainNonNumeric(field.name, stray.text, stray.kind));
  }
  const needed = [...new Set(kinds.map((kind) => COERCIONS[kind].label))].join(' or ');
  const message = `column ${quote(field.name)} is of type ${field.type}, but ${param} needs ${needed}`;
  const refusal = new UsageError(message, remedy(field, kinds), [param]);
  refusal.column = field.name;
  const type = betterType(field, kinds);
  return type === undefined || type === field.type ? refusal : new RetypeNeededError(field.name, type, refusal);
}

/** A stage needs numbers, and type inference met a cell that is none. `place` is its file and line. */
export class NonNumericCellError extends DataError {
  constructor(
    readonly place: string,
    message: string,
    hint: string,
  ) {
    super(message, hint);
  }
}

export function fitsKind(field: Field, kind: InputKind): boolean {
  return COERCIONS[kind].fits(field);
}

function typeAsKind({ type }: Field, kind: InputKind): DataType {
  if (kind === 'number' && type === 'string') return 'double';
  return kind === 'vector' ? 'vector' : type;
}

/** Adapts the column to the first of the kinds that it fits. `param` is the parameter that named it. */
export function adaptInput(field: Field, kinds: readonly InputKind[], param: string): InputAdapter {
  const kind = kinds.find((candidate) => COERCIONS[candidate].fits(field));
  if (kind === undefined) throw refuse(field, kinds, param);
  const type = typeAsKind(field, kind);
  return {
    sources: [field.name],
    kind,
    field: type === field.type ? field : { ...field, type },
    read: (batch) => COERCIONS[kind].convert(columnOf(batch, field.name), field),
  };
}
