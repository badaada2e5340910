// Sets of characters as JavaScript patterns, and the sets that Java's patterns know by name.

export interface CharacterSet {
  /** Matches one character, under the flag `u`. */
  readonly source: string;
  /** What stands between the brackets, if the set is a plain class. */
  readonly members?: string;
}

/** Case sensitivity: exact, ignored for ASCII only, or ignored for all of Unicode. */
export type CaseRule = 'exact' | 'ascii' | 'unicode';

export function setOf(members: string): CharacterSet {
  return { source: `[${members}]`, members };
}

export const ANY_CHARACTER = setOf('\\s\\S');

// The flag `v` has these operations built in, but Node 20 gets some of its negated classes wrong.
export function complement({ source, members }: CharacterSet): CharacterSet {
  return { source: members === undefined ? `(?:(?!${source})[^])` : `[^${members}]` };
}

export function union(sets: CharacterSet[]): CharacterSet {
  if (sets.length === 1) return sets[0];
  if (sets.every((set) => set.members !== undefined)) return setOf(sets.map((set) => set.members).join(''));
  return { source: `(?:(?=${sets.map((set) => set.source).join('|')})[^])` };
}

export function intersection(a: CharacterSet, b: CharacterSet): CharacterSet {
  return { source: `(?:(?=${a.source})${b.source})` };
}

function escaped(code: number): string {
  return `\\u{${code.toString(16)}}`;
}

/** Java maps case one character to one, so a letter such as ß, which maps to several, stays as it is. */
function mapCase(code: number, to: 'toUpperCase' | 'toLowerCase'): number {
  const DOTTED_CAPITAL_I = 0x130;
  if (code === DOTTED_CAPITAL_I && to === 'toLowerCase') return 'i'.charCodeAt(0);
  const mapped = [...String.fromCodePoint(code)[to]()];
  return mapped.length === 1 ? (mapped[0].codePointAt(0) as number) : code;
}

interface CasedLetter {
  readonly code: number;
  readonly upper: number;
  /** The lower case of its upper case, by which Java compares letters. */
  readonly folded: number;
}

const LAST_CASED = { ascii: 0x7f, unicode: 0x1e943 };
const casedLetters = new Map<CaseRule, CasedLetter[]>();

function lettersWithCase(rule: 'ascii' | 'unicode'): CasedLetter[] {
  let letters = casedLetters.get(rule);
  if (letters) return letters;
  letters = [];
  for (let code = 0; code <= LAST_CASED[rule]; code++) {
    if (!/\p{Changes_When_Casemapped}/u.test(String.fromCodePoint(code))) continue;
    const upper = mapCase(code, 'toUpperCase');
    letters.push({ code, upper, folded: mapCase(upper, 'toLowerCase') });
  }
  casedLetters.set(rule, letters);
  return letters;
}

/** JavaScript cannot ignore case in a part of a pattern, or for ASCII alone, so the other cases are spelt out. */
export function characterRange(first: number, last: number, rule: CaseRule): CharacterSet {
  const own = first === last ? escaped(first) : `${escaped(first)}-${escaped(last)}`;
  if (rule === 'exact') return setOf(own);
  const letters = lettersWithCase(rule);
  const isInRange = (code: number): boolean => code >= first && code <= last;
  const ownFolded = first === last ? letters.find(({ code }) => code === first)?.folded : undefined;
  const others = letters.filter(({ upper, folded }) => folded === ownFolded || isInRange(upper) || isInRange(folded));
  return setOf(own + others.map(({ code }) => escaped(code)).join(''));
}

const UNICODE_WORD = '\\p{Alphabetic}\\p{M}\\p{Nd}\\p{Pc}\\p{Join_Control}';
const UNICODE_GRAPH = '\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}\\p{Cf}\\p{Co}';
const CASED = '\\p{Lowercase}\\p{Uppercase}\\p{Lt}';

/** Each POSIX class: its members by default, and under the flag `U`. */
const POSIX = new Map([
  ['lower', ['a-z', '\\p{Lowercase}']],
  ['upper', ['A-Z', '\\p{Uppercase}']],
  ['ascii', ['\\x00-\\x7f', '\\x00-\\x7f']],
  ['alpha', ['a-zA-Z', '\\p{Alphabetic}']],
  ['digit', ['0-9', '\\p{Nd}']],
  ['alnum', ['a-zA-Z0-9', '\\p{Alphabetic}\\p{Nd}']],
  ['punct', ['\\x21-\\x2f\\x3a-\\x40\\x5b-\\x60\\x7b-\\x7e', '\\p{P}']],
  ['graph', ['\\x21-\\x7e', UNICODE_GRAPH]],
  ['print', ['\\x20-\\x7e', `${UNICODE_GRAPH}\\p{Zs}`]],
  ['blank', [' \\t', '\\p{Zs}\\t']],
  ['cntrl', ['\\x00-\\x1f\\x7f', '\\p{Cc}']],
  ['xdigit', ['0-9a-fA-F', '\\p{Nd}\\p{Hex_Digit}']],
  ['space', [' \\t-\\r', '\\p{White_Space}']],
  ['word', ['a-zA-Z0-9_', UNICODE_WORD]],
]);

/** What may follow `Is`, besides a POSIX class, a category and a script. */
const PROPERTIES = new Map([
  ['alphabetic', '\\p{Alphabetic}'],
  ['assigned', '\\p{Assigned}'],
  ['control', '\\p{Cc}'],
  ['hexdigit', '\\p{Nd}\\p{Hex_Digit}'],
  ['ideographic', '\\p{Ideographic}'],
  ['joincontrol', '\\p{Join_Control}'],
  ['letter', '\\p{L}'],
  ['lowercase', '\\p{Lowercase}'],
  ['noncharactercodepoint', '\\p{Noncharacter_Code_Point}'],
  ['punctuation', '\\p{P}'],
  ['titlecase', '\\p{Lt}'],
  ['uppercase', '\\p{Uppercase}'],
  ['whitespace', '\\p{White_Space}'],
]);

const JAVA_CLASSES = new Map([
  ['LD', '\\p{L}\\p{Nd}'],
  ['L1', '\\x00-\\xff'],
  ['all', '\\s\\S'],
  ['javaAlphabetic', '\\p{Alphabetic}'],
  ['javaDefined', '\\p{Assigned}'],
  ['javaDigit', '\\p{Nd}'],
  ['javaIdeographic', '\\p{Ideographic}'],
  ['javaISOControl', '\\p{Cc}'],
  ['javaLetter', '\\p{L}'],
  ['javaLetterOrDigit', '\\p{L}\\p{Nd}'],
  ['javaLowerCase', '\\p{Lowercase}'],
  ['javaSpaceChar', '\\p{Z}'],
  ['javaTitleCase', '\\p{Lt}'],
  ['javaUpperCase', '\\p{Uppercase}'],
  ['javaWhitespace', '\\t-\\r\\x1c-\\x20\\u1680\\u2000-\\u2006\\u2008-\\u200a\\u2028\\u2029\\u205f\\u3000'],
]);

/** JavaScript knows no Unicode blocks. These are the ones in common use. */
const BLOCKS = new Map([
  ['basiclatin', '\\x00-\\x7f'],
  ['latin1supplement', '\\x80-\\xff'],
  ['latinextendeda', '\\u0100-\\u017f'],
  ['latinextendedb', '\\u0180-\\u024f'],
  ['combiningdiacriticalmarks', '\\u0300-\\u036f'],
  ['greek', '\\u0370-\\u03ff'],
  ['cyrillic', '\\u0400-\\u04ff'],
  ['hebrew', '\\u0590-\\u05ff'],
  ['arabic', '\\u0600-\\u06ff'],
  ['devanagari', '\\u0900-\\u097f'],
  ['thai', '\\u0e00-\\u0e7f'],
  ['generalpunctuation', '\\u2000-\\u206f'],
  ['cjksymbolsandpunctuation', '\\u3000-\\u303f'],
  ['hiragana', '\\u3040-\\u309f'],
  ['katakana', '\\u30a0-\\u30ff'],
  ['cjkunifiedideographs', '\\u4e00-\\u9fff'],
  ['hangulsyllables', '\\uac00-\\ud7af'],
  ['halfwidthandfullwidthforms', '\\uff00-\\uffef'],
  ['emoticons', '\\u{1f600}-\\u{1f64f}'],
]);

function folded(name: string): string {
  return name.replace(/[ _-]/g, '').toLowerCase();
}

function nativeProperty(property: string): string | undefined {
  try {
    return new RegExp(`\\p{${property}}`, 'u').source;
  } catch {
    return undefined;
  }
}

function category(name: string): string | undefined {
  return JAVA_CLASSES.get(name) ?? (/^[A-Z][a-zC]?$/.test(name) ? nativeProperty(`gc=${name}`) : undefined);
}

function script(name: string): string | undefined {
  if (!/^\w+$/.test(name)) return undefined;
  const capitalised = name.toLowerCase().replace(/(?<=^|_)[a-z]/g, (letter) => letter.toUpperCase());
  return nativeProperty(`sc=${capitalised}`);
}

function membersOfProperty(name: string, isUnicode: boolean): string | undefined {
  const [key, value] = name.split('=');
  if (value !== undefined) {
    if (/^(sc|script)$/i.test(key)) return script(value);
    if (/^(blk|block)$/i.test(key)) return BLOCKS.get(folded(value));
    return /^(gc|general_category)$/i.test(key) ? category(value) : undefined;
  }
  const rest = name.slice(2);
  if (name.startsWith('In')) return BLOCKS.get(folded(rest));
  if (name.startsWith('Is')) {
    return PROPERTIES.get(folded(rest)) ?? POSIX.get(folded(rest))?.[1] ?? category(rest) ?? script(rest);
  }
  return POSIX.get(name.toLowerCase())?.[isUnicode ? 1 : 0] ?? category(name);
}

/** The set of `\p{name}`, or undefined if it is not known. */
export function propertySet(name: string, isUnicode: boolean, rule: CaseRule): CharacterSet | undefined {
  const members = membersOfProperty(name, isUnicode);
  if (members === undefined) return undefined;
  if (rule === 'exact') return setOf(members);
  // Where case is ignored, a class of one case stands for all three.
  if (members === 'a-z' || members === 'A-Z') return setOf('a-zA-Z');
  if (/^\\p\{gc=L[ult]\}$/.test(members)) return setOf('\\p{LC}');
  return setOf(/^\\p\{(Lowercase|Uppercase|Lt)\}$/.test(members) ? CASED : members);
}

export const VERTICAL_SPACE = '\\n-\\r\\x85\\u2028\\u2029';
const SHORTHANDS = new Map([
  ['d', POSIX.get('digit')],
  ['s', POSIX.get('space')],
  ['w', POSIX.get('word')],
  ['h', [' \\t\\xa0\\u1680\\u180e\\u2000-\\u200a\\u202f\\u205f\\u3000']],
  ['v', [VERTICAL_SPACE]],
]);

/** The set of `\d`, `\S` and the like, or undefined for another letter. */
export function shorthandSet(letter: string, isUnicode: boolean): CharacterSet | undefined {
  const forms = SHORTHANDS.get(letter.toLowerCase());
  if (!forms) return undefined;
  const set = setOf(forms[isUnicode ? forms.length - 1 : 0]);
  return letter === letter.toLowerCase() ? set : complement(set);
}
