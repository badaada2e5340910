import { isNull, type ListColumn, listColumn, type TextColumn, textColumn } from '../../table/columns.ts';
import { withRoom } from '../../table/growable.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { lowerCase } from './lower-case.ts';

/** Java's `\s`: the space, and tab to carriage return. */
function isWhitespace(byte: number): boolean {
  return byte === 32 || (byte >= 9 && byte <= 13);
}

/** As Java's `split("\\s")`: every blank splits, so tokens can be empty, but those at the end are dropped. */
function splitOnWhitespace(text: TextColumn): ListColumn<TextColumn> {
  const { bytes, length } = text;
  const offsets = new Int32Array(length + 1);
  let starts = new Int32Array(bytes.length >> 2);
  let ends = new Int32Array(starts.length);
  let count = 0;
  for (let row = 0; row < length; row++) {
    const first = text.starts[row];
    let end = text.ends[row];
    const isEmptyText = first === end && !isNull(text, row);
    while (end > first && isWhitespace(bytes[end - 1])) end--;
    if (end > first || isEmptyText) {
      starts = withRoom(starts, count + end - first + 1);
      ends = withRoom(ends, starts.length);
      starts[count] = first;
      for (let at = first; at < end; at++) {
        if (!isWhitespace(bytes[at])) continue;
        ends[count++] = at;
        starts[count] = at + 1;
      }
      ends[count++] = end;
    }
    offsets[row + 1] = count;
  }
  return listColumn(offsets, textColumn(bytes, starts.subarray(0, count), ends.subarray(0, count)));
}

export const tokenizer = defineColumnStage({
  name: 'Tokenizer',
  summary: 'Put text in lower case and split it at every white space character.',
  example: {
    data: 'text\nThe mill grinds the grain\nWind turns the sails',
    params: { inputCol: 'text', outputCol: 'words' },
  },
  accepts: ['text'],
  params: {},
  schema: () => ({ type: 'array<string>' }),
  transform: () => (text) => splitOnWhitespace(lowerCase(text)),
});
