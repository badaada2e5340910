// What stands before a row's pairs: its label or labels, and its query.
import { type Column, listColumn, longColumn, nullsIfAny, numberColumn } from '../../table/columns.ts';
import { bytesEqual, NumberForm, NumberParser, parseLong } from '../../table/parse-number.ts';
import { encodeUtf8 } from '../../table/text.ts';
import type { Layout } from './layout.ts';
import { COLON, COMMA, type Words } from './words.ts';

const QUERY_MARK = encodeUtf8('qid:');
export const LINE_FORM = 'a LibSVM line is like "1 3:0.5 7:2"; for another format, give --from';

export class RowHeads {
  private readonly parser = new NumberParser();
  private readonly labels: number[] = [];
  private readonly labelOffsets = [0];
  private readonly queries: (bigint | null)[] = [];

  constructor(private readonly layout: Layout) {}

  /** `words` is at a row's first word, and is left before its first pair. */
  read(words: Words): void {
    const end = words.end();
    if (words.find(COLON, words.at, end) === end) this.readLabels(words, end);
    this.labelOffsets.push(this.labels.length);
    const hasQuery = words.toNext() && bytesEqual(QUERY_MARK, words.bytes, words.at, words.at + QUERY_MARK.length);
    if (hasQuery && !this.layout.hasQuery) {
      throw words.error('is the first qid, and comes after rows have gone out', 'give --types qid=long');
    }
    if (this.layout.hasQuery) this.queries.push(hasQuery ? this.readQuery(words) : null);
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

  private readLabels(words: Words, end: number): void {
    const before = this.labels.length;
    for (let start = words.at; start <= end; ) {
      const comma = words.find(COMMA, start, end);
      if (this.parser.parse(words.bytes, start, comma) === NumberForm.None) {
        throw words.error('is no label: it is not a number', LINE_FORM);
      }
      this.labels.push(this.parser.value);
      start = comma + 1;
    }
    if (this.labels.length > before + 1 && !this.layout.hasSeveralLabels) {
      throw words.error('is several labels, where the rows before had one', "give --types 'label=array<double>'");
    }
    words.at = end;
  }

  private readQuery(words: Words): bigint {
    const [start, end] = [words.at + QUERY_MARK.length, words.end()];
    const form = this.parser.parse(words.bytes, start, end);
    const longQuery = form === NumberForm.LongWhole ? parseLong(words.bytes, start, end) : undefined;
    const query = form === NumberForm.Whole ? BigInt(this.parser.value) : longQuery;
    if (query === undefined) throw words.error('is no query: it is not a whole number', 'write it like qid:7');
    words.at = end;
    return query;
  }
}
