import { arena } from '../../runtime/arena.ts';
import { type ListColumn, listColumn, type TextColumn, textColumn } from '../../table/columns.ts';
import { textByteCount } from '../../table/text.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { lowerCase } from './lower-case.ts';
import { rangesOf, tokenKernel } from './token-kernel.ts';

/** As Java's `split("\\s")`: every blank splits, so tokens can be empty, but those at the end are dropped. */
function splitOnWhitespace(text: TextColumn): ListColumn<TextColumn> {
  const { length } = text;
  const mostTokens = textByteCount(text) + length;
  return arena.use(() => {
    const offsets = arena.alloc(4 * (length + 1));
    const starts = arena.alloc(4 * mostTokens);
    const ends = arena.alloc(4 * mostTokens);
    const count = tokenKernel.splitOnBlanks(...rangesOf(text), text.nulls, length, offsets, starts, ends);
    const tokens = textColumn(
      text.bytes,
      arena.borrow(Int32Array, starts, count),
      arena.borrow(Int32Array, ends, count),
    );
    return listColumn(arena.borrow(Int32Array, offsets, length + 1), tokens);
  });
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
