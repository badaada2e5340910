// StopWordsRemover: filters lists of tokens against a word list.
import { boolean, checked, list, object, oneOf, text } from '../../codecs.ts';
import { UsageError } from '../../errors.ts';
import { readPackageJson } from '../../package-files.ts';
import {
  buildWordTable,
  classifyTokens,
  filterTokens,
  TokenClass,
  type WordTable,
} from '../../runtime/kernels/tokens.ts';
import { isNull, type ListColumn, listColumn, type TextColumn, textColumn } from '../../table/columns.ts';
import { asBuffer, forKernel, stringAt, textFromStrings } from '../../table/text.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { beyondSpark, optional, withDefault } from '../kit/params.ts';
import { fixedState } from '../kit/stage.ts';

const LANGUAGES =
  'danish dutch english finnish french german hungarian italian norwegian portuguese russian spanish swedish turkish';

/** The only languages with their own rules for lower case. They concern the letter I, so ASCII too. */
const SPECIAL_CASING = ['tr', 'az', 'lt'];

export function builtInStopWords(language: string): string[] {
  return (readPackageJson('data/stop-words.json') as Record<string, string[]>)[language];
}

/** The kernel looks short ASCII tokens up in `table`, and `has` decides the others. */
interface StopWordSet {
  readonly table: WordTable;
  readonly foldsCase: boolean;
  /** The locale changes the lower case of ASCII letters too, so `has` must decide every token. */
  readonly hasSpecialCasing: boolean;
  has(token: string): boolean;
}

function stopWordSet(words: string[], caseSensitive: boolean, locale: string): StopWordSet {
  // Spark takes the whole name for the language, so `tr` has Turkish rules and `tr_TR` has none.
  const language = locale.toLowerCase();
  const isSpecial = !caseSensitive && SPECIAL_CASING.includes(language);
  const lower = (word: string): string => (isSpecial ? word.toLocaleLowerCase(language) : word.toLowerCase());
  const listed = new Set(caseSensitive ? words : words.map(lower));
  return {
    table: buildWordTable(textFromStrings([...listed])),
    foldsCase: !caseSensitive,
    hasSpecialCasing: isSpecial,
    has: (token) => listed.has(caseSensitive ? token : lower(token)),
  };
}

function removeTokens(tokens: ListColumn<TextColumn>, words: StopWordSet): ListColumn {
  const items = forKernel(tokens.items);
  const { Listed, NotListed, Undecided } = TokenClass;
  const classes = classifyTokens(items, words.table, words.foldsCase);
  if (words.hasSpecialCasing || items.nulls) classes.fill(Undecided);
  // A Buffer's search is far faster than a typed array's.
  const searchable = asBuffer(classes);
  for (let at = searchable.indexOf(Undecided); at >= 0; at = searchable.indexOf(Undecided, at + 1)) {
    classes[at] = !isNull(items, at) && words.has(stringAt(items, at)) ? Listed : NotListed;
  }
  const nulls = items.nulls?.filter((_, at) => classes[at] === NotListed);
  const { offsets, starts, ends } = filterTokens(tokens.offsets, items, classes);
  return listColumn(offsets, textColumn(items.bytes, starts, ends, nulls));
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
