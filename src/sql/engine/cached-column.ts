// The values that a result cache holds for one output: one for each of its entries.
import { withCapacity } from '../../math/growable.ts';
import { byteSize } from '../../table/byte-size.ts';
import { type Column, isNull, nullsIfAny, type TextColumn } from '../../table/columns.ts';
import { concatColumns } from '../../table/concat.ts';
import { asTextKeepingCodes, Dictionary, withUsedEntries } from '../../table/dictionary.ts';
import { gather, take } from '../../table/take.ts';

export class CachedColumn {
  byteCount = 0;
  private values: Column | undefined;
  /** Text is kept dictionary-encoded instead, so that later stages and the Parquet writer need not hash each row. */
  private readonly strings = new Dictionary();
  private codes: Int32Array = new Int32Array(0);
  private nulls: Uint8Array | null = null;
  private length = 0;

  append(column: Column): void {
    this.byteCount += byteSize(column, 0, column.length);
    if (column.kind === 'text') this.appendText(column);
    else this.values = this.values ? concatColumns([this.values, column]) : column;
  }

  valuesOf(entries: Int32Array): Column {
    if (this.values) return take(this.values, entries);
    const codes = gather(this.codes, entries);
    const nulls = this.nulls && nullsIfAny(gather(this.nulls, entries));
    const dictionary = this.strings.entries();
    // With the used entries alone, the codes do not depend on what this thread has seen before.
    return asTextKeepingCodes(withUsedEntries({ kind: 'coded', length: codes.length, nulls, codes, dictionary }));
  }

  private appendText(text: TextColumn): void {
    const first = this.length;
    this.length += text.length;
    this.codes = withCapacity(this.codes, this.length);
    if (this.nulls || text.nulls) this.nulls = withCapacity(this.nulls ?? new Uint8Array(0), this.length);
    if (text.nulls) this.nulls?.set(text.nulls, first);
    for (let row = 0; row < text.length; row++) {
      this.codes[first + row] = isNull(text, row) ? -1 : this.strings.add(text.bytes, text.starts[row], text.ends[row]);
    }
  }
}
