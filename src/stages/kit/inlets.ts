// An inlet hands a stage one input in the form that the stage asked for, whatever form the table has it in.
import { DataError, quote, RowError, UsageError } from '../../errors.ts';
import { type Batch, columnOf } from '../../table/batch.ts';
import {
  asNumbers,
  type CodedColumn,
  type Column,
  isNull,
  type ListColumn,
  type LongColumn,
  type NumberColumn,
  nullsIfAny,
  numberColumn,
  type TextColumn,
  type VectorColumn,
} from '../../table/columns.ts';
import { withCodedItems } from '../../table/dictionary.ts';
import { asLabels } from '../../table/labels.ts';
import { isMissingWord, NumberForm, NumberParser } from '../../table/parse-number.ts';
import { type DataType, type Field, isNumeric, isScalar, isVectorLike, itemType } from '../../table/schema.ts';
import { asText, stringAt } from '../../table/text.ts';
import { asVectors } from '../../table/vectors.ts';

/** What a stage can ask for, and the column that it then gets. */
export interface Forms {
  /** Any number or a boolean, as doubles. */
  number: NumberColumn;
  /** A `long` column, unrounded. */
  long: LongColumn;
  text: TextColumn;
  /** Any single value, as the string that Spark casts it to. */
  label: CodedColumn;
  tokens: ListColumn<TextColumn>;
  /** Tokens as codes, for a stage that counts them. */
  terms: ListColumn<CodedColumn>;
  /** A list of single values of any type. */
  list: ListColumn;
  /** A vector, or a list of numbers. */
  vector: VectorColumn;
  /** Any single value, as it is stored. */
  scalar: Column;
}

export type Form = keyof Forms;

export interface Inlet {
  /** The table's columns that it reads. */
  readonly sources: readonly string[];
  readonly form: Form;
  /** The input as the stage sees it. */
  readonly field: Field;
  read(batch: Batch): Column;
}

/** Asks the engine to read an input column, whose type was only inferred, as another type. */
export class RetypeRequest extends UsageError {
  constructor(
    readonly column: string,
    readonly type: DataType,
    refusal: UsageError,
  ) {
    super(refusal.message, refusal.hint, refusal.path);
  }
}

interface FormRule {
  readonly label: string;
  /** The type to give a column that has no values. */
  readonly typical: DataType;
  fits(field: Field): boolean;
  convert(column: Column, field: Field): Column;
}

const SPACE = 32;

function parseNumbers(text: TextColumn, name: string): NumberColumn {
  const parser = new NumberParser();
  const values = new Float64Array(text.length);
  const nulls = new Uint8Array(text.length);
  for (let row = 0; row < text.length; row++) {
    let [start, end] = [text.starts[row], text.ends[row]];
    while (start < end && text.bytes[start] === SPACE) start++;
    while (start < end && text.bytes[end - 1] === SPACE) end--;
    if (isNull(text, row) || start === end || isMissingWord(text.bytes, start, end)) nulls[row] = 1;
    else if (parser.parse(text.bytes, start, end) !== NumberForm.None) values[row] = parser.value;
    else throw new RowError(row, notANumber(name, stringAt(text, row)), NOT_A_NUMBER_HINT);
  }
  return numberColumn(values, nullsIfAny(nulls));
}

const NOT_A_NUMBER_HINT = 'mend the cell, or give --null with that word if it means "missing"';

function notANumber(name: string, text: string): string {
  return `column ${quote(name)} has ${quote(text)}, which is not a number`;
}

const RULES: Record<Form, FormRule> = {
  number: {
    label: 'numbers',
    typical: 'double',
    fits: ({ type, source }) => isNumeric(type) || type === 'boolean' || source?.numeric === true,
    convert: (column, field) =>
      field.type === 'string' ? parseNumbers(asText(column), field.name) : asNumbers(column),
  },
  long: { label: 'numbers', typical: 'double', fits: ({ type }) => type === 'long', convert: (column) => column },
  text: { label: 'text', typical: 'string', fits: ({ type }) => type === 'string', convert: asText },
  label: {
    label: 'labels',
    typical: 'string',
    fits: ({ type }) => isScalar(type),
    convert: (column, field) => asLabels(column, field.source?.labelType ?? field.type),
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
    convert: (column) => withCodedItems(column as ListColumn),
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
};

function remedy(field: Field, forms: readonly Form[]): string {
  if (field.type === 'string' && forms.some((form) => RULES[form].typical === 'array<string>'))
    return 'split it with Tokenizer first';
  if (field.type === 'string') return 'turn labels into numbers with StringIndexer first, or set the type with --types';
  return 'name another column, or set the type with --types';
}

/** The type that would suit the stage, if the input column can as well be read as that. */
function betterType({ type, source }: Field, forms: readonly Form[]): DataType | undefined {
  if (!source?.inferred) return undefined;
  if (source.empty) return RULES[forms[0]].typical;
  if (forms.includes('text') || forms.includes('label')) return 'string';
  return type === 'vector' && forms.includes('list') ? 'array<double>' : undefined;
}

function refuse(field: Field, forms: readonly Form[], param: string): Error {
  const stray = field.source?.stray;
  if (stray && (forms.includes('number') || forms.includes('vector'))) {
    if (!stray.isAmbiguous) return new StrayCell(stray.place, notANumber(field.name, stray.text), NOT_A_NUMBER_HINT);
    const message = `column ${quote(field.name)} has ${quote(stray.text)}, which can be read as two different numbers`;
    return new StrayCell(stray.place, message, 'say which mark is the decimal one with --decimal point or comma');
  }
  const needed = [...new Set(forms.map((form) => RULES[form].label))].join(' or ');
  const message = `column ${quote(field.name)} is of type ${field.type}, but ${param} needs ${needed}`;
  const refusal = new UsageError(message, remedy(field, forms), [param]);
  const type = betterType(field, forms);
  return type === undefined || type === field.type ? refusal : new RetypeRequest(field.name, type, refusal);
}

/** Bad data that was met while types were inferred, at `place`. */
export class StrayCell extends DataError {
  constructor(
    readonly place: string,
    message: string,
    hint: string,
  ) {
    super(message, hint);
  }
}

export function fitsForm(field: Field, form: Form): boolean {
  return RULES[form].fits(field);
}

function typeInForm({ type }: Field, form: Form): DataType {
  if (form === 'number' && type === 'string') return 'double';
  return form === 'vector' ? 'vector' : type;
}

/** Opens the column in the first of the forms that it fits. `param` is the parameter that named it. */
export function openInlet(field: Field, forms: readonly Form[], param: string): Inlet {
  const form = forms.find((candidate) => RULES[candidate].fits(field));
  if (form === undefined) throw refuse(field, forms, param);
  return {
    sources: [field.name],
    form,
    field: { ...field, type: typeInForm(field, form) },
    read: (batch) => RULES[form].convert(columnOf(batch, field.name), field),
  };
}
