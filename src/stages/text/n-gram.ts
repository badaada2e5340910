// NGram: joins consecutive tokens.
import { int } from '../../codecs.ts';
import { joinWithSpaces } from '../../runtime/kernels/text.ts';
import { isNull, type ListColumn, listColumn, type TextColumn, textColumn } from '../../table/columns.ts';
import { forKernel, stringsOf, textFromStrings } from '../../table/text.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { withDefault } from '../kit/params.ts';

/** Spark spells a null token `null`. */
function withNullWords(items: TextColumn): TextColumn {
  if (!items.nulls) return items;
  return textFromStrings(stringsOf(items).map((token, at) => (isNull(items, at) ? 'null' : token)));
}

function nGramsOf(tokens: ListColumn<TextColumn>, n: number): ListColumn<TextColumn> {
  // With all tokens joined, every n-gram is a byte range of the result.
  const { bytes, offsets: positions } = joinWithSpaces(forKernel(withNullWords(tokens.items)));
  const offsets = new Int32Array(tokens.length + 1);
  const starts = new Int32Array(tokens.items.length);
  const ends = new Int32Array(tokens.items.length);
  let count = 0;
  for (let row = 0; row < tokens.length; row++) {
    for (let first = tokens.offsets[row]; first + n <= tokens.offsets[row + 1]; first++) {
      starts[count] = positions[first];
      ends[count++] = positions[first + n] - 1;
    }
    offsets[row + 1] = count;
  }
  return listColumn(offsets, textColumn(bytes, starts.subarray(0, count), ends.subarray(0, count)));
}

export const nGram = defineColumnStage({
  name: 'NGram',
  summary: 'Join each run of n tokens with spaces. A row of fewer tokens gives none.',
  example: {
    data: 'words\n"[""wind"",""turns"",""the"",""sails""]"\n"[""mill""]"',
    params: { inputCol: 'words', outputCol: 'pairs' },
  },
  accepts: ['tokens'],
  params: {
    n: withDefault(int({ min: 1 }), 2, 'How many tokens each n-gram has.'),
  },
  schema: () => ({ type: 'array<string>' }),
  transform({ params }) {
    return (tokens) => nGramsOf(tokens, params.n);
  },
});
