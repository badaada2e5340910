// Parses what comes before a LibSVM row's pairs: its label or labels, and its query ID.
import { type Column, listColumn, longColumn, nullsIfAny, numberColumn } from '../../table/columns.ts';
import { bytesEqual, NumberForm, NumberParser, parseLong } from '../../table/parse-number.ts';
import { encodeUtf8 } from '../../table/text.ts';
import type { LibsvmLayout } from './layout.ts';
import { COLON, COMMA, type TokenCursor } from './token-cursor.ts';

const QUERY_MARK = encodeUtf8('qid:');
export const LINE_FORMAT_HINT = 'a LibSVM line is like "1 3:0.5 7:2"; for another format, give --from';

export class LabelParser {
  private readonly parser = new NumberParser();
  private readonly labels: number[] = [];
  private readonly labelOffsets = [0];
  private readonly queries: (bigint | null)[] = [];

  constructor(private readonly layout: LibsvmLayout) {}

  /** `cursor` is at a row's first token, and is left before its first pair. */
  read(cursor: TokenCursor): void {
    const end = cursor.end();
    if (cursor.find(COLON, cursor.at, end) === end) this.readLabels(cursor, end);
    this.labelOffsets.push(this.labels.length);
    const hasQuery =
      cursor.nextToken() && bytesEqual(QUERY_MARK, cursor.bytes, cursor.at, cursor.at + QUERY_MARK.length);
    if (hasQuery && !this.layout.hasQuery) {
      throw cursor.error('is the first qid, and comes after rows were already written', 'give --types qid=long');
    }
    if (this.layout.hasQuery) this.queries.push(hasQuery ? this.readQuery(cursor) : null);
  }

  labelColumn(): Column {
    const offsets = Int32Array.from(this.labelOffsets);
    if (this.layout.hasSeveralLabels) return listColumn(offsets, numberColumn(Float64Array.from(this.labels)));
    const values = new Float64Array(offsets.length - 1);
    const nulls = new Uint8Array(values.length);
    for (let row = 0; row < values.length; row++) {
      if (offsets[row] === offsets[row + 1]) nulls[row] = 1;
      else values[row] = this.labels[offsets[row]];
    }
    return numberColumn(values, nullsIfAny(nulls));
  }

  queryColumn(): Column {
    const values = BigInt64Array.from(this.queries, (query) => query ?? 0n);
    return longColumn(values, nullsIfAny(Uint8Array.from(this.queries, (query) => (query === null ? 1 : 0))));
  }

  private readLabels(cursor: TokenCursor, end: number): void {
    const before = this.labels.length;
    for (let start = cursor.at; start <= end; ) {
      const comma = cursor.find(COMMA, start, end);
      if (this.parser.parse(cursor.bytes, start, comma) === NumberForm.None) {
        throw cursor.error('is not a label: it is not a number', LINE_FORMAT_HINT);
      }
      this.labels.push(this.parser.value);
      start = comma + 1;
    }
    if (this.labels.length > before + 1 && !this.layout.hasSeveralLabels) {
      throw cursor.error('is several labels, where the rows before had one', "give --types 'label=array<double>'");
    }
    cursor.at = end;
  }

  private readQuery(cursor: TokenCursor): bigint {
    const [start, end] = [cursor.at + QUERY_MARK.length, cursor.end()];
    const form = this.parser.parse(cursor.bytes, start, end);
    const longQuery = form === NumberForm.LongInteger ? parseLong(cursor.bytes, start, end) : undefined;
    const query = form === NumberForm.Integer ? BigInt(this.parser.value) : longQuery;
    if (query === undefined) throw cursor.error('is not a query ID: it is not a whole number', 'write it like qid:7');
    cursor.at = end;
    return query;
  }
}
