// NGram: joins consecutive tokens.
import { int } from '../../codecs.ts';
import { copyBytes } from '../../math/growable.ts';
import { countNulls, isNull, type ListColumn, listColumn, type TextColumn, textColumn } from '../../table/columns.ts';
import { encodeUtf8, textByteCount } from '../../table/text.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { withDefault } from '../kit/params.ts';

const SPACE = 32;
/** How Spark spells a null token. */
const NULL_WORD = encodeUtf8('null');

/** Joins all tokens with spaces, so that every n-gram is a byte range of the result. */
function joinTokens(items: TextColumn): { bytes: Uint8Array; positions: Int32Array } {
  const bytes = new Uint8Array(textByteCount(items) + items.length + countNulls(items) * NULL_WORD.length);
  const positions = new Int32Array(items.length + 1);
  let used = 0;
  for (let at = 0; at < items.length; at++) {
    used = isNull(items, at)
      ? copyBytes(NULL_WORD, 0, NULL_WORD.length, bytes, used)
      : copyBytes(items.bytes, items.starts[at], items.ends[at], bytes, used);
    bytes[used++] = SPACE;
    positions[at + 1] = used;
  }
  return { bytes, positions };
}

function nGramsOf(tokens: ListColumn<TextColumn>, n: number): ListColumn<TextColumn> {
  const { bytes, positions } = joinTokens(tokens.items);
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
