// `--null` for formats that store typed values: each token is parsed as the column's type, and compared by value.
import { type Column, isNull, nullsIfAny, type TextColumn } from '../table/columns.ts';
import { NumberForm, NumberParser, parseLong } from '../table/parse-number.ts';
import { parseDate, parseTimestamp } from '../table/parse-time.ts';
import { type DataType, isNumeric } from '../table/schema.ts';
import { asBuffer, encodeUtf8 } from '../table/text.ts';

type Stored = number | bigint;

const parser = new NumberParser();

/** Parses a token. An integer too long for a double becomes a bigint, so that it matches only itself. */
function numberIn(bytes: Uint8Array, start: number, end: number): Stored | undefined {
  const form = start < end ? parser.parse(bytes, start, end) : NumberForm.None;
  if (form === NumberForm.None) return undefined;
  if (form !== NumberForm.LongInteger) return parser.value;
  return Number.isSafeInteger(parser.value) ? parser.value : parseLong(bytes, start, end);
}

function valueOfToken(token: Uint8Array, type: DataType): Stored | undefined {
  if (type === 'timestamp') return parseTimestamp(token, 0, token.length);
  if (type === 'date') return parseDate(token, 0, token.length);
  const number = isNumeric(type) ? numberIn(token, 0, token.length) : undefined;
  if (number === undefined) return undefined;
  if (type === 'long') return Number.isInteger(Number(number)) ? BigInt(number) : undefined;
  return type === 'float' ? Math.fround(Number(number)) : Number(number);
}

export class NullTokens {
  private readonly tokens: readonly Uint8Array[];
  private readonly numbers: ReadonlySet<Stored | undefined>;

  constructor(tokens: readonly string[]) {
    this.tokens = tokens.map(encodeUtf8);
    const numbers = this.tokens.map((token) => numberIn(token, 0, token.length));
    this.numbers = new Set(numbers.filter((number) => number !== undefined));
  }

  matchesText(bytes: Uint8Array, start = 0, end = bytes.length): boolean {
    const isSame = (token: Uint8Array): boolean =>
      token.length === end - start && asBuffer(bytes).compare(token, 0, token.length, start, end) === 0;
    return this.tokens.some(isSame) || (this.numbers.size > 0 && this.numbers.has(numberIn(bytes, start, end)));
  }

  /** The column with a null for each value that a token matches. Lists and vectors are left as they are. */
  apply(column: Column, type: DataType): Column {
    const matches = this.tokens.length > 0 ? this.matcherFor(column, type) : undefined;
    if (!matches) return column;
    const nulls = new Uint8Array(column.length);
    for (let row = 0; row < nulls.length; row++) nulls[row] = isNull(column, row) || matches(row) ? 1 : 0;
    if (!nullsIfAny(nulls)) return column;
    if (column.kind === 'coded') {
      return { ...column, nulls, codes: column.codes.map((code, row) => (nulls[row] === 1 ? -1 : code)) };
    }
    return column.kind === 'text' ? withNullRows(column, nulls) : { ...column, nulls };
  }

  private matcherFor(column: Column, type: DataType): ((row: number) => boolean) | undefined {
    if (column.kind === 'number' || column.kind === 'long') {
      const values = new Set(this.tokens.map((token) => valueOfToken(token, type)));
      values.delete(undefined);
      return values.size > 0 ? (row) => values.has(column.values[row]) : undefined;
    }
    if (column.kind === 'text' && type !== 'json') {
      return (row) => this.matchesText(column.bytes, column.starts[row], column.ends[row]);
    }
    if (column.kind !== 'coded') return undefined;
    const { bytes, starts, ends } = column.dictionary;
    const isToken = starts.map((start, code) => (this.matchesText(bytes, start, ends[code]) ? 1 : 0));
    return (row) => isToken[column.codes[row]] === 1;
  }
}

export function withNullRows(column: TextColumn, nulls: Uint8Array): TextColumn {
  return { ...column, nulls, ends: column.ends.map((end, row) => (nulls[row] === 1 ? column.starts[row] : end)) };
}
