// Mends text that is not UTF-8, which a Parquet file can hold.
import { isUtf8 } from 'node:buffer';
import { type Column, isNull, type TextColumn } from './columns.ts';
import { asText, compactText, stringAt, textFromStrings } from './text.ts';

function isValid(text: TextColumn): boolean {
  const { bytes, starts } = compactText(text);
  // Two broken strings could join into a whole character, but then the second starts with a continuation byte.
  for (let row = 0; row < starts.length; row++) {
    if (starts[row] < bytes.length && bytes[starts[row]] >> 6 === 2) return false;
  }
  return isUtf8(bytes);
}

/** A text or dictionary column, with U+FFFD in place of any bytes that are not UTF-8. */
export function withValidUtf8(column: Column): Column {
  const hasSmallDictionary = column.kind === 'coded' && column.dictionary.length < column.length;
  if (isValid(hasSmallDictionary ? column.dictionary : asText(column))) return column;
  const text = asText(column);
  return textFromStrings(Array.from(text.starts, (_, row) => (isNull(text, row) ? null : stringAt(text, row))));
}
