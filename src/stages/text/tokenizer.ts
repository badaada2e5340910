// Tokenizer: lower-cases text and splits it on white space.
import { splitOnWhitespace } from '../../runtime/kernels/tokens.ts';
import { type ListColumn, listColumn, type TextColumn, textColumn } from '../../table/columns.ts';
import { textByteCount } from '../../table/text.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { lowerCase } from './lower-case.ts';

function tokenize(text: TextColumn): ListColumn<TextColumn> {
  const { offsets, starts, ends } = splitOnWhitespace(text, text.nulls, textByteCount(text));
  return listColumn(offsets, textColumn(text.bytes, starts, ends));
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
  transform: () => (text) => tokenize(lowerCase(text)),
});
