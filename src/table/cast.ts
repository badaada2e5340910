// Casts a column to another type, for `--types` and for files whose types differ. The caller puts the column's name
// before a RowError's message.
import { quote, RowError } from '../errors.ts';
import { asNumbers, type Column, isNull, type ListColumn, listColumn, numberColumn } from './columns.ts';
import { labelText } from './labels.ts';
import { withListRowErrors } from './lists.ts';
import { NumberForm, NumberParser, parseLong } from './parse-number.ts';
import { parseDate, parseTimestamp } from './parse-time.ts';
import { type DataType, isNumeric, isScalar, itemType } from './schema.ts';
import { asText, stringAt } from './text.ts';
import { formatTimestamp } from './time.ts';
import { columnFromValues, type Value, valueAt } from './values.ts';
import { vectorsAsLists } from './vector-forms.ts';
import { asVectors } from './vectors.ts';

const MICROS_PER_DAY = 86_400_000_000n;
const BOOLEAN_WORDS = new Map([
  ['true', true],
  ['false', false],
  ['1', true],
  ['0', false],
]);

/** One row's value in the new type; undefined if it does not fit. */
type Converter = (row: number) => Value | undefined;

export function canCast(from: DataType, to: DataType): boolean {
  if (from === to) return true;
  const [fromItem, toItem] = [itemType(from), itemType(to)];
  if (fromItem && toItem) return canCast(fromItem, toItem);
  if (to === 'vector') return fromItem !== undefined && isNumeric(fromItem);
  if (from === 'vector') return toItem !== undefined && isNumeric(toItem);
  if (to === 'string') return !fromItem;
  if (from === 'string' || from === 'binary') return isScalar(to) || to === 'binary';
  const isTime = (type: DataType) => type === 'date' || type === 'timestamp';
  const isNumber = (type: DataType) => isNumeric(type) || type === 'boolean';
  return (isTime(from) && isTime(to)) || (isNumber(from) && isNumber(to));
}

function numberAs(value: number | bigint, to: DataType, mayRound: boolean): Value | undefined {
  const number = Number(value);
  if (to === 'boolean') return number === 0 || number === 1 ? number === 1 : undefined;
  if (to === 'int') return number === (number | 0) ? number | 0 : undefined;
  if (to === 'long') {
    return Number.isInteger(number) && BigInt.asIntN(64, BigInt(value)) === BigInt(value) ? BigInt(value) : undefined;
  }
  const rounded = to === 'float' ? Math.fround(number) : number;
  if (Number.isFinite(number) && !Number.isFinite(rounded)) return undefined;
  const isExact = typeof value === 'bigint' ? BigInt(rounded) === value : Object.is(rounded, value);
  return isExact || mayRound ? rounded : undefined;
}

function textParser(column: Column, to: DataType): Converter {
  const text = asText(column);
  const { bytes, starts, ends } = text;
  const parser = new NumberParser();
  return (row) => {
    const [start, end] = [starts[row], ends[row]];
    if (start === end) return null;
    if (to === 'boolean') return BOOLEAN_WORDS.get(stringAt(text, row).toLowerCase());
    if (to === 'timestamp') return parseTimestamp(bytes, start, end);
    if (to === 'date') {
      const days = parseDate(bytes, start, end);
      return Number.isNaN(days) ? undefined : days;
    }
    const form = parser.parse(bytes, start, end);
    if (form === NumberForm.LongInteger && to === 'long') return parseLong(bytes, start, end);
    return form === NumberForm.None ? undefined : numberAs(parser.value, to, true);
  };
}

function textOf(column: Column, type: DataType, row: number): string {
  if (column.kind !== 'number' && column.kind !== 'long') return String(valueAt(column, 'string', row));
  const value = column.values[row];
  return type === 'timestamp' ? formatTimestamp(value as bigint) : labelText(value, type);
}

function converterOf(column: Column, from: DataType, to: DataType, mayRound: boolean): Converter {
  if (column.kind !== 'number' && column.kind !== 'long') return textParser(column, to);
  const { values } = column;
  if (to === 'string') return (row) => textOf(column, from, row);
  if (to === 'timestamp') return (row) => BigInt(values[row]) * MICROS_PER_DAY;
  if (to !== 'date') return (row) => numberAs(values[row], to, mayRound);
  return (row) =>
    BigInt(values[row]) % MICROS_PER_DAY === 0n ? Number(BigInt(values[row]) / MICROS_PER_DAY) : undefined;
}

/** The common casts, which need not convert value by value. */
function fastCast(column: Column, to: DataType): Column | undefined {
  if (column.kind === 'text' || column.kind === 'coded') {
    if (to === 'string') return column;
    return to === 'binary' ? asText(column) : undefined;
  }
  if (to !== 'double') return undefined;
  const { values } = asNumbers(column);
  return column.kind === 'number' || values.every(Number.isSafeInteger)
    ? numberColumn(values, column.nulls)
    : undefined;
}

/** The types must pass `canCast`. `mayRound` allows the loss of a number's last digits, which the user asked for. */
export function cast(column: Column, from: DataType, to: DataType, mayRound: boolean): Column {
  if (from === to) return column;
  if (column.kind === 'vector') return cast(vectorsAsLists(column), 'array<double>', to, mayRound);
  if (column.kind === 'list') {
    const { offsets, items, nulls } = column as ListColumn;
    const toItem = itemType(to) ?? 'double';
    const castItems = withListRowErrors(offsets, () => {
      if (to === 'vector' && items.nulls) {
        throw new RowError(
          items.nulls.indexOf(1),
          'has a null inside a list, which a vector cannot hold',
          'write NaN for it',
        );
      }
      return cast(items, itemType(from) as DataType, toItem, mayRound);
    });
    const lists = listColumn(offsets, castItems, nulls);
    return to === 'vector' ? asVectors(lists, '') : lists;
  }
  const quick = fastCast(column, to);
  if (quick) return quick;
  const convert = converterOf(column, from, to, mayRound);
  const values: Value[] = [];
  for (let row = 0; row < column.length; row++) {
    const value = isNull(column, row) ? null : convert(row);
    if (value === undefined) {
      const message = `has ${quote(textOf(column, from, row))}, which does not fit the type ${to}`;
      throw new RowError(row, message, 'give the column another type with --types');
    }
    values.push(value);
  }
  return columnFromValues(values, to);
}
