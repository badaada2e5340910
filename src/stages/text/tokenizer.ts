import { type ListColumn, listColumn, type TextColumn, textColumn } from '../../table/columns.ts';
import { textByteCount } from '../../table/text.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { lowerCase } from './lower-case.ts';
import { putText, tokenKernel } from './token-kernel.ts';

/** As Java's `split("\\s")`: every blank splits, so tokens can be empty, but those at the end are dropped. */
function splitOnWhitespace(text: TextColumn): ListColumn<TextColumn> {
  const { length } = text;
  const kernel = tokenKernel();
  const [ranges, nulls] = [putText(kernel, text), kernel.put(text.nulls)];
  const mostTokens = textByteCount(text) + length;
  const [offsets, starts, ends] = [length, mostTokens, mostTokens].map((count) => kernel.room(4 * count));
  const count = kernel.exports.splitOnBlanks(...ranges, nulls, length, offsets, starts, ends);
  const tokens = textColumn(text.bytes, kernel.take(Int32Array, starts, count), kernel.take(Int32Array, ends, count));
  return listColumn(kernel.take(Int32Array, offsets, length + 1), tokens);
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
