// Lower-cases a text column: ASCII in a kernel, and other rows in JavaScript.
import { lowerAscii } from '../../runtime/kernels/tokens.ts';
import { type TextColumn, textColumn } from '../../table/columns.ts';
import { compactIfWasteful, stringAt } from '../../table/text.ts';

type Lower = (text: string) => string;

/** Lower-casing other than ASCII can change a row's length, so those rows are rewritten after the existing bytes. */
function withRowsLowered(lowered: TextColumn, source: TextColumn, rows: Int32Array, lower: Lower): TextColumn {
  const texts = Array.from(rows, (row) => lower(stringAt(source, row)));
  const [starts, ends] = [lowered.starts.slice(), lowered.ends.slice()];
  const bytes = new Uint8Array(texts.reduce((sum, text) => sum + Buffer.byteLength(text), lowered.bytes.length));
  const writer = Buffer.from(bytes.buffer);
  bytes.set(lowered.bytes);
  let used = lowered.bytes.length;
  for (const [at, row] of rows.entries()) {
    starts[row] = used;
    used += writer.write(texts[at], used);
    ends[row] = used;
  }
  return textColumn(bytes, starts, ends, source.nulls);
}

/** Every row in lower case, by Unicode's locale-independent rules. `lower` is applied to rows that are not ASCII. */
export function lowerCase(column: TextColumn, lower: Lower = (text) => text.toLowerCase()): TextColumn {
  const text = compactIfWasteful(column);
  const { bytes, nonAsciiRows } = lowerAscii(text);
  const lowered = textColumn(bytes, text.starts, text.ends, text.nulls);
  return nonAsciiRows.length === 0 ? lowered : withRowsLowered(lowered, text, nonAsciiRows, lower);
}
