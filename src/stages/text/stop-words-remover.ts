import { boolean, checked, list, object, oneOf, text } from '../../codecs.ts';
import { UsageError } from '../../errors.ts';
import { readPackageJson } from '../../package-files.ts';
import { arena } from '../../runtime/arena.ts';
import { isNull, type ListColumn, listColumn, type TextColumn, textColumn } from '../../table/columns.ts';
import { asBuffer, forKernel, stringAt, textFromStrings } from '../../table/text.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { beyondSpark, optional, withDefault } from '../kit/params.ts';
import { fixedState } from '../kit/stage.ts';
import { rangesOf, tokenKernel } from './token-kernel.ts';

const LANGUAGES =
  'danish dutch english finnish french german hungarian italian norwegian portuguese russian spanish swedish turkish';

/** The only languages with their own rules for lower case. They concern the letter I, so ASCII too. */
const SPECIAL_CASING = ['tr', 'az', 'lt'];

export function builtInStopWords(language: string): string[] {
  return (readPackageJson('data/stop-words.json') as Record<string, string[]>)[language];
}

/** What the kernel says of a token. */
const [KEPT, LISTED, UNSURE] = [0, 1, 2];
const KEY_BYTES = 16;

/** The kernel judges short ASCII tokens by its table of keys, and leaves the others to `has`. */
interface StopWordSet {
  readonly table: Uint8Array;
  readonly bits: number;
  readonly foldsCase: boolean;
  readonly isSureOfAscii: boolean;
  has(token: string): boolean;
}

function stopWordSet(words: string[], caseSensitive: boolean, locale: string): StopWordSet {
  const language = locale.split(/[_-]/)[0].toLowerCase();
  const isSpecial = !caseSensitive && SPECIAL_CASING.includes(language);
  const lower = (word: string): string => (isSpecial ? word.toLocaleLowerCase(language) : word.toLowerCase());
  const listed = new Set(caseSensitive ? words : words.map(lower));
  const bits = Math.ceil(Math.log2(8 * listed.size + 2));
  return arena.use(() => {
    const table = arena.alloc(KEY_BYTES * 2 ** bits);
    tokenKernel.listWords(...rangesOf(textFromStrings([...listed])), listed.size, table, bits);
    return {
      table: arena.copyOut(Uint8Array, table, KEY_BYTES * 2 ** bits),
      bits,
      foldsCase: !caseSensitive,
      isSureOfAscii: !isSpecial,
      has: (token) => listed.has(caseSensitive ? token : lower(token)),
    };
  });
}

function removeTokens(tokens: ListColumn<TextColumn>, words: StopWordSet): ListColumn {
  const items = forKernel(tokens.items);
  return arena.use(() => {
    const offsets = arena.copy(tokens.offsets);
    const starts = arena.alloc(4 * items.length);
    const ends = arena.alloc(4 * items.length);
    const verdictsAt = arena.alloc(items.length);
    tokenKernel.judgeTokens(...rangesOf(items), items.length, words.table, words.bits, words.foldsCase, verdictsAt);
    const verdicts = asBuffer(arena.view(Uint8Array, verdictsAt, items.length));
    if (!words.isSureOfAscii || items.nulls) verdicts.fill(UNSURE);
    for (let at = verdicts.indexOf(UNSURE); at >= 0; at = verdicts.indexOf(UNSURE, at + 1)) {
      verdicts[at] = !isNull(items, at) && words.has(stringAt(items, at)) ? LISTED : KEPT;
    }
    const nulls = items.nulls?.filter((_, at) => verdicts[at] === KEPT);
    const count = tokenKernel.keepTokens(verdictsAt, offsets, tokens.length, items.starts, items.ends, starts, ends);
    const kept = textColumn(
      items.bytes,
      arena.borrow(Int32Array, starts, count),
      arena.borrow(Int32Array, ends, count),
      nulls,
    );
    return listColumn(arena.borrow(Int32Array, offsets, tokens.length + 1), kept);
  });
}

const locale = checked(text, (name) =>
  /^([a-z]{2,3}([_-].+)?)?$/i.test(name) ? undefined : 'must be like en or en_US',
);

export const stopWordsRemover = defineColumnStage({
  name: 'StopWordsRemover',
  summary: 'Take common words out of lists of tokens.',
  example: {
    data: 'words\n"[""the"",""old"",""mill""]"\n"[""I"",""saw"",""it""]"',
    params: { inputCol: 'words', outputCol: 'terms' },
  },
  accepts: ['tokens'],
  params: {
    stopWords: optional(list(text), 'The words to take out. The default is the built-in English list.'),
    language: beyondSpark(optional(oneOf(...LANGUAGES.split(' ')), 'A built-in list, in place of stopWords.')),
    caseSensitive: withDefault(boolean, false, 'Match letter case too.'),
    locale: withDefault(locale, 'en', 'Whose rules put words in lower case, such as `tr` for Turkish.'),
  },
  // A model holds its list, so that it does not depend on the lists that ship with the program.
  state: object({ stopWords: list(text) }),

  check({ stopWords, language }) {
    if (stopWords && language)
      throw new UsageError('stopWords and language are both given', 'keep one of them', ['language']);
  },

  schema: () => ({ type: 'array<string>' }),
  fit: ({ params }) => fixedState({ stopWords: params.stopWords ?? builtInStopWords(params.language ?? 'english') }),

  transform({ params }, { stopWords }) {
    const words = stopWordSet(stopWords, params.caseSensitive, params.locale);
    return (tokens) => removeTokens(tokens, words);
  },
});
