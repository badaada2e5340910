import { UsageError } from '../../errors.ts';
import { readPackageJson } from '../../package-files.ts';
import { boolean, checked, list, object, oneOf, text } from '../../shapes.ts';
import { isNull, type ListColumn, listColumn, type TextColumn } from '../../table/columns.ts';
import { Dictionary } from '../../table/dictionary.ts';
import { take } from '../../table/take.ts';
import { decodeUtf8 } from '../../table/text.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { beyondSpark, optional, withDefault } from '../kit/params.ts';
import { given } from '../kit/stage.ts';
import { ASCII_LOWER, FIRST_NON_ASCII } from './lower-case.ts';

const LANGUAGES =
  'danish dutch english finnish french german hungarian italian norwegian portuguese russian spanish swedish turkish';

/** The only languages with their own rules for lower case. They concern the letter I, so ASCII too. */
const SPECIAL_CASING = ['tr', 'az', 'lt'];

type Matcher = (bytes: Uint8Array, start: number, end: number) => boolean;

function builtInStopWords(language: string): string[] {
  return (readPackageJson('data/stop-words.json') as Record<string, string[]>)[language];
}

function exactMatcher(words: string[]): Matcher {
  const dictionary = Dictionary.of(words);
  return (bytes, start, end) => dictionary.find(bytes, start, end) >= 0;
}

function caseBlindMatcher(words: string[], locale: string): Matcher {
  const language = locale.split(/[_-]/)[0].toLowerCase();
  const isSpecial = SPECIAL_CASING.includes(language);
  const lower = (word: string): string => (isSpecial ? word.toLocaleLowerCase(language) : word.toLowerCase());
  const lowered = new Set(words.map(lower));
  const matchesAsString: Matcher = (bytes, start, end) => lowered.has(lower(decodeUtf8(bytes, start, end)));
  if (isSpecial) return matchesAsString;

  const dictionary = Dictionary.of([...lowered]);
  const scratch = new Uint8Array([...lowered].reduce((longest, word) => Math.max(longest, word.length), 0));
  return (bytes, start, end) => {
    const length = end - start;
    const seen = Math.min(length, scratch.length);
    let allBits = 0;
    for (let at = 0; at < seen; at++) {
      allBits |= bytes[start + at];
      scratch[at] = ASCII_LOWER[bytes[start + at]];
    }
    if (allBits >= FIRST_NON_ASCII) return matchesAsString(bytes, start, end);
    // A token with more letters than the longest stop word is none, whatever follows.
    return length === seen && dictionary.find(scratch, 0, length) >= 0;
  };
}

function removeTokens(tokens: ListColumn<TextColumn>, isStopWord: Matcher): ListColumn {
  const { items } = tokens;
  const offsets = new Int32Array(tokens.length + 1);
  const kept = new Int32Array(items.length);
  let count = 0;
  for (let row = 0; row < tokens.length; row++) {
    for (let at = tokens.offsets[row]; at < tokens.offsets[row + 1]; at++) {
      if (isNull(items, at) || !isStopWord(items.bytes, items.starts[at], items.ends[at])) kept[count++] = at;
    }
    offsets[row + 1] = count;
  }
  return listColumn(offsets, take(items, kept.subarray(0, count)));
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
  fit: ({ params }) => given({ stopWords: params.stopWords ?? builtInStopWords(params.language ?? 'english') }),

  transform({ params }, { stopWords }) {
    const isStopWord = params.caseSensitive ? exactMatcher(stopWords) : caseBlindMatcher(stopWords, params.locale);
    return (tokens) => removeTokens(tokens, isStopWord);
  },
});
